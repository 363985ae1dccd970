package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_gets;
import static org.libcrypto4j.bindings.bio_h.BIO_puts;
import static org.libcrypto4j.bindings.bio_h.BIO_read;
import static org.libcrypto4j.bindings.bio_h.BIO_write;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.Pin;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.Upcalls;

/** Reads and writes, with NIO's results: a count, 0 for would-block, -1 for the end, or an exception. */
public final class Transfer {
    /** The most that one native call moves. It bounds the scratch buffer, and how long a critical call stalls a GC. */
    public static final int CHUNK = 256 * 1024;

    public enum Mode {
        READ,
        GETS,
        WRITE,
        PUTS;

        public boolean writes() {
            return this == WRITE || this == PUTS;
        }

        String verb() {
            return writes() ? "write to" : "read from";
        }
    }

    private Transfer() {}

    public static int read(Link link, MemorySegment destination) throws IOException {
        if (destination.isReadOnly()) {
            throw new IllegalArgumentException("Cannot read into a read-only segment");
        }
        return destination.byteSize() <= CHUNK
                ? once(link, Mode.READ, destination)
                : many(link, Mode.READ, destination);
    }

    public static int write(Link link, MemorySegment source) throws IOException {
        return source.byteSize() <= CHUNK && !link.needsDriving
                ? once(link, Mode.WRITE, source)
                : many(link, Mode.WRITE, source);
    }

    /** Makes closing finish the output even if no byte follows. */
    public static void beginOutput(Link link) {
        link.requireOpen();
        link.outputBegun = true;
    }

    /** Goes on while that cannot block where one call in C would not have. */
    private static int many(Link link, Mode mode, MemorySegment data) throws IOException {
        int length = (int) Math.min(data.byteSize(), Integer.MAX_VALUE);
        int total = 0;
        do {
            int chunk = Math.min(link.kind().largestTransfer(), length - total);
            int count;
            try {
                count = once(link, mode, data.asSlice(total, chunk));
            } catch (IOException e) {
                if (mode.writes() && e instanceof InterruptedIOException cutShort) {
                    cutShort.bytesTransferred = total;
                }
                if (total == 0 || mode.writes()) {
                    throw e;
                }
                link.postponed = e;
                break;
            }
            if (count <= 0) {
                return total == 0 ? count : total;
            }
            total += count;
            boolean goOn = mode.writes()
                    ? count == chunk || link.tail.kind().transport() != null
                    : count == chunk
                            && link.tail.kind().transport() == null
                            && link.tail.kind().inMemory();
            if (!goOn) {
                break;
            }
        } while (total < length);
        return total;
    }

    static int once(Link link, Mode mode, MemorySegment data) throws IOException {
        if (link.needsDriving && data.byteSize() > 0) {
            return driven(link, mode, data);
        }
        Chain chain = link.enter();
        try {
            return attempt(link, mode, data);
        } catch (Throwable t) {
            chain.lastFailure = t;
            throw t;
        } finally {
            link.exit(chain);
        }
    }

    private static int driven(Link link, Mode mode, MemorySegment data) throws IOException {
        link.requireOpen();
        if (mode.writes()) {
            for (Link member = link; member != null; member = member.next) {
                member.kind().beforeWrite();
            }
        }
        if (!Driver.prepare(link)) {
            return 0;
        }
        MemorySegment part =
                data.asSlice(0, Math.min(data.byteSize(), link.kind().largestTransfer()));
        return (int) Driver.drive(link, mode.verb(), mode.writes(), Deadline.NEVER, () -> attempt(link, mode, part));
    }

    private static int attempt(Link link, Mode mode, MemorySegment data) throws IOException {
        if (Pin.isNeeded()) {
            StackRoom.require();
            return Pin.<Integer, IOException>during(() -> attempt(link, mode, data));
        }
        int length = (int) data.byteSize();
        boolean writing = mode.writes();
        if (link.retry != RetryReason.NONE) {
            link.retry = RetryReason.NONE;
        }
        if (length == 0) {
            link.outputBegun |= writing;
            return 0;
        }
        if (!writing) {
            link.wasRead = true;
            if (link.postponed != null) {
                throw takePostponed(link, link.postponed);
            }
        }
        if (link.inMemory && (mode == Mode.READ || mode == Mode.WRITE)) {
            int result = NativeIo.Critical.transfer(writing, link.pointer, data, length);
            return result > 0 && link.next == null ? result : settle(link, mode, result, null);
        }
        return guarded(link, mode, data, length);
    }

    /** A call that may block or reach Java, and so needs native memory and a frame. */
    private static int guarded(Link link, Mode mode, MemorySegment data, int length) throws IOException {
        link.requireSink();
        boolean direct = data.isNative() && (mode == Mode.READ || mode == Mode.WRITE);
        MemorySegment buffer = direct ? data : stage(link, mode, data, length);
        int result;
        Throwable thrown;
        Frame frame = Frame.enter();
        try {
            result = call(link, mode, buffer, length);
        } finally {
            thrown = frame.exit();
        }
        if (result <= 0 || thrown != null || link.next != null) {
            result = settle(link, mode, result, thrown);
        }
        if (!direct && !mode.writes() && result > 0) {
            MemorySegment.copy(buffer, 0, data, 0, result);
        }
        return result;
    }

    private static MemorySegment stage(Link link, Mode mode, MemorySegment data, int length) throws IOException {
        boolean text = mode == Mode.GETS || mode == Mode.PUTS;
        MemorySegment buffer = link.remains.scratch.atLeast(text ? length + 1 : length);
        if (mode.writes()) {
            MemorySegment.copy(data, 0, buffer, 0, length);
        }
        if (text) {
            buffer.set(JAVA_BYTE, length, (byte) 0);
        }
        return buffer;
    }

    private static int call(Link link, Mode mode, MemorySegment buffer, int length) {
        int size = mode == Mode.GETS ? length + 1 : length;
        if (link.usesErrno) {
            return NativeIo.WithErrno.transfer(mode, link.pointer, buffer, size);
        } else if (mode == Mode.WRITE) {
            return BIO_write(link.pointer, buffer, size);
        } else if (mode == Mode.READ) {
            return BIO_read(link.pointer, buffer, size);
        }
        return mode == Mode.GETS ? BIO_gets(link.pointer, buffer, size) : BIO_puts(link.pointer, buffer);
    }

    /** A filter may answer with a count although the BIO beneath it failed, so a count alone proves nothing. */
    private static int settle(Link link, Mode mode, int result, @Nullable Throwable thrown) throws IOException {
        if (thrown == null && result > 0 && ErrorQueue.isEmpty() && !(mode.writes() && link.hasLostOutput())) {
            return result;
        }
        List<OpenSslError> errors = ErrorQueue.drain();
        if (thrown == null) {
            if (result <= 0 && errors.isEmpty() && Retries.take(link)) {
                return 0;
            }
            if (result == 0
                    && !mode.writes()
                    && errors.isEmpty()
                    && link.tail.kind().isEndless()
                    && !link.chain.aborted) {
                link.retry = RetryReason.READ;
                return 0;
            }
            thrown = Failures.explain(link, mode.verb(), result == 0 && !mode.writes(), errors);
            if (thrown == null) {
                return -1;
            }
        }
        if (result > 0 && !mode.writes() && thrown instanceof IOException failure) {
            link.postponed = failure;
            return result;
        }
        throw Upcalls.rethrow(thrown);
    }

    private static IOException takePostponed(Link link, IOException failure) {
        link.postponed = null;
        return failure;
    }
}
