package org.libcrypto4j.enc;

import java.io.Serial;
import org.libcrypto4j.OpenSslException;

/**
 * The end of the input did not decrypt: the secret or a setting is wrong, or the data is damaged. All that was read
 * before it is worthless. Its absence proves nothing, as the format is not authenticated.
 */
public final class BadDecryptException extends OpenSslException {
    @Serial
    private static final long serialVersionUID = 1;

    BadDecryptException(String message, OpenSslException cause) {
        super(message, cause.errors());
        initCause(cause);
    }
}
