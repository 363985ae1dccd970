package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.crypto_h;

/**
 * One API call's visit to C.
 *
 * {@snippet :
 * Call.run(call -> call.check(X509_sign(call.use(certificate), call.use(key), digest), "sign the certificate"));
 * }
 *
 * <p>It holds the handles in use and the temporary memory, and has the error queue to itself. When it ends it lets go
 * of all three, and throws whatever a callback threw meanwhile. A virtual thread is {@linkplain Pin pinned} for its
 * length, so a wait for the network belongs outside.
 */
public final class Call implements SegmentAllocator {
    static {
        // Before any generated class, whose initialiser would fail with a poorer message.
        Libraries.crypto();
    }

    private final Frame frame;
    private @Nullable Arena arena;
    private @Nullable List<Runnable> deferred;

    private final int callbacks = Caller.current().callbacks;

    @FunctionalInterface
    public interface Body<T extends @Nullable Object, E extends Throwable> {
        T run(Call call) throws E;
    }

    @FunctionalInterface
    public interface Task<E extends Throwable> {
        void run(Call call) throws E;
    }

    private Call(Frame frame) {
        this.frame = frame;
    }

    public static <T extends @Nullable Object, E extends Throwable> T get(Body<T, E> body) throws E {
        StackRoom.require();
        SystemConfiguration.require();
        return getConstant(body);
    }

    /** For a class's initialiser, which a refused configuration must not spoil: later uses could not name the cause. */
    public static <T extends @Nullable Object, E extends Throwable> T getConstant(Body<T, E> body) throws E {
        return Pin.isNeeded() ? Pin.<T, E>during(() -> visit(body)) : visit(body);
    }

    public static <E extends Throwable> void run(Task<E> task) throws E {
        StackRoom.require();
        SystemConfiguration.require();
        cleanUp(task);
    }

    /** For freeing, which must not be refused half way: whatever led to it has made sure of {@link StackRoom}. */
    static <E extends Throwable> void cleanUp(Task<E> task) throws E {
        Body<Boolean, E> body = call -> {
            task.run(call);
            return true;
        };
        var _ = Pin.isNeeded() ? Pin.<Boolean, E>during(() -> visit(body)) : visit(body);
    }

    private static <T extends @Nullable Object, E extends Throwable> T visit(Body<T, E> body) throws E {
        Call call = new Call(Frame.enter());
        T result;
        try {
            result = body.run(call);
        } catch (Throwable t) {
            throw Upcalls.rethrow(Objects.requireNonNull(call.end(t)));
        }
        Throwable thrown = call.end(null);
        if (thrown != null) {
            throw Upcalls.rethrow(thrown);
        }
        return result;
    }

    /** Whether the error queue is this call's now, and not that of a call or callback within it. */
    @SuppressWarnings("ReferenceEquality") // Identity is the question.
    public boolean isInnermost() {
        Caller caller = Caller.current();
        return caller.frame == frame && caller.callbacks == callbacks;
    }

    /** The handle's pointer, valid until this call ends. For objects that threads may share. */
    public MemorySegment use(NativeHandle handle) {
        Resource resource = Resource.retain(handle);
        defer(resource::release);
        return resource.pointer();
    }

    /** As {@link #use}, but other threads wait and callbacks are refused. It may park, so call it first. */
    public MemorySegment useExclusively(NativeHandle handle) {
        MemorySegment pointer = use(handle);
        Resource resource = Resource.of(handle);
        defer(resource.lockExclusively()::unlock);
        resource.requireOpen();
        return pointer;
    }

    /** Frees {@code pointer} when this call ends. */
    public MemorySegment own(MemorySegment pointer, Consumer<MemorySegment> free) {
        defer(() -> free.accept(pointer));
        return pointer;
    }

    /** A {@link HandleTable} key for {@code value}, valid until this call ends. */
    public MemorySegment register(Object value) {
        return own(HandleTable.add(value), HandleTable::remove);
    }

    /** Runs {@code action} when this call ends, latest first. */
    public void defer(Runnable action) {
        if (deferred == null) {
            deferred = new ArrayList<>();
        }
        deferred.add(action);
    }

    @Override
    public MemorySegment allocate(long byteSize, long byteAlignment) {
        if (arena == null) {
            arena = Arena.ofConfined();
        }
        return arena.allocate(byteSize, byteAlignment);
    }

    /** A cell that holds {@code NULL}, for C to store a pointer in. */
    public MemorySegment pointerCell() {
        return allocate(ADDRESS);
    }

    /** A C string, or {@code NULL} for null. */
    public MemorySegment string(@Nullable String text) {
        return text == null ? MemorySegment.NULL : allocateFrom(CStrings.withoutNul(text));
    }

    /** A file name, with the bytes that the JDK would use. */
    public MemorySegment path(Path path) {
        if (!path.getFileSystem().equals(FileSystems.getDefault())) {
            throw new IllegalArgumentException(
                    "OpenSSL opens only files of the default file system, not " + path.toUri());
        }
        return bytes(FileNames.bytes(path));
    }

    /** A copy of exactly {@code bytes}, with a NUL after its end. */
    public MemorySegment bytes(byte[] bytes) {
        MemorySegment copy = allocate(bytes.length + 1L).asSlice(0, bytes.length);
        MemorySegment.copy(bytes, 0, copy, JAVA_BYTE, 0, bytes.length);
        return copy;
    }

    /** As {@link #bytes}, wiped when this call ends. */
    public MemorySegment secret(byte[] secret) {
        return wiped(bytes(secret));
    }

    /** The secret as UTF-8, wiped when this call ends. */
    public MemorySegment secret(char[] secret) {
        byte[] encoded = CStrings.encodeSecret(secret);
        try {
            return secret(encoded);
        } finally {
            Arrays.fill(encoded, (byte) 0);
        }
    }

    /** Zeroed memory, wiped when this call ends. */
    public MemorySegment secret(long byteSize) {
        return wiped(allocate(byteSize));
    }

    /** Wipes memory of this call when it ends. */
    public MemorySegment wiped(MemorySegment memory) {
        return own(memory, Call::wipe);
    }

    /** Passes a positive result; otherwise throws "Cannot {@code action}: reasons". */
    public int check(int result, String action) throws OpenSslException {
        return (int) check((long) result, action);
    }

    public long check(long result, String action) throws OpenSslException {
        if (result <= 0) {
            throw failure(action);
        }
        return result;
    }

    public MemorySegment check(MemorySegment result, String action) throws OpenSslException {
        if (result.address() == 0) {
            throw failure(action);
        }
        return result;
    }

    /** As {@code check}, unchecked, for a call that fails only when memory runs out. */
    public void require(long result, String action) {
        if (result <= 0) {
            throw new UncheckedIOException(failure(action));
        }
    }

    public MemorySegment require(MemorySegment result, String action) {
        require(result.address() == 0 ? 0 : 1, action);
        return result;
    }

    public OpenSslException failure(String action) {
        return ErrorQueue.failure(action, drainErrors());
    }

    /** Empties the error queue. If a callback threw, that is the real failure, and is thrown instead. */
    public List<OpenSslError> drainErrors() {
        List<OpenSslError> errors = ErrorQueue.drain();
        Throwable thrown = frame.takeFailure();
        if (thrown != null) {
            throw Upcalls.rethrow(thrown);
        }
        return errors;
    }

    /** Returns what to throw. A callback's failure comes first, as it is the cause of the body's. */
    private @Nullable Throwable end(@Nullable Throwable ofTheBody) {
        Throwable thrown = Upcalls.combine(frame.takeFailure(), ofTheBody);
        try {
            if (deferred != null) {
                runDeferred(deferred);
            }
            ErrorQueue.clear();
            if (arena != null) {
                arena.close();
            }
        } finally {
            thrown = Upcalls.combine(thrown, frame.exit());
        }
        return thrown;
    }

    private static void runDeferred(List<Runnable> actions) {
        for (int i = actions.size() - 1; i >= 0; i--) {
            try {
                actions.get(i).run();
            } catch (Throwable t) {
                Upcalls.caught(t);
            }
        }
    }

    // In C, because the JIT may drop a store to memory that is about to be freed.
    private static void wipe(MemorySegment secret) {
        crypto_h.OPENSSL_cleanse(secret, secret.byteSize());
    }
}
