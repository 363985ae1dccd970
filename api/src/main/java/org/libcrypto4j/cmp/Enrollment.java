package org.libcrypto4j.cmp;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * A new certificate and what came with it. Closing the result closes all its handles.
 *
 * @param certificate the new certificate: {@code OSSL_CMP_CTX_get0_newCert}
 * @param chain its issuers, nearest first, without the root: {@code OSSL_CMP_CTX_get1_newChain}. It is verified only if
 *     the client has {@link CmpClient.Builder#verifyIssued}
 * @param caCertificates the roots that the server offers for trust: {@code OSSL_CMP_CTX_get1_caPubs}
 * @param extraCertificates the others in the response, which its protection does not cover:
 *     {@code OSSL_CMP_CTX_get1_extraCertsIn}
 * @param status the server's verdict, which may say that it changed the request
 * @param serverCertificate the certificate that signed the responses: {@code OSSL_CMP_CTX_get0_validatedSrvCert}. Empty
 *     if they had a MAC, and before OpenSSL 3.2
 * @param generatedKey the private key, if the server made it for {@link ProofOfPossession#NONE}:
 *     {@code OSSL_CMP_CTX_get0_newPkey}
 */
public record Enrollment(
        Certificate certificate,
        List<Certificate> chain,
        List<Certificate> caCertificates,
        List<Certificate> extraCertificates,
        CmpStatus status,
        Optional<Certificate> serverCertificate,
        Optional<Key> generatedKey)
        implements AutoCloseable {
    /**
     * Creates a result that owns the handles.
     *
     * @param certificate the new certificate
     * @param chain its issuers
     * @param caCertificates the roots that the server offers
     * @param extraCertificates the others in the response
     * @param status the server's verdict
     * @param serverCertificate the certificate that signed the responses
     * @param generatedKey the private key that the server made
     */
    public Enrollment {
        Objects.requireNonNull(certificate);
        chain = List.copyOf(chain);
        caCertificates = List.copyOf(caCertificates);
        extraCertificates = List.copyOf(extraCertificates);
        Objects.requireNonNull(status);
        Objects.requireNonNull(serverCertificate);
        Objects.requireNonNull(generatedKey);
    }

    /** Closes every certificate and the key. */
    @Override
    public void close() {
        certificate.close();
        chain.forEach(Certificate::close);
        caCertificates.forEach(Certificate::close);
        extraCertificates.forEach(Certificate::close);
        serverCertificate.ifPresent(Certificate::close);
        generatedKey.ifPresent(Key::close);
    }
}
