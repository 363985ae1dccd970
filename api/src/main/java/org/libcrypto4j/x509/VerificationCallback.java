package org.libcrypto4j.x509;

import java.io.IOException;

/**
 * Sees each fault that OpenSSL finds, and each certificate that passes, from the root down: the callback of
 * {@code X509_STORE_CTX_set_verify_cb}. It runs on the thread that verifies, beneath C, so it should not wait.
 */
@FunctionalInterface
public interface VerificationCallback {
    /**
     * Decides one step. Answering {@code step.passed()} keeps OpenSSL's verdict.
     *
     * @param step what was checked, and the result
     * @return whether to go on; true for a step that failed <b>accepts the fault</b>
     * @throws IOException to end the verification, which throws the same object
     */
    boolean proceed(VerificationStep step) throws IOException;
}
