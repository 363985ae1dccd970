package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.Pin;
import org.libcrypto4j.internal.StackRoom;

/** One {@code BIO_read}, {@code BIO_write}, {@code BIO_gets} or {@code BIO_puts}, and the meaning of its result. */
final class Transfer {
    /** The most that one native call moves. It bounds the scratch buffer, and how long a critical call stalls a GC. */
    static final int CHUNK = 256 * 1024;

    /** Bounds a transport's backlog. It is more than any datagram, so that none is sent in parts. */
    private static final int TRANSPORT_CHUNK = 64 * 1024;

    private static final int TLS_RECORD = 16 * 1024;

    private Transfer() {}

    /** The most that one call moves, beyond which copying to native memory is wasted. */
    static int largest(Link link) {
        if (link.kind().has(Trait.SESSION)) {
            return TLS_RECORD;
        }
        Transport transport = link.transport();
        return transport != null && transport.blocks() && transport.isConnection() ? TRANSPORT_CHUNK : CHUNK;
    }

    /** The whole transfer, for a chain that needs no {@link Driver}. */
    static int once(Link link, Mode mode, MemorySegment data) throws IOException {
        Chain chain = link.enter();
        try {
            link.setRetry(RetryReason.NONE);
            if (data.byteSize() == 0) {
                return empty(link, mode);
            }
            int count = link.takesEveryWrite()
                            && !mode.isText()
                            && !data.isMapped()
                            && beginPlainly(link, mode.writes(), data.byteSize())
                    ? NativeIo.Critical.transfer(mode.writes(), link.pointer(), data, (int) data.byteSize())
                    : 0;
            return count > 0 ? count : inAttempt(link, chain, mode, data);
        } catch (Throwable t) {
            chain.lastFailure = t;
            throw t;
        } finally {
            link.exit(chain);
        }
    }

    /**
     * The plain success of a memory BIO, or 0 if {@link #once} must try. It takes the array itself, since a segment
     * that is passed down is allocated unless the compiler inlines the whole way.
     */
    static int quickly(Link link, boolean writing, byte[] array, int offset, int length) throws IOException {
        if (!link.takesEveryWrite() || length <= 0 || length > CHUNK) {
            return 0;
        }
        // Nothing calls back from a critical call, so the lock alone will do.
        Chain chain = link.chain();
        StackRoom.requireForLocking();
        if (!chain.lock.tryLockIfFree()) {
            return 0;
        }
        try {
            if (!link.isIn(chain) || chain.closed || !link.takesEveryWrite() || !beginPlainly(link, writing, length)) {
                return 0;
            }
            link.setRetry(RetryReason.NONE);
            return NativeIo.CriticalOnArray.transfer(writing, link.pointer(), array, offset, length);
        } catch (Throwable t) {
            chain.lastFailure = t;
            throw t;
        } finally {
            chain.lock.unlock();
            Reference.reachabilityFence(link);
        }
    }

    /** Whether a bare call may be tried on a memory BIO. If that gives no count, an attempt finds out why. */
    private static boolean beginPlainly(Link link, boolean writing, long length) throws IOException {
        if (writing) {
            return !(link.kind() instanceof MemoryKind memory) || memory.reserve(length);
        }
        link.ledger().beginRead();
        return true;
    }

    /** The chain is entered, and an {@link Attempt} has begun. */
    static int attempt(Link link, Mode mode, MemorySegment data) throws IOException {
        if (mode.writes()) {
            MemoryKind.loseCount(link);
        } else {
            link.ledger().beginRead();
            link.chain().attempt().want(mode == Mode.READ && mayReadAhead(link) ? (int) data.byteSize() : 0);
        }
        if (link.shape().driven()) {
            Refusals.requireUnspoilt(link, mode.writes());
            if (mode.writes()) {
                Refusals.requireUnsealed(link);
                link.ledger().setUndeliveredFlush(null);
            }
        }
        link.requireSink();
        if (!link.shape().driven() && link.kind().has(Trait.JAVA)) {
            StackRoom.requireForHandler();
            return visit(link, mode, data, false);
        }
        StackRoom.require();
        return Pin.isNeeded()
                ? Pin.<Integer, IOException>during(() -> visit(link, mode, data, true))
                : visit(link, mode, data, true);
    }

    private static boolean mayReadAhead(Link link) {
        return link.shape().transport() != null && !link.reaches(Trait.READS_EXACTLY);
    }

    private static int empty(Link link, Mode mode) {
        if (mode.writes()) {
            link.ledger().beginOutput();
        }
        return 0;
    }

    private static int inAttempt(Link link, Chain chain, Mode mode, MemorySegment data) throws IOException {
        Attempt attempt = chain.beginAttempt(link, false);
        try {
            return attempt(link, mode, data);
        } finally {
            chain.endAttempt(attempt);
        }
    }

    // C never gets a mapped file: a fault in one that was cut short would end the JVM, where Java's copy throws.
    static boolean isCritical(Shape shape, Mode mode, MemorySegment data) {
        return shape.inMemory() && !mode.isText() && !data.isMapped() && (mode == Mode.READ || isSmall(shape, data));
    }

    private static boolean isSmall(Shape shape, MemorySegment data) {
        Link sink = shape.tail();
        return !(sink.kind() instanceof MemoryKind memory)
                || memory.recount(sink.pointer(), shape.height(), data.byteSize());
    }

    private static int visit(Link link, Mode mode, MemorySegment data, boolean usesQueue) throws IOException {
        int length = (int) data.byteSize();
        boolean critical = isCritical(link.shape(), mode, data);
        boolean direct = critical || (data.isNative() && !data.isMapped() && !mode.isText());
        MemorySegment buffer = direct ? data : stage(link, mode, data, length);
        int result;
        List<OpenSslError> errors;
        Throwable thrown;
        Frame frame = usesQueue ? Frame.enter() : Frame.enterWithoutQueue();
        try {
            result = critical
                    ? NativeIo.Critical.transfer(mode.writes(), link.pointer(), buffer, length)
                    : Tap.transfer(link, mode, buffer, length);
            errors = usesQueue ? ErrorQueue.drain() : List.of();
        } finally {
            thrown = frame.exit();
        }
        if (result <= 0 || thrown != null || !errors.isEmpty() || (mode.writes() && Verdict.isDoubtful(link))) {
            result = Verdict.of(link, mode, result, errors, thrown);
        }
        if (!direct && !mode.writes() && result > 0) {
            handOver(link, buffer, data, result);
        }
        return result;
    }

    private static void handOver(Link link, MemorySegment buffer, MemorySegment data, int count) {
        try {
            MappedFiles.copy(buffer, data, count);
        } catch (Throwable t) {
            Refusals.spoil(link, false, t);
            throw t;
        }
    }

    private static MemorySegment stage(Link link, Mode mode, MemorySegment data, int length) throws IOException {
        MemorySegment buffer = link.remains().scratch.atLeast(mode.isText() ? length + 1 : length);
        if (mode.writes()) {
            MappedFiles.copy(data, buffer, length);
        }
        if (mode.isText()) {
            buffer.set(JAVA_BYTE, length, (byte) 0);
        }
        return buffer;
    }
}
