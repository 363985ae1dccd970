package org.libcrypto4j.internal.bio.handler;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_get_data;
import static org.libcrypto4j.bindings.bio_h.BIO_set_data;
import static org.libcrypto4j.bindings.bio_h.BIO_set_init;

import java.io.IOException;
import java.lang.foreign.Arena;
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
                    bio_h.BIO_get_data$address(), bio_h.BIO_get_data$descriptor(), Linker.Option.critical(false));

    final BioHandler handler;
    final Overrides overrides;

    /** The named method that this BIO keeps alive, if any. */
    final @Nullable Resource method;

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

    public static JavaKind of(MemorySegment bio) {
        try {
            return HandleTable.get((MemorySegment) GET_DATA.invokeExact(bio), JavaKind.class);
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
    public final void attach(MemorySegment bio) {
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
    abstract int move(Mode mode, MemorySegment bio, MemorySegment data) throws IOException;

    /** False if it would block. */
    abstract boolean flush(MemorySegment bio) throws IOException;

    /** Runs a call of the handler that moves no bytes. */
    abstract long ask(MemorySegment bio, Work work) throws IOException;

    /** What the handler was waiting for when it answered "would block". */
    abstract RetryReason blockedOn(MemorySegment bio, boolean writing);

    /** C's result: a count, 0 for the end, or -1 with the retry flags set. */
    final int transfer(Mode mode, MemorySegment bio, MemorySegment data, int length) {
        if (retryFlagged && !resume(bio)) {
            return block(bio, mode.writes() ? RetryReason.WRITE : RetryReason.READ);
        }
        if (length <= 0 || data.address() == 0) {
            return 0;
        }
        int count;
        boolean sweeps = sweeps();
        try (Arena scope = Arena.ofConfined()) {
            MemorySegment bytes = data.reinterpret(length, scope, null);
            count = mode == Mode.GETS ? line(bio, bytes) : move(mode, bio, mode.writes() ? bytes.asReadOnly() : bytes);
        } catch (Throwable t) {
            return fail(bio, mode.writes(), t);
        } finally {
            sweep(sweeps);
        }
        if (count == 0) {
            return block(bio, blockedOn(bio, mode.writes()));
        }
        if (!mode.writes()) {
            ended = count < 0;
        }
        return Math.max(count, 0);
    }

    /** C's result for {@code BIO_CTRL_FLUSH}. */
    final int flushForC(MemorySegment bio) {
        if (retryFlagged && !resume(bio)) {
            return block(bio, RetryReason.WRITE);
        }
        boolean sweeps = sweeps();
        try {
            return flush(bio) ? 1 : block(bio, blockedOn(bio, true));
        } catch (Throwable t) {
            return fail(bio, true, t);
        } finally {
            sweep(sweeps);
        }
    }

    /** Offers the rest of a short write again, because foreign callers such as {@code BIO_printf} would not. */
    final int writeRest(Mode mode, MemorySegment bio, MemorySegment data, int first) throws IOException {
        int total = first;
        for (int count = first; count > 0 && total < data.byteSize() && !isEntered(); total += count) {
            MemorySegment rest = data.asSlice(total);
            count = (int) ask(bio, () -> call(mode, rest));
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

    final void setRetry(MemorySegment bio, RetryReason reason) {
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
    private int line(MemorySegment bio, MemorySegment line) throws IOException {
        if (overrides.gets() && !overrides.isOurs()) {
            return move(Mode.GETS, bio, line);
        }
        int length = 0;
        do {
            int count;
            try {
                count = overrides.gets()
                        ? move(Mode.GETS, bio, line.asSlice(length))
                        : move(Mode.READ, bio, line.asSlice(length, 1));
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

    private int block(MemorySegment bio, RetryReason reason) {
        setRetry(bio, reason);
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
    private int fail(MemorySegment bio, boolean writing, Throwable failure) {
        report(failure);
        return attempt() != null || (!writing && isTimeout(failure))
                ? block(bio, writing ? RetryReason.WRITE : RetryReason.READ)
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

    private boolean resume(MemorySegment bio) {
        retryFlagged = false;
        Retries.clear(bio);
        Attempt attempt = attempt();
        return attempt == null || attempt.resume();
    }
}
