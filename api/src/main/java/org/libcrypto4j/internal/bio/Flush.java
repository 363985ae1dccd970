package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_FLUSH;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_MD;
import static org.libcrypto4j.bindings.bio_h.BIO_number_written;

import java.io.IOException;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Upcalls;

/** {@code BIO_flush}, steered round the filters that it must not reach. */
public final class Flush {
    private static final String VERB = "flush";

    /** What a flush answers where it was stopped on purpose. */
    private static final long HELD = -0x68656c64;

    public enum Depth {
        /** Leaves encodings unfinished, so that more can be written. */
        SOFT,

        /** Ends them, as C does. */
        FULL
    }

    private Flush() {}

    /** Flushes from {@code link} down; false if that would block. */
    public static boolean flush(Link link, Depth depth) throws IOException {
        link.requireOpen();
        Refusals.requireUnspoilt(link, true);
        try {
            return regardless(link, depth);
        } catch (IOException e) {
            throw Upcalls.rethrow(Failures.reconsidered(link, e));
        }
    }

    /** As {@link #flush}, even if a write has failed. */
    static boolean regardless(Link link, Depth depth) throws IOException {
        if (link.shape().driven() && depth == Depth.FULL && anyOwesPadding(link) && !Driver.prepare(link)) {
            return false;
        }
        Ledger ledger = link.ledger();
        try (Turn _ = Turn.take(link, true)) {
            // Sent through the filters twice, it could make one of them write its trailer twice.
            if (ledger.undeliveredFlush() != depth
                    && Driver.repeat(link, VERB, Deadline.NEVER, () -> attempt(link, depth) ? 1 : 0) == 0) {
                return false;
            }
            ledger.setUndeliveredFlush(null);
            try {
                return Driver.deliverFlush(link);
            } finally {
                Transport transport = link.shape().transport();
                if (transport != null
                        && transport.backlog() > 0
                        && !link.chain().isNested()) {
                    ledger.setUndeliveredFlush(depth);
                }
            }
        }
    }

    /** Whether a flush would neither do anything nor be noticed by a listener. */
    static boolean isPointless(Link link) {
        return link.kind().has(Trait.IGNORES_FLUSH) && !link.shape().driven();
    }

    static boolean hasUnflushedOutput(Link link) {
        return link.ledger().hasUnflushedOutput(link.peek(bio_h::BIO_number_written));
    }

    /** Whether this filter, which was written to, still has some of that output. */
    static boolean holdsOutput(Link link) {
        return (link.kind().has(Trait.WHOLE_BLOCKS) && !Refusals.isSealed(link))
                || Control.ownPending(link, BIO_CTRL_WPENDING()) > 0;
    }

    static boolean owesPadding(Link link) {
        return link.kind().has(Trait.PADS) && !Refusals.isSealed(link) && !isRead(link);
    }

    /** Whether input has passed this member, at the call of our code or another's. */
    public static boolean isRead(Link link) {
        return link.isBeingRead() || link.peek(bio_h::BIO_number_read) > 0;
    }

    /** Runs a step in which C may flush the members from {@code start} down, as a TLS handshake does on its own. */
    static long withoutSpinning(Link start, Driver.Step step) throws IOException {
        Link member = start;
        for (Link below = start.next(); below != null; member = below, below = below.next()) {
            if (member.kind().has(Trait.SPINS_ON_ZERO_WRITE)
                    && !below.kind().has(Trait.JAVA)
                    && !below.takesEveryWrite()) {
                try (Tap.Restore _ = Tap.failZeroWrites(below)) {
                    return withoutSpinning(below, step);
                }
            }
        }
        return step.attempt();
    }

    private static boolean anyOwesPadding(Link link) {
        Link next = link.next();
        return next != null && (owesPadding(link) || anyOwesPadding(next));
    }

    private static boolean attempt(Link link, Depth depth) throws IOException {
        link.requireSink();
        MemoryKind.loseCount(link);
        Link start = link;
        Link member = link;
        for (Link below = link.next(); below != null; member = below, below = below.next()) {
            if (isSkipped(member, depth)) {
                if (mayBuffer(start, member) && !sendAsFarAs(link, start, member)) {
                    return false;
                }
                start = below;
            }
        }
        if (!send(link, start)) {
            return false;
        }
        if (!link.chain().flushHeld) {
            markFlushed(start);
            if (depth == Depth.FULL) {
                link.ledger().flushed(BIO_number_written(link.pointer()));
            }
        }
        return true;
    }

    private static boolean isSkipped(Link member, Depth depth) {
        return (depth == Depth.SOFT && member.kind().endsOnFlush())
                || (member.kind().has(Trait.ONE_WAY) && isRead(member));
    }

    private static void markFlushed(Link start) {
        for (Link member = start; member != null; member = member.next()) {
            member.ledger().flushed(BIO_number_written(member.pointer()));
            if (member.kind().has(Trait.WHOLE_BLOCKS)) {
                Refusals.seal(
                        member,
                        "Cannot write to a block cipher after a flush has ended its message;"
                                + " the flush of outputStream() does not end it");
            }
        }
    }

    private static boolean mayBuffer(Link start, Link end) {
        int height = end.shape().height();
        for (Link member = start; member != null && member.shape().height() > height; member = member.next()) {
            if (member.type() != BIO_TYPE_MD()) {
                return true;
            }
        }
        return false;
    }

    private static boolean sendAsFarAs(Link origin, Link start, Link barrier) throws IOException {
        Chain chain = origin.chain();
        boolean outer = chain.flushHeld;
        chain.flushHeld = true;
        try (Tap.Restore _ = Tap.hold(barrier, BIO_CTRL_FLUSH(), HELD)) {
            return send(origin, start);
        } finally {
            chain.flushHeld = outer;
        }
    }

    private static boolean send(Link origin, Link start) throws IOException {
        try {
            return Call.get(call -> {
                Retries.clear(start.pointer());
                Retries.clearBeneath(start);
                long result = Control.send(start, BIO_CTRL_FLUSH(), 0);
                List<OpenSslError> errors = call.drainErrors();
                if ((result > 0 || result == HELD) && !Verdict.isDoubtful(start)) {
                    return true;
                }
                // Before 3.2, filters do not pass a flush's retry flags up.
                for (Link member = start; member != null && !Verdict.isDoubtful(start); member = member.next()) {
                    origin.setRetry(Retries.of(member.pointer()));
                    if (origin.retry() != RetryReason.NONE) {
                        return false;
                    }
                }
                throw Failures.of(origin, VERB, errors);
            });
        } catch (Throwable t) {
            if (Verdict.isDoubtful(start)) {
                Refusals.spoil(origin, true, t);
            }
            Failures.forgetCount(t);
            throw t;
        }
    }
}
