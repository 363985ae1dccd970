package org.libcrypto4j.x509;

import java.io.Serial;
import java.util.List;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.pki.Certificate;

/** A certificate or its chain failed a check. The message says which check, and for which certificate. */
public final class InvalidChainException extends OpenSslException {
    @Serial
    private static final long serialVersionUID = 1;

    /** The {@code X509_V_ERR_*} number. */
    private final int code;

    /** OpenSSL's text for the code. */
    private final String reason;

    /** The certificate's place in the chain. */
    private final int depth;

    /** The certificate's subject. */
    private final String subject;

    /** The certificate. A handle here would never be closed. */
    private final byte[] der;

    InvalidChainException(VerificationStep step, String detail, List<OpenSslError> errors) {
        super(
                "Cannot verify the certificate \"%s\" (depth %d): %s%s"
                        .formatted(step.certificate().subject(), step.depth(), step.reason(), detail),
                errors);
        code = step.code();
        reason = step.reason();
        depth = step.depth();
        subject = step.certificate().subject();
        der = step.certificate().toDer();
    }

    /** {@return {@code X509_STORE_CTX_get_error}: the failed check, as an {@code X509_V_ERR_*} number} */
    public int code() {
        return code;
    }

    /** {@return {@code X509_verify_cert_error_string} of the code} */
    public String reason() {
        return reason;
    }

    /** {@return the certificate's place in the chain, where 0 is the leaf} */
    public int depth() {
        return depth;
    }

    /** {@return the certificate's subject} */
    public String subject() {
        return subject;
    }

    /**
     * Gives the certificate that failed.
     *
     * @return a new handle, which the caller closes
     * @throws OpenSslException if memory runs out
     */
    public Certificate certificate() throws OpenSslException {
        return Certificate.fromDer(der);
    }
}
