package org.libcrypto4j.bio;

import java.io.InterruptedIOException;
import java.io.Serial;

/**
 * A non-blocking BIO could not go on, in a call that has no way to answer "try again". After a write to a stream view,
 * {@link #bytesTransferred} tells how much was taken.
 */
public final class WouldBlockException extends InterruptedIOException {
    @Serial
    private static final long serialVersionUID = 1;

    /** What the BIO is waiting for. */
    private final RetryReason reason;

    /**
     * Creates an exception.
     *
     * @param message what could not be done
     * @param reason what the BIO is waiting for
     */
    public WouldBlockException(String message, RetryReason reason) {
        super(message);
        this.reason = reason;
    }

    /** {@return what the BIO is waiting for} */
    public RetryReason reason() {
        return reason;
    }
}
