package org.libcrypto4j.cmp;

import org.libcrypto4j.bindings.cmp_h;

/** How a request shows that the client has the private key: {@code OSSL_CMP_OPT_POPO_METHOD}. */
public enum ProofOfPossession {
    /** The new key signs the request. This is the default. */
    SIGNATURE(cmp_h.OSSL_CRMF_POPO_SIGNATURE()),
    /** The server sends the certificate encrypted to the new key. */
    KEY_ENCIPHERMENT(cmp_h.OSSL_CRMF_POPO_KEYENC()),
    /** No proof: the client is a registration authority, and vouches that it has seen one. */
    RA_VERIFIED(cmp_h.OSSL_CRMF_POPO_RAVERIFIED()),
    /**
     * No proof. From OpenSSL 3.5 this also asks the server to generate the key, of the same type as the request's: see
     * {@link Enrollment#generatedKey()}.
     */
    NONE(cmp_h.OSSL_CRMF_POPO_NONE());

    final int code;

    ProofOfPossession(int code) {
        this.code = code;
    }
}
