package org.libcrypto4j.cmp;

import java.io.IOException;
import java.util.List;
import org.libcrypto4j.pki.Certificate;

/** The last word on a new certificate, before the client confirms it: {@code OSSL_CMP_certConf_cb_t}. */
@FunctionalInterface
public interface CertificateConfirmer {
    /**
     * Judges a certificate that has passed OpenSSL's own checks. The handles are closed when this method returns. If it
     * throws, the server is told {@link FailureInfo#SYSTEM_FAILURE} and the enrollment throws the same object.
     *
     * @param certificate the new certificate
     * @param chain its issuers, as in {@link Enrollment#chain()}
     * @return {@link CmpStatus#ACCEPTED}, or a {@link CmpStatus#rejection} to send to the server
     * @throws IOException if no verdict can be reached
     */
    CmpStatus confirm(Certificate certificate, List<Certificate> chain) throws IOException;
}
