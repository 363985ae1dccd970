package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_FLUSH;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_MD;
import static org.libcrypto4j.bindings.bio_h.BIO_number_written;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;

/** {@code BIO_flush}, steered round the filters that it must not reach. */
public final class Flush {
    /** What a flush answers where it was stopped on purpose. */
    private static final long HELD = -0x68656c64;

    private Flush() {}

    /**
     * Flushes from {@code link} down; false if that would block.
     *
     * @param soft whether to leave encodings unfinished, so that more can be written
     */
    public static boolean flush(Link link, boolean soft) throws IOException {
        if (link.needsDriving && !soft && owesOutput(link) && !Driver.prepare(link)) {
            return false;
        }
        return Driver.drive(link, "flush", true, Deadline.NEVER, () -> attempt(link, soft) ? 1 : 0) > 0;
    }

    static boolean hasUnflushedOutput(Link link) {
        return link.outputBegun || link.peek(bio -> BIO_number_written(bio) != link.flushedCount);
    }

    private static boolean owesOutput(Link link) {
        Link next = link.next;
        return next != null && (link.peek(_ -> link.kind().owesOutput(link)) || owesOutput(next));
    }

    private static boolean attempt(Link link, boolean soft) throws IOException {
        link.requireSink();
        boolean partial = link.chain.flushHeld;
        Link start = link;
        for (Link member = link; member.next != null; member = member.next) {
            if (member.kind().skipsFlush(member, soft)) {
                if (mayBuffer(start, member) && !sendAsFarAs(link, start, member)) {
                    return false;
                }
                start = member.next;
            }
        }
        if (!send(link, start)) {
            return false;
        }
        for (Link member = start; member != null && !partial; member = member.next) {
            member.flushedCount = BIO_number_written(member.pointer);
            member.outputBegun = false;
            member.stranded = false;
            member.kind().afterFlush(member);
        }
        if (!soft && !partial) {
            link.outputBegun = false;
        }
        return true;
    }

    private static boolean mayBuffer(Link start, Link end) {
        for (Link member = start; member != null && member.height > end.height; member = member.next) {
            if (member.type != BIO_TYPE_MD()) {
                return true;
            }
        }
        return false;
    }

    private static boolean mayFailWithZero(Link link) {
        return link.next != null || !link.inMemory;
    }

    private static boolean sendAsFarAs(Link origin, Link start, Link barrier) throws IOException {
        boolean outer = origin.chain.flushHeld;
        origin.chain.flushHeld = true;
        try (Tap.Restore _ = Tap.hold(barrier, BIO_CTRL_FLUSH(), HELD)) {
            return send(origin, start);
        } finally {
            origin.chain.flushHeld = outer;
        }
    }

    /** Runs a step in which C may flush the members from {@code start} down on its own, as a TLS handshake does. */
    static long withoutSpinning(@Nullable Link start, Driver.Step step) throws IOException {
        for (Link member = start; member != null; member = member.next) {
            Link below = member.next;
            if (member.kind().spinsOnZeroWrite() && below != null && mayFailWithZero(below)) {
                try (Tap.Restore _ = Tap.failZeroWrites(below)) {
                    return withoutSpinning(below, step);
                }
            }
        }
        return step.attempt();
    }

    private static boolean send(Link origin, Link start) throws IOException {
        return Call.get(call -> {
            for (Link member = start; member != null; member = member.next) {
                Retries.clear(member.pointer);
                if (member.kind().spinsOnZeroWrite() && member.next != null && mayFailWithZero(member.next)) {
                    call.defer(Tap.failZeroWrites(member.next)::close);
                }
            }
            long result = Control.send(start, BIO_CTRL_FLUSH(), 0);
            List<OpenSslError> errors = call.drainErrors();
            if ((result > 0 || result == HELD) && !start.hasLostOutput()) {
                return true;
            }
            // Before 3.2, filters do not pass a flush's retry flags up.
            for (Link member = start; member != null; member = member.next) {
                origin.retry = Retries.of(member.pointer);
                if (origin.retry != RetryReason.NONE) {
                    return false;
                }
            }
            throw Failures.of(origin, "flush", errors);
        });
    }
}
