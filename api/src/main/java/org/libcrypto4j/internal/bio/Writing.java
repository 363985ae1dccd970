package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import org.libcrypto4j.bio.WouldBlockException;
import org.libcrypto4j.internal.Upcalls;

/**
 * Writes. Whoever catches a failure must know how many bytes were taken: an {@link InterruptedIOException} counts them,
 * and after any other that took some the chain refuses to go on.
 */
public final class Writing {
    private static final String VERB = Mode.WRITE.verb();

    private Writing() {}

    /** A count, or 0 if it would block. */
    public static int write(Link link, MemorySegment source) throws IOException {
        return source.byteSize() <= Transfer.CHUNK && !link.shape().driven()
                ? Transfer.once(link, Mode.WRITE, source)
                : inParts(link, source, false);
    }

    public static int write(Link link, byte[] source, int offset, int length) throws IOException {
        int count = Transfer.quickly(link, true, source, offset, length);
        return count > 0 ? count : write(link, MemorySegment.ofArray(source).asSlice(offset, length));
    }

    /** For the views: everything, or a {@link WouldBlockException}. */
    public static void writeAll(Link link, MemorySegment source) throws IOException {
        int count = inParts(link, source, true);
        if (count < source.byteSize()) {
            WouldBlockException blocked = Failures.wouldBlock(link, VERB);
            blocked.bytesTransferred = count;
            throw blocked;
        }
    }

    /** A write that moves the buffer's position past what was taken, also when it is cut short. */
    public static int write(Link link, ByteBuffer source, boolean all) throws IOException {
        MemorySegment bytes = MemorySegment.ofBuffer(source);
        int count = 0;
        try {
            if (all) {
                writeAll(link, bytes);
            }
            count = all ? source.remaining() : write(link, bytes);
            return count;
        } catch (InterruptedIOException e) {
            count = Math.clamp(e.bytesTransferred, 0, source.remaining());
            throw e;
        } finally {
            source.position(source.position() + count);
        }
    }

    public static int puts(Link link, byte[] text) throws IOException {
        MemorySegment source = MemorySegment.ofArray(text);
        return link.kind().has(Trait.READS_LINES) && !link.shape().driven() && text.length <= Transfer.CHUNK
                ? Transfer.once(link, Mode.PUTS, source)
                : write(link, source);
    }

    /** Makes closing finish the output even if no byte follows. */
    public static void beginOutput(Link link) {
        link.requireOpen();
        link.ledger().beginOutput();
    }

    /** Accounts for a failure that came after {@code taken} bytes, beside any that it counts already. */
    static Throwable failAfterBytes(Link link, int taken, Throwable failure) {
        if (failure instanceof InterruptedIOException cutShort) {
            cutShort.bytesTransferred += taken;
        } else if (taken > 0) {
            Refusals.spoil(link, true, failure);
        }
        return failure;
    }

    private static int inParts(Link link, MemorySegment source, boolean all) throws IOException {
        int length = (int) Math.min(source.byteSize(), Integer.MAX_VALUE);
        if (length == 0) {
            return Transfer.once(link, Mode.WRITE, source);
        }
        link.requireOpen();
        if (link.shape().driven() && !Driver.prepare(link)) {
            return 0;
        }
        int total = 0;
        try (Turn _ = Turn.take(link, true)) {
            boolean goOn = true;
            while (Driver.deliver(link, VERB, Deadline.NEVER) && goOn) {
                MemorySegment part = source.asSlice(total, Math.min(Transfer.largest(link), length - total));
                int count = part(link, part);
                total += count;
                goOn = count > 0 && total < length && (all || link.blocks() || mayTakeMore(link, count, part));
            }
            return total;
        } catch (Throwable t) {
            if (t instanceof IllegalStateException && total > 0 && !link.isOpen() && link.blocks()) {
                throw Wait.closedUnder(t);
            }
            throw Upcalls.rethrow(failAfterBytes(link, total, Failures.reconsidered(link, t)));
        }
    }

    private static int part(Link link, MemorySegment part) throws IOException {
        return link.shape().driven()
                ? (int) Driver.repeat(link, VERB, Deadline.NEVER, () -> Transfer.attempt(link, Mode.WRITE, part))
                : Transfer.once(link, Mode.WRITE, part);
    }

    // A TLS record that would block is encrypted already, and a positive count would hide that from the caller.
    private static boolean mayTakeMore(Link link, int count, MemorySegment part) {
        return link.shape().session() ? !mayBlock(link) : count == part.byteSize();
    }

    // A socket can get through a whole handshake without having shown it.
    private static boolean mayBlock(Link link) {
        return link.tail().ledger().hasBlocked()
                || (link.transport() instanceof SocketEnd socket && socket.remotePort() != 0);
    }
}
