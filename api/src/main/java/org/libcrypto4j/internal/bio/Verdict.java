package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.internal.Upcalls;

/** What a transfer that did not plainly succeed comes to: a count after all, would-block, the end, or an exception. */
final class Verdict {
    private Verdict() {}

    /** Whether a write that answered with a count may have lost bytes all the same. */
    static boolean isDoubtful(Link link) {
        return Failures.hasLostOutput(link) || isGarbled(link);
    }

    /** {@code thrown} is what a callback threw. */
    static int of(Link link, Mode mode, int result, List<OpenSslError> errors, @Nullable Throwable thrown)
            throws IOException {
        if (thrown != null) {
            // Unless a callback said "would block" in its place, the filters have seen the failure.
            boolean unseen = result > 0 || link.chain().attempt().isBlocked();
            Retries.clearBeneath(link);
            return mode.writes()
                    ? failWrite(link, result, thrown, unseen && !isGarbled(link))
                    : failRead(link, result, thrown, unseen ? link : link.tail());
        }
        if (mode.writes() && isGarbled(link)) {
            String reason = "a raw filter loses output when the BIO beneath it would block";
            return failWrite(link, result, new Outcome(link, mode.verb(), false, errors, 0).because(reason), false);
        }
        if (result <= 0 && errors.isEmpty() && Retries.take(link, result)) {
            return 0;
        }
        Failures.Account account = Failures.explain(link, mode.verb(), result == 0 && !mode.writes(), errors);
        if (account == null) {
            return -1;
        }
        return mode.writes()
                ? failWrite(
                        link,
                        result,
                        account.failure(),
                        link.next() == null || link.kind().has(Trait.SESSION))
                : failRead(link, result, account.failure(), account.culprit());
    }

    private static boolean isGarbled(Link link) {
        return link.next() != null
                && link.chain().attempt().hasBlockedWrite()
                && link.reaches(Trait.LOSES_BLOCKED_WRITES);
    }

    private static int failWrite(Link link, int result, Throwable failure, boolean countIsTrue) {
        boolean handlerTookSome = failure instanceof InterruptedIOException cutShort && cutShort.bytesTransferred != 0;
        if (!countIsTrue || handlerTookSome) {
            Refusals.spoil(link, true, failure);
        }
        Failures.forgetCount(failure);
        throw Upcalls.rethrow(Writing.failAfterBytes(link, Math.max(result, 0), failure));
    }

    /** A filter above the culprit that took its failure for the end may have made up the last bytes, such as padding. */
    private static int failRead(Link link, int result, Throwable failure, Link culprit) {
        Failures.forgetCount(failure);
        boolean trusted = true;
        for (Link member = link; member != null && isAbove(member, culprit); member = member.next()) {
            if (!member.kind().has(Trait.PASSES_FAILURES)) {
                Refusals.spoil(member, false, failure);
                trusted = false;
            }
        }
        if (result <= 0 || !trusted) {
            throw Upcalls.rethrow(failure);
        }
        Reading.failAfterBytes(link, failure);
        return result;
    }

    private static boolean isAbove(Link member, Link other) {
        return member.shape().height() > other.shape().height();
    }
}
