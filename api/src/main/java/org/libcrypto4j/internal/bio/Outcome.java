package org.libcrypto4j.internal.bio;

import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Errno;
import org.libcrypto4j.internal.ErrorQueue;

/**
 * All that C left behind of an operation that did not succeed.
 *
 * @param origin where the operation entered the chain
 * @param verb what it was, as in "Cannot <i>read from</i> X"
 * @param isEnd whether it was a read that answered 0, which is the end of input unless something says otherwise
 * @param errno 0 unless the sink {@linkplain Trait#USES_ERRNO uses it}
 */
public record Outcome(Link origin, String verb, boolean isEnd, List<OpenSslError> errors, int errno) {
    /** An exception that gives {@code reason} as the cause. */
    public OpenSslException because(String reason) {
        return new OpenSslException("Cannot " + verb + " " + origin.describeChain() + ": " + reason, errors);
    }

    /** An exception with the cause that OpenSSL or the system gave. */
    public OpenSslException failure() {
        return because(errors.isEmpty() && errno != 0 ? Errno.describe(errno) : ErrorQueue.reasons(errors));
    }
}
