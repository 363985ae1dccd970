package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PENDING;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.Upcalls;

/** Reads, with NIO's results: a count, 0 for would-block, -1 for the end, or an exception. */
public final class Reading {
    private static final int LONGEST_LINE_PART = 16 * 1024;

    private Reading() {}

    public static int read(Link link, MemorySegment destination) throws IOException {
        if (destination.isReadOnly()) {
            throw new IllegalArgumentException("Cannot read into a read-only segment");
        }
        return destination.byteSize() <= Transfer.CHUNK ? once(link, Mode.READ, destination) : many(link, destination);
    }

    public static int read(Link link, byte[] destination, int offset, int length) throws IOException {
        int count = Transfer.quickly(link, false, destination, offset, length);
        return count > 0 ? count : read(link, MemorySegment.ofArray(destination).asSlice(offset, length));
    }

    /** Reads until a line feed, a full destination, would-block or the end, also where C has no {@code gets}. */
    public static int gets(Link link, MemorySegment destination) throws IOException {
        if (destination.byteSize() == 0) {
            return read(link, destination);
        }
        int total = 0;
        do {
            MemorySegment rest =
                    destination.asSlice(total, Math.min(destination.byteSize() - total, LONGEST_LINE_PART));
            int count = goOn(link, total, () -> linePart(link, rest));
            if (count <= 0) {
                return total == 0 ? count : total;
            }
            total += count;
        } while (total < destination.byteSize() && destination.get(JAVA_BYTE, total - 1) != '\n');
        return total;
    }

    /** Keeps closing from writing padding to a chain that has not been read yet. */
    public static void beginInput(Link link) {
        link.requireOpen();
        link.ledger().beginInput();
    }

    /** Runs a step that reads on the input that has arrived. Answers 0, without running it, if that might wait. */
    public static long glance(Link link, Driver.Step step) throws IOException {
        Link source = link.tail();
        if (!link.blocks()
                && !source.kind().has(Trait.IN_MEMORY)
                && !source.ledger().hasBlocked()) {
            return 0;
        }
        try (Turn turn = Turn.tryToRead(link)) {
            Transport transport = link.transport();
            long result = turn == null ? 0 : Driver.once(link, step);
            while (turn != null && result == 0 && transport != null && transport.fetch()) {
                result = Driver.once(link, step);
            }
            return result;
        }
    }

    /** What a source holds, or a filter that passes input on unchanged. Any other's may yield nothing yet. */
    static long buffered(Link link) throws IOException {
        Link next = link.next();
        if (!link.isFilter()) {
            return link.owner().pending();
        } else if (next == null || link.kind().has(Trait.JAVA) || !link.kind().has(Trait.PASSES_FAILURES)) {
            return 0;
        }
        return link.run((_, _) -> Math.max(0, Control.ownPending(link, BIO_CTRL_PENDING())))
                + next.kind().available(next);
    }

    /** Goes on only where that cannot block. */
    private static int many(Link link, MemorySegment destination) throws IOException {
        int length = (int) Math.min(destination.byteSize(), Integer.MAX_VALUE);
        int total = 0;
        while (true) {
            MemorySegment part = destination.asSlice(total, Math.min(Transfer.CHUNK, length - total));
            int count = goOn(link, total, () -> once(link, Mode.READ, part));
            if (count <= 0) {
                return total == 0 ? count : total;
            }
            total += count;
            if (total == length
                    || count < part.byteSize()
                    || !link.tail().kind().has(Trait.IN_MEMORY)) {
                return total;
            }
        }
    }

    /** Reads more after {@code total} bytes, which a failure must not take with it. */
    private static int goOn(Link link, int total, Driver.Step read) throws IOException {
        try {
            return (int) read.attempt();
        } catch (Throwable t) {
            if (total == 0) {
                throw t;
            }
            failAfterBytes(link, t);
            return 0;
        }
    }

    /** The bytes come first and the failure next time. One that cannot wait takes them with it, for good. */
    static void failAfterBytes(Link link, Throwable failure) {
        if (failure instanceof IOException later) {
            link.ledger().postpone(later);
        } else {
            Refusals.spoil(link, false, failure);
            throw Upcalls.rethrow(failure);
        }
    }

    private static int linePart(Link link, MemorySegment destination) throws IOException {
        if (link.kind().has(Trait.READS_LINES)) {
            int count = once(link, Mode.GETS, destination);
            // An empty memory BIO answers 0 to gets even when more may come; a read tells which it is.
            if (count != -1 || !link.tail().kind().has(Trait.IN_MEMORY)) {
                return count;
            }
        }
        return once(link, Mode.READ, destination.asSlice(0, 1));
    }

    private static int once(Link link, Mode mode, MemorySegment destination) throws IOException {
        return link.shape().driven() && destination.byteSize() > 0
                ? driven(link, mode, destination)
                : Transfer.once(link, mode, destination);
    }

    private static int driven(Link link, Mode mode, MemorySegment destination) throws IOException {
        // Also if it gets no further than connecting.
        beginInput(link);
        if (!Driver.prepare(link)) {
            return 0;
        }
        MemorySegment part = destination.asSlice(0, Math.min(destination.byteSize(), Transfer.largest(link)));
        try (Turn _ = Turn.take(link, false)) {
            return (int) Driver.repeat(link, mode.verb(), Deadline.NEVER, () -> Transfer.attempt(link, mode, part));
        }
    }
}
