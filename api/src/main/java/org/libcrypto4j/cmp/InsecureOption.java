package org.libcrypto4j.cmp;

import org.libcrypto4j.bindings.cmp_h;

/** The options that weaken a check, for servers that depart from the standard. All are off by default. */
public enum InsecureOption {
    /** Sends requests with no signature or MAC: {@code OSSL_CMP_OPT_UNPROTECTED_SEND}. */
    SEND_UNPROTECTED(cmp_h.OSSL_CMP_OPT_UNPROTECTED_SEND()),
    /**
     * Accepts a rejection, or the answer to a confirmation, whose protection is missing or wrong:
     * {@code OSSL_CMP_OPT_UNPROTECTED_ERRORS}.
     */
    ACCEPT_UNPROTECTED_ERRORS(cmp_h.OSSL_CMP_OPT_UNPROTECTED_ERRORS()),
    /** Accepts a server whose certificate does not allow signatures: {@code OSSL_CMP_OPT_IGNORE_KEYUSAGE}. */
    IGNORE_KEY_USAGE(cmp_h.OSSL_CMP_OPT_IGNORE_KEYUSAGE()),
    /**
     * Trusts any root that comes with the answer to an initialization request, as 3GPP TS 33.310 has it:
     * {@code OSSL_CMP_OPT_PERMIT_TA_IN_EXTRACERTS_FOR_IR}.
     */
    TRUST_ROOT_FROM_RESPONSE(cmp_h.OSSL_CMP_OPT_PERMIT_TA_IN_EXTRACERTS_FOR_IR()),
    /** Never confirms or rejects a certificate to the server: {@code OSSL_CMP_OPT_DISABLE_CONFIRM}. */
    SKIP_CONFIRMATION(cmp_h.OSSL_CMP_OPT_DISABLE_CONFIRM());

    final int code;

    InsecureOption(int code) {
        this.code = code;
    }
}
