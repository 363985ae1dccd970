package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.AsynchronousCloseException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bio.WouldBlockException;

/** Finds the best account of an operation that did not succeed. */
public final class Failures {
    /** A failure, and the member in which it began. */
    record Account(IOException failure, Link culprit) {}

    private Failures() {}

    /** The exception for a failed operation. */
    public static IOException of(Link link, String verb, List<OpenSslError> errors) {
        return Objects.requireNonNull(explain(link, verb, false, errors)).failure();
    }

    /** Throws unless a transfer that C answered with {@code result}, which is not positive, met a clean end of input. */
    public static void requireNone(Link link, Mode mode, int result, List<OpenSslError> errors) throws IOException {
        Account account = explain(link, mode.verb(), result == 0 && !mode.writes(), errors);
        if (account != null) {
            throw account.failure();
        }
    }

    public static WouldBlockException wouldBlock(Link link, String verb) {
        return new WouldBlockException(
                "Cannot " + verb + " " + link.describeChain() + " now: it would block", link.retry());
    }

    /** Null if the operation only met a clean end of input. */
    static @Nullable Account explain(Link link, String verb, boolean isEnd, List<OpenSslError> errors) {
        if (link.chain().aborted) {
            return new Account(new AsynchronousCloseException(), link.tail());
        }
        int errno = link.shape().usesErrno() ? NativeIo.WithErrno.errno() : 0;
        Outcome outcome = new Outcome(link, verb, isEnd, errors, errno);
        Account explained = ask(link, outcome);
        return explained != null || (isEnd && errors.isEmpty())
                ? explained
                : new Account(outcome.failure(), link.tail());
    }

    /** The failure of a write, or a better account of it from TLS. */
    public static Throwable reconsidered(Link link, Throwable thrown) {
        if (!link.shape().session()
                || link.chain().isNested()
                || thrown instanceof InterruptedIOException
                || thrown instanceof AsynchronousCloseException
                || !(thrown instanceof IOException first)) {
            return thrown;
        }
        IOException failure = first;
        for (Link member = link; member != null; member = member.next()) {
            failure = member.kind().reconsider(member, failure);
        }
        link.chain().lastFailure = failure;
        return failure;
    }

    /** Clears the count of a write further down, which says nothing of the bytes of our caller. */
    static void forgetCount(Throwable failure) {
        if (failure instanceof InterruptedIOException cutShort) {
            cutShort.bytesTransferred = 0;
        }
    }

    static boolean hasLostOutput(Link link) {
        return link.shape().usesErrno() && link.tail().kind().hasLostOutput();
    }

    // The lowest member first: its failure is the cause of those above.
    private static @Nullable Account ask(Link link, Outcome outcome) {
        Link next = link.next();
        Account below = next == null ? null : ask(next, outcome);
        if (below != null) {
            return below;
        }
        IOException own = link.kind().explain(link, outcome);
        return own == null ? null : new Account(own, link);
    }
}
