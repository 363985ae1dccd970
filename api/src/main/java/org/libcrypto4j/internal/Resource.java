package org.libcrypto4j.internal;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.Handle;
import org.libcrypto4j.NativeHandle;

/**
 * The life of one native object. Users of the pointer {@link #retain()} it; it is freed, once, when it is closed and
 * the last of them has let go. So a close from another thread or from a callback never frees it under C.
 */
public final class Resource {
    private static final int CLOSED = Integer.MIN_VALUE;

    private static @Nullable Function<NativeHandle, Resource> finder;

    private final Class<?> type;
    private final MemorySegment pointer;
    private final Consumer<MemorySegment> free;
    private final Cleaner.Cleanable cleanable;

    /** The number of users, with {@link #CLOSED} as the sign. */
    private final AtomicInteger state = new AtomicInteger();

    private volatile boolean reportLeak = true;
    private @Nullable List<Runnable> afterFree;
    private @Nullable Arena loan;
    private @Nullable ReentrantLock lock;

    /** Owns {@code pointer} until closed, or until {@code owner} is unreachable. */
    public Resource(Object owner, Class<?> type, MemorySegment pointer, Consumer<MemorySegment> free) {
        if (pointer.address() == 0) {
            throw new IllegalArgumentException("A " + type.getSimpleName() + " cannot be NULL");
        }
        this.type = type;
        // Without the caller's scope, which may end first.
        this.pointer = MemorySegment.ofAddress(pointer.address());
        this.free = free;
        cleanable = Cleaners.forThisThread().register(owner, new Abandonment());
    }

    /** Lets {@link NativeHandle} share its resource with the other packages, and not with users. */
    public static void findWith(Function<NativeHandle, Resource> function) {
        finder = function;
    }

    public static Resource of(NativeHandle handle) {
        return Objects.requireNonNull(finder).apply(handle);
    }

    /** Retains a handle's resource, for an object that points into it. The caller must {@link #release()} it. */
    public static Resource retain(NativeHandle handle) {
        try {
            Resource resource = of(handle);
            resource.retain();
            return resource;
        } finally {
            Reference.reachabilityFence(handle);
        }
    }

    public static void closeWith(Arena arena, Handle handle) {
        MemorySegment.NULL.reinterpret(arena, _ -> {
            try {
                handle.close();
            } catch (Throwable t) {
                Log.warn("Closing a " + handle.getClass().getSimpleName() + " with its arena failed", t);
            }
        });
    }

    /** The pointer, which is valid only while this resource is retained. */
    public MemorySegment pointer() {
        return pointer;
    }

    public boolean isOpen() {
        return state.get() >= 0;
    }

    public void requireOpen() {
        if (!isOpen()) {
            throw closed();
        }
    }

    public IllegalStateException closed() {
        return new IllegalStateException("This " + type.getSimpleName() + " is closed");
    }

    public void retain() {
        if (!tryRetain()) {
            throw closed();
        }
    }

    /** False if it is closed. */
    public boolean tryRetain() {
        int users;
        do {
            users = state.get();
            if (users < 0) {
                return false;
            }
        } while (!state.compareAndSet(users, users + 1));
        return true;
    }

    public void release() {
        if (state.decrementAndGet() == CLOSED) {
            destroy();
        }
    }

    /** Runs {@code action} after the object is freed, latest first. It must not refer to the owner. */
    public synchronized void afterFree(Runnable action) {
        if (afterFree == null) {
            afterFree = new ArrayList<>(2);
        }
        afterFree.add(action);
    }

    /** Whether to log it if the owner is dropped unclosed; off where another handle answers for this one. */
    public void reportLeak(boolean report) {
        reportLeak = report;
    }

    /** The pointer in a scope that ends on close. Made on demand, as a shared arena is slow to close. */
    public synchronized MemorySegment lend() {
        requireOpen();
        if (loan == null) {
            loan = Arena.ofShared();
        }
        return pointer.reinterpret(loan, null);
    }

    /** Kills the segments that were lent, or throws if a native call is using one. */
    public synchronized void endLoan() {
        if (loan != null) {
            try {
                loan.close();
            } catch (IllegalStateException e) {
                throw new IllegalStateException(
                        "Cannot close this " + type.getSimpleName() + " while a native call uses its segment()", e);
            }
            loan = null;
        }
    }

    public void close() {
        int users;
        synchronized (this) {
            endLoan();
            if (!isOpen()) {
                return;
            }
            users = state.getAndAdd(CLOSED);
        }
        cleanable.clean();
        if (users == 0) {
            destroy();
        }
    }

    /** Waits until no other thread has exclusive use, and returns the lock to unlock. */
    ReentrantLock lockExclusively() {
        ReentrantLock exclusive;
        synchronized (this) {
            if (lock == null) {
                lock = new ReentrantLock();
            }
            exclusive = lock;
        }
        if (exclusive.isHeldByCurrentThread()) {
            throw new IllegalStateException("This " + type.getSimpleName() + " cannot be used from its own callback");
        }
        exclusive.lock();
        return exclusive;
    }

    private void destroy() {
        Call.cleanUp(call -> {
            if (afterFree != null) {
                afterFree.forEach(call::defer);
            }
            free.accept(pointer);
        });
    }

    private final class Abandonment implements Runnable {
        @Override
        public void run() {
            if (!isOpen()) {
                return;
            }
            if (reportLeak) {
                Log.warn("A " + type.getSimpleName() + " was never closed; freeing it without a flush", null);
            }
            try {
                close();
            } catch (Throwable t) {
                Log.warn("Freeing an unclosed " + type.getSimpleName() + " failed", t);
            }
        }
    }
}
