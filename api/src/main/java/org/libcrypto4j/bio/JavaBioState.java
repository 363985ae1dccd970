package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_copy_next_retry;
import static org.libcrypto4j.bindings.bio_h.BIO_get_data;
import static org.libcrypto4j.bindings.bio_h.BIO_get_shutdown;
import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_set_data;
import static org.libcrypto4j.bindings.bio_h.BIO_set_init;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Retries;
import org.libcrypto4j.internal.bio.Transfer.Mode;
import org.libcrypto4j.internal.bio.Transport;

/** One Java BIO as C sees it: calls its handler, vets the answer, and turns that into C's result and retry flags. */
final class JavaBioState extends BioKind {
    @FunctionalInterface
    interface Work {
        long run() throws IOException;
    }

    /** {@code BIO_get_data} only reads a field, so it needs no change of thread state. */
    private static final MethodHandle GET_DATA = Linker.nativeLinker()
            .downcallHandle(
                    bio_h.BIO_get_data$address(), bio_h.BIO_get_data$descriptor(), Linker.Option.critical(false));

    /** Whether a class of handler implements {@code write}. */
    private static final ClassValue<Boolean> WRITERS = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            try {
                return !type.getMethod("write", MemorySegment.class)
                        .getDeclaringClass()
                        .equals(BioHandler.class);
            } catch (NoSuchMethodException e) {
                throw new LinkageError("A BioHandler has no write", e);
            }
        }
    };

    final BioHandler handler;

    /** The named method that this BIO keeps alive, if any. */
    final @Nullable Resource method;

    /** Whether the last read met the end of input. */
    boolean ended;

    volatile boolean destroyed;

    private final @Nullable BioFilter filter;
    private final @Nullable JavaTransport transport;

    /** Weak, as the handle table holds this state and must not keep a dropped BIO from being collected. */
    private @Nullable WeakReference<Link> link;

    private boolean retryFlagged;

    JavaBioState(BioHandler handler, @Nullable Resource method) {
        this.handler = handler;
        this.method = method;
        filter = handler instanceof BioFilter f ? f : null;
        transport = filter == null ? JavaTransport.of(handler) : null;
        if (filter != null && !filter.bound.compareAndSet(false, true)) {
            throw new IllegalArgumentException("This BioFilter serves another BIO already");
        }
    }

    static JavaBioState of(MemorySegment bio) {
        try {
            return HandleTable.get((MemorySegment) GET_DATA.invokeExact(bio), JavaBioState.class);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    static void destroy(MemorySegment bio) throws IOException {
        MemorySegment key = BIO_get_data(bio);
        if (!(HandleTable.find(key.address()) instanceof JavaBioState state)) {
            return;
        }
        HandleTable.remove(key);
        synchronized (state) {
            state.destroyed = true;
        }
        try {
            if (!(state.handler instanceof Adapter) || BIO_get_shutdown(bio) != 0) {
                state.handler.close();
            }
        } finally {
            if (state.method != null) {
                state.method.release();
            }
        }
    }

    static void requireCount(int count, int least, int most) {
        if (count < least || count > most) {
            throw new IllegalStateException(
                    "A BioHandler answered " + count + ", where only " + least + " to " + most + " is possible");
        }
    }

    void attach(MemorySegment bio) {
        BIO_set_data(bio, HandleTable.add(this));
        BIO_set_init(bio, 1);
    }

    /** Makes this the kind of {@code owner}. */
    void bind(Link owner) {
        link = new WeakReference<>(owner);
        owner.setKind(this);
    }

    boolean isFilter() {
        return filter != null;
    }

    @Override
    public boolean readsLines() {
        return true;
    }

    @Override
    public boolean writable() {
        return handler instanceof Adapter adapter ? adapter.writable() : WRITERS.get(handler.getClass());
    }

    @Override
    public @Nullable Transport transport() {
        return transport;
    }

    @Override
    public boolean skipsFlush(Link owner, boolean soft) {
        return soft && filter != null && filter.endsOnFlush();
    }

    /** C's result: a count, 0 for the end, or -1 with the retry flags set. */
    int transfer(Mode mode, MemorySegment bio, MemorySegment data, int length) throws IOException {
        clearRetry(bio);
        if (length <= 0 || data.address() == 0) {
            return 0;
        }
        int count = once(mode, bio, data, length);
        if (count == 0 || (count < length && mode.writes())) {
            count = persist(mode, bio, data, length, count);
        }
        if (count == 0) {
            flagRetry(bio, mode.writes());
            return -1;
        }
        if (!mode.writes()) {
            ended = count < 0;
        }
        return Math.max(count, 0);
    }

    /** Waits if the transport is to wait in place, and completes a short write for a foreign caller. */
    private int persist(Mode mode, MemorySegment bio, MemorySegment data, int length, int first) throws IOException {
        int total = 0;
        for (int count = first; count >= 0; count = once(mode, bio, data.asSlice(total), length - total)) {
            total += count;
            boolean again =
                    count == 0 ? waitInPlace(mode.writes()) : mode.writes() && total < length && enteredLink() == null;
            if (!again) {
                return total;
            }
        }
        return -1;
    }

    boolean waitInPlace(boolean writing) throws IOException {
        return transport != null && transport.waitInPlace(writing ? RetryReason.WRITE : RetryReason.READ);
    }

    private int once(Mode mode, MemorySegment bio, MemorySegment data, int length) throws IOException {
        return filter == null ? call(mode, data, length) : (int) withNext(bio, () -> call(mode, data, length));
    }

    private int call(Mode mode, MemorySegment data, int length) throws IOException {
        int count;
        try (Arena scope = Arena.ofConfined()) {
            MemorySegment segment = data.reinterpret(length, scope, null);
            if (mode == Mode.WRITE) {
                count = handler.write(segment.asReadOnly());
            } else if (mode == Mode.READ) {
                count = handler.read(segment);
            } else {
                count = mode == Mode.GETS ? handler.gets(segment) : handler.puts(segment.asReadOnly());
            }
        }
        requireCount(count, mode.writes() ? 0 : -1, length);
        return count;
    }

    /** Runs {@code work}, during which a filter can reach the BIO beneath it. */
    long withNext(MemorySegment bio, Work work) throws IOException {
        if (filter == null) {
            return work.run();
        }
        Link entered = enteredLink();
        if (entered != null) {
            int outer = entered.allowEntryBelow();
            try {
                return withNext(filter, entered.next(), work);
            } finally {
                entered.restoreEntry(outer);
            }
        }
        MemorySegment pointer = BIO_next(bio);
        Link own = link == null ? null : link.get();
        Link next = own == null || !own.isOpen() ? null : own.next();
        if (pointer.address() == (next == null ? 0 : next.pointer().address())) {
            return withNext(filter, next, work);
        }
        // Native code made this link.
        try (Bio borrowed = pointer.address() == 0 ? null : Bio.borrow(pointer)) {
            return withNext(filter, borrowed == null ? null : borrowed.link, work);
        }
    }

    private static long withNext(BioFilter filter, @Nullable Link next, Work work) throws IOException {
        Bio outer = filter.next;
        filter.next = next == null ? null : next.owner();
        try {
            return work.run();
        } finally {
            filter.next = outer;
        }
    }

    /** Our link, if the running call came through our API and not from foreign code. */
    private @Nullable Link enteredLink() {
        Link own = link == null ? null : link.get();
        return own != null && own.isEntered() ? own : null;
    }

    @Override
    public String toString() {
        return "the BIO of " + handler.getClass().getName();
    }

    void clearRetry(MemorySegment bio) {
        if (retryFlagged) {
            retryFlagged = false;
            Retries.clear(bio);
        }
    }

    void flagRetry(MemorySegment bio, boolean writing) {
        retryFlagged = true;
        MemorySegment next = filter == null ? MemorySegment.NULL : BIO_next(bio);
        if (next.address() != 0 && Retries.of(next) != RetryReason.NONE) {
            BIO_copy_next_retry(bio);
        } else {
            Retries.set(bio, writing);
        }
    }
}
