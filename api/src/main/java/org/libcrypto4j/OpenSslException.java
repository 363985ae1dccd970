package org.libcrypto4j;

import java.io.IOException;
import java.io.Serial;
import java.util.List;

/** A failure in OpenSSL. The message says what was tried and why it failed; {@link #errors()} has the details. */
public class OpenSslException extends IOException {
    @Serial
    private static final long serialVersionUID = 1;

    /** The error queue, oldest first. */
    private final OpenSslError[] errors;

    /**
     * Creates an exception.
     *
     * @param message what was tried and why it failed
     * @param errors the error queue, oldest first
     */
    public OpenSslException(String message, List<OpenSslError> errors) {
        super(message);
        this.errors = errors.toArray(new OpenSslError[0]);
    }

    /** {@return all that OpenSSL's error queue held, oldest first; empty where OpenSSL gave no reason} */
    public final List<OpenSslError> errors() {
        return List.of(errors);
    }
}
