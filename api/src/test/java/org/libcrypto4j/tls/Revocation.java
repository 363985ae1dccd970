package org.libcrypto4j.tls;

import java.time.Instant;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.bouncycastle.cert.ocsp.BasicOCSPRespBuilder;
import org.bouncycastle.cert.ocsp.CertificateID;
import org.bouncycastle.cert.ocsp.CertificateStatus;
import org.bouncycastle.cert.ocsp.OCSPRespBuilder;
import org.bouncycastle.cert.ocsp.RespID;
import org.bouncycastle.cert.ocsp.RevokedStatus;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.operator.jcajce.JcaDigestCalculatorProviderBuilder;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.x509.CrlBuilder;
import org.libcrypto4j.x509.Verifier;

/** What an authority says of the certificates that it has issued. */
final class Revocation {
    private Revocation() {}

    /** Trusts the root, under a CRL of its own that lists {@code revoked}. */
    static Verifier.Builder verifier(Authority root, Handles handles, Authority... revoked) throws Exception {
        Certificate anchor = handles.own(Certificate.of(root.chain().getFirst()));
        CrlBuilder list = CrlBuilder.create();
        for (Authority each : revoked) {
            list.revoke(
                    each.chain().getFirst().getSerialNumber(),
                    Instant.now().minusSeconds(60),
                    java.security.cert.CRLReason.KEY_COMPROMISE);
        }
        Crl crl = handles.own(list.issue(handles.own(Key.of(root.key())), anchor));
        return Verifier.builder().trust(List.of(anchor)).crls(List.of(crl)).requireCrlForLeaf();
    }

    static byte[] response(Authority issuer, Authority leaf, boolean good) throws Exception {
        var signer = new JcaX509CertificateHolder(issuer.chain().getFirst());
        var sha1 = new JcaDigestCalculatorProviderBuilder().build().get(CertificateID.HASH_SHA1);
        Date now = Date.from(Instant.now());
        var basic = new BasicOCSPRespBuilder(new RespID(signer.getSubject()))
                .addResponse(
                        new CertificateID(sha1, signer, leaf.chain().getFirst().getSerialNumber()),
                        good ? CertificateStatus.GOOD : new RevokedStatus(now, CRLReason.keyCompromise),
                        now,
                        Date.from(Instant.now().plusSeconds(3600)))
                .build(new JcaContentSignerBuilder("SHA256withECDSA").build(issuer.key()), null, now);
        return new OCSPRespBuilder().build(OCSPRespBuilder.SUCCESSFUL, basic).getEncoded();
    }
}
