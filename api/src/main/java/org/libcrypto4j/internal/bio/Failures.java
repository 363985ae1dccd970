package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.nio.channels.AsynchronousCloseException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;

/** Finds the best account of an operation that did not succeed. */
public final class Failures {
    private Failures() {}

    /** The exception for a failed operation. */
    public static IOException of(Link link, String verb, List<OpenSslError> errors) {
        Outcome outcome = outcome(link, verb, false, errors);
        IOException explained = ask(link, outcome);
        return explained != null ? explained : outcome.failure();
    }

    /** Null if the operation only met a clean end of input. */
    static @Nullable IOException explain(Link link, String verb, boolean isEnd, List<OpenSslError> errors) {
        if (!isEnd) {
            return of(link, verb, errors);
        }
        Outcome outcome = outcome(link, verb, true, errors);
        IOException explained = ask(link, outcome);
        return explained != null || errors.isEmpty() ? explained : outcome.failure();
    }

    private static Outcome outcome(Link link, String verb, boolean isEnd, List<OpenSslError> errors) {
        return new Outcome(link, verb, isEnd, errors, link.usesErrno ? NativeIo.WithErrno.errno() : 0);
    }

    // The lowest member first: its failure is the cause of those above.
    private static @Nullable IOException ask(Link link, Outcome outcome) {
        if (link.chain.aborted) {
            return new AsynchronousCloseException();
        }
        IOException below = link.next == null ? null : ask(link.next, outcome);
        return below != null ? below : link.kind().explain(link, outcome);
    }
}
