package org.libcrypto4j.cmp;

import java.math.BigInteger;
import java.security.cert.CRLReason;
import java.util.List;
import java.util.Objects;
import javax.security.auth.x500.X500Principal;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;

/** A request to revoke a certificate ({@code rr}). */
public final class RevocationRequest extends CmpRequest<RevocationRequest> {
    private RevocationRequest(List<Setting> settings) {
        super(settings);
    }

    /**
     * Creates a request, by {@code OSSL_CMP_CTX_set1_oldCert}.
     *
     * @param certificate the certificate to revoke
     * @return the request
     */
    public static RevocationRequest of(Certificate certificate) {
        Objects.requireNonNull(certificate);
        return new RevocationRequest(List.of(context -> context.set(cmp_h::OSSL_CMP_CTX_set1_oldCert, certificate)));
    }

    /**
     * Creates a request that names the certificate by subject and public key, by {@code OSSL_CMP_CTX_set1_p10CSR}.
     *
     * @param csr the request from which the certificate was issued
     * @return the request
     */
    public static RevocationRequest of(CertificateRequest csr) {
        Objects.requireNonNull(csr);
        return new RevocationRequest(List.of(context -> context.set(cmp_h::OSSL_CMP_CTX_set1_p10CSR, csr)));
    }

    /**
     * Creates a request for a certificate that is not at hand, by {@code OSSL_CMP_CTX_set1_serialNumber}.
     *
     * @param issuer the certificate's issuer
     * @param serialNumber the certificate's serial number
     * @return the request
     * @throws UnsupportedOperationException before OpenSSL 3.2
     */
    public static RevocationRequest of(X500Principal issuer, BigInteger serialNumber) {
        Objects.requireNonNull(issuer);
        Objects.requireNonNull(serialNumber);
        Features.requireVersion(3, 2, "Revocation by serial number");
        return new RevocationRequest(List.of(context -> {
            context.set(cmp_h::OSSL_CMP_CTX_set1_issuer, issuer);
            context.set(cmp_h::OSSL_CMP_CTX_set1_serialNumber, context.integer(serialNumber));
        }));
    }

    /**
     * Gives a reason, by {@code OSSL_CMP_OPT_REVOCATION_REASON}. By default there is none.
     *
     * @param reason any but {@link CRLReason#UNUSED}
     * @return the changed request
     */
    @SuppressWarnings("EnumOrdinal") // The JDK lists the reasons by their codes.
    public RevocationRequest reason(CRLReason reason) {
        if (reason == CRLReason.UNUSED) {
            throw new IllegalArgumentException("UNUSED is a gap in the codes, not a reason");
        }
        int code = reason.ordinal();
        return with(context -> context.option(cmp_h.OSSL_CMP_OPT_REVOCATION_REASON(), code));
    }

    @Override
    RevocationRequest copy(List<Setting> changed) {
        return new RevocationRequest(changed);
    }
}
