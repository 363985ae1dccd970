package org.libcrypto4j.tls;

import java.io.Serial;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.ssl.Rejection;

/** The peer's certificate chain failed a check. The message says which check, and for which certificate. */
public final class VerificationException extends OpenSslException {
    @Serial
    private static final long serialVersionUID = 1;

    /** The {@code X509_V_ERR_*} number. */
    private final int code;

    /** The certificate's place in the chain. */
    private final int depth;

    /** The certificate's subject. */
    private final String subject;

    VerificationException(Rejection rejection, List<OpenSslError> errors) {
        super(
                "Cannot verify the peer's certificate \"%s\" (depth %d): %s"
                        .formatted(rejection.subject(), rejection.depth(), rejection.reason()),
                errors);
        code = rejection.code();
        depth = rejection.depth();
        subject = rejection.subject();
    }

    /** {@return {@code X509_STORE_CTX_get_error}: the failed check, as an {@code X509_V_ERR_*} number} */
    public int code() {
        return code;
    }

    /** {@return the certificate's place in the chain, where 0 is the peer's own} */
    public int depth() {
        return depth;
    }

    /** {@return the certificate's subject} */
    public String subject() {
        return subject;
    }
}
