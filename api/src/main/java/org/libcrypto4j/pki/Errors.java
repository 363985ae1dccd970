package org.libcrypto4j.pki;

import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_EVP;
import static org.libcrypto4j.bindings.crypto_h.ERR_R_FETCH_FAILED;
import static org.libcrypto4j.bindings.crypto_h.ERR_R_UNSUPPORTED;

import java.util.List;
import org.libcrypto4j.OpenSslError;

/** Questions about a drained error queue. */
final class Errors {
    private Errors() {}

    static boolean has(List<OpenSslError> errors, int library, int reason) {
        return errors.stream().anyMatch(error -> error.libraryCode() == library && error.reasonCode() == reason);
    }

    /** Whether a cipher, a digest or a key derivation could not be fetched. */
    static boolean lacksAlgorithm(List<OpenSslError> errors) {
        return has(errors, ERR_LIB_EVP(), ERR_R_UNSUPPORTED()) || has(errors, ERR_LIB_EVP(), ERR_R_FETCH_FAILED());
    }
}
