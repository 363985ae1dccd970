package org.libcrypto4j.internal.bio.handler;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_get_data;
import static org.libcrypto4j.bindings.bio_h.BIO_set_data;
import static org.libcrypto4j.bindings.bio_h.BIO_set_init;
import static org.libcrypto4j.bindings.c_types.C_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.WeakReference;
import java.net.SocketTimeoutException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.Attempt;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Retries;

/** One Java BIO as C sees it: calls its handler, vets the answer, and turns that into C's result and retry flags. */
public abstract sealed class JavaKind extends BioKind permits JavaEnd, JavaFilter {
    @FunctionalInterface
    interface Work {
        long run() throws IOException;
    }

    /** {@code BIO_get_data} only reads a field, so it needs no change of thread state. */
    private static final MethodHandle GET_DATA = Linker.nativeLinker()
            .downcallHandle(
                    bio_h.BIO_get_data$address(), FunctionDescriptor.of(C_LONG, C_LONG), Linker.Option.critical(false));

    private static final MemorySegment MEMORY = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);
    private static final MemorySegment READ_ONLY_MEMORY = MEMORY.asReadOnly();

    final BioHandler handler;
    final Overrides overrides;

    /** The named method that this BIO keeps alive, if any. */
    final @Nullable Resource method;

    MemorySegment bio = MemorySegment.NULL;

    /** Whether the last read met the end of input. */
    boolean ended;

    volatile boolean destroyed;

    /** Weak, as the handle table holds this kind and must not keep a dropped BIO from being collected. */
    private @Nullable WeakReference<Link> link;

    private boolean retryFlagged;

    JavaKind(BioHandler handler, @Nullable Resource method, Overrides overrides) {
        super(overrides.traits());
        this.handler = handler;
        this.method = method;
        this.overrides = overrides;
    }

    public static JavaKind create(BioHandler handler, @Nullable Resource method) {
        return handler instanceof BioFilter filter ? new JavaFilter(filter, method) : new JavaEnd(handler, method);
    }

    public static JavaKind of(long bio) {
        try {
            return HandleTable.get((long) GET_DATA.invokeExact(bio), JavaKind.class);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    public static void requireCount(int count, int least, int most) {
        if (count < least || count > most) {
            throw new IllegalStateException(
                    "A BioHandler answered " + count + ", where only " + least + " to " + most + " is possible");
        }
    }

    static void destroy(MemorySegment bio) throws IOException {
        MemorySegment key = BIO_get_data(bio);
        if (!(HandleTable.find(key.address()) instanceof JavaKind kind)) {
            return;
        }
        HandleTable.remove(key);
        synchronized (kind) {
            kind.destroyed = true;
        }
        try {
            if (kind.transport() instanceof BufferedTransport buffered) {
                buffered.outbox.wipe();
            }
            kind.handler.close();
        } finally {
            if (kind.method != null) {
                kind.method.release();
            }
        }
    }

    /** Makes this the state of a new native BIO. */
    public final void attach(MemorySegment pointer) {
        bio = pointer;
        BIO_set_data(bio, HandleTable.add(this));
        BIO_set_init(bio, 1);
    }

    /** Makes this the kind of {@code owner}. */
    public final void bind(Link owner) {
        link = new WeakReference<>(owner);
        owner.setKind(this);
    }

    public final boolean isFilter() {
        return this instanceof JavaFilter;
    }

    @Override
    public final String toString() {
        return "the BIO of " + handler.getClass().getName();
    }

    /** One call of the handler, or as many as the caller needs: a count, 0 for would-block or -1 for the end. */
    abstract int move(Mode mode, MemorySegment data) throws IOException;

    /** False if it would block. */
    abstract boolean flush() throws IOException;

    /** Runs a call of the handler that moves no bytes. */
    abstract long ask(Work work) throws IOException;

    /** What the handler was waiting for when it answered "would block". */
    abstract RetryReason blockedOn(boolean writing);

    /** C's result: a count, 0 for the end, or -1 with the retry flags set. */
    final int transfer(Mode mode, long data, int length) {
        if (retryFlagged && !resume()) {
            return block(mode.writes() ? RetryReason.WRITE : RetryReason.READ);
        }
        if (length <= 0 || data == 0) {
            return 0;
        }
        int count;
        boolean sweeps = sweeps();
        try (Arena scope = Arena.ofConfined()) {
            MemorySegment bytes = (mode.writes() ? READ_ONLY_MEMORY : MEMORY)
                    .asSlice(data, length)
                    .reinterpret(scope, null);
            count = mode == Mode.GETS ? line(bytes) : move(mode, bytes);
        } catch (Throwable t) {
            return fail(mode.writes(), t);
        } finally {
            sweep(sweeps);
        }
        if (count == 0) {
            return block(blockedOn(mode.writes()));
        }
        if (!mode.writes()) {
            ended = count < 0;
        }
        return Math.max(count, 0);
    }

    /** C's result for {@code BIO_CTRL_FLUSH}. */
    final int flushForC() {
        if (retryFlagged && !resume()) {
            return block(RetryReason.WRITE);
        }
        boolean sweeps = sweeps();
        try {
            return flush() ? 1 : block(blockedOn(true));
        } catch (Throwable t) {
            return fail(true, t);
        } finally {
            sweep(sweeps);
        }
    }

    /** Offers the rest of a short write again, because foreign callers such as {@code BIO_printf} would not. */
    final int writeRest(Mode mode, MemorySegment data, int first) throws IOException {
        int total = first;
        for (int count = first; count > 0 && total < data.byteSize() && !isEntered(); total += count) {
            MemorySegment rest = data.asSlice(total);
            count = (int) ask(() -> call(mode, rest));
        }
        return total;
    }

    final int call(Mode mode, MemorySegment data) throws IOException {
        int count;
        if (mode == Mode.WRITE) {
            count = handler.write(data);
        } else if (mode == Mode.READ) {
            count = handler.read(data);
        } else {
            count = mode == Mode.GETS ? handler.gets(data) : handler.puts(data);
        }
        requireCount(count, mode.writes() ? 0 : -1, (int) data.byteSize());
        return count;
    }

    final @Nullable Link link() {
        return link == null ? null : link.get();
    }

    /** Null if the caller is foreign code. */
    final @Nullable Attempt attempt() {
        Link own = link();
        return own == null ? null : own.attempt();
    }

    final void setRetry(RetryReason reason) {
        retryFlagged = true;
        Retries.set(bio, reason);
    }

    /** Whether errors that the user's own native calls leave would be taken for a failure of our call. */
    private boolean sweeps() {
        return !overrides.isOurs() && Frame.hasCleanQueue();
    }

    private void sweep(boolean sweeps) {
        if (sweeps && !ErrorQueue.isEmpty() && attempt() != null) {
            ErrorQueue.clear();
        }
    }

    private boolean isEntered() {
        Link own = link();
        return own != null && own.isEntered();
    }

    /** A line in parts, unless the user reads lines, so that a failure does not take the first parts with it. */
    private int line(MemorySegment line) throws IOException {
        if (overrides.gets() && !overrides.isOurs()) {
            return move(Mode.GETS, line);
        }
        int length = 0;
        do {
            int count;
            try {
                count = overrides.gets()
                        ? move(Mode.GETS, line.asSlice(length))
                        : move(Mode.READ, line.asSlice(length, 1));
            } catch (Throwable t) {
                if (length == 0 || (attempt() == null && !isTimeout(t))) {
                    throw t;
                }
                report(t);
                break;
            }
            if (count <= 0) {
                return length == 0 ? count : length;
            }
            length += count;
        } while (length < line.byteSize() && line.get(JAVA_BYTE, length - 1) != '\n');
        return length;
    }

    private int block(RetryReason reason) {
        setRetry(reason);
        Attempt attempt = attempt();
        if (attempt != null) {
            attempt.block(reason);
        }
        return -1;
    }

    /**
     * On our own calls C is told "would block", which leaves every filter as it was, and the failure comes out when C
     * has returned. Foreign code would try again for ever, so it is told that only of a timeout, as by a socket.
     */
    private int fail(boolean writing, Throwable failure) {
        report(failure);
        return attempt() != null || (!writing && isTimeout(failure))
                ? block(writing ? RetryReason.WRITE : RetryReason.READ)
                : -1;
    }

    /** Whether it is a timeout after which this BIO is sure to go on where it was. */
    private boolean isTimeout(Throwable failure) {
        return failure instanceof SocketTimeoutException
                && (overrides.isOurs() || (isFilter() && !overrides.covers(Mode.GETS)));
    }

    private void report(Throwable failure) {
        if (isTimeout(failure)
                || (handler instanceof OwnEnd end && end.failsAsInC() && failure instanceof IOException)) {
            Frame.offer(failure);
        } else {
            Upcalls.caught(failure);
        }
    }

    private boolean resume() {
        retryFlagged = false;
        Retries.clear(bio);
        Attempt attempt = attempt();
        return attempt == null || attempt.resume();
    }
}
