package org.libcrypto4j.x509;

import org.libcrypto4j.pki.Certificate;

/**
 * One step of a verification, as C's callback sees it.
 *
 * @param code {@code X509_STORE_CTX_get_error}: an {@code X509_V_ERR_*} number, or 0 if the step passed
 * @param reason {@code X509_verify_cert_error_string} of the code
 * @param depth the certificate's place in the chain, where 0 is the leaf
 * @param certificate the certificate, which is closed when the callback returns
 */
public record VerificationStep(int code, String reason, int depth, Certificate certificate) {
    /** {@return whether OpenSSL found nothing wrong} */
    public boolean passed() {
        return code == 0;
    }
}
