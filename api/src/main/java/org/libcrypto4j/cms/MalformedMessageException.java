package org.libcrypto4j.cms;

import java.io.Serial;
import org.libcrypto4j.OpenSslException;

/** The input cannot be read as a message in any {@link CmsFormat}, so no signature or key was tried on it. */
public final class MalformedMessageException extends OpenSslException {
    @Serial
    private static final long serialVersionUID = 1;

    MalformedMessageException(OpenSslException problem) {
        super(String.valueOf(problem.getMessage()), problem.errors());
        initCause(problem.getCause());
    }
}
