package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.security.AlgorithmConstraints;
import java.security.cert.X509Certificate;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.x509.CertificateBuilder;

/** Which of a peer's keys and signatures are judged, under a trust manager that judges none. */
class TrustPathTest {
    private static final X509Certificate ROOT = Authority.ROOT.chain().getFirst();
    private static final Authority OLD = Authority.root("Old Root");
    private static final AlgorithmConstraints NO_SHA512 = new Forbidding("SHA512withECDSA", null);

    @Test
    void aCertificateInItsIssuersNameIsNotSelfSigned() throws Exception {
        Authority namesake = Authority.root("Test Root");
        Authority issued = new Authority(namesake.key(), List.of(reissue(namesake, Authority.ROOT), ROOT));

        assertThat(engines(issued, NO_SHA512).refuse().client().failure)
                .hasMessageStartingWith("The signature of CN=Test Root");
    }

    @Test
    void whatIsSentBeyondAnAnchorDoesNotCount() throws Exception {
        engines(crossSigned(), NO_SHA512).connect();
        engines(crossSigned(), new Forbidding(null, OLD.chain().getFirst().getPublicKey()))
                .connect();
    }

    @Test
    void anAnchorsKeyCountsInWhicheverCertificateItComes() throws Exception {
        assertThat(engines(crossSigned(), new Forbidding(null, ROOT.getPublicKey()))
                        .refuse()
                        .client()
                        .failure)
                .hasMessageStartingWith("The key of CN=Test Root");
    }

    /** Sends the root as the old root has signed it, and the old root. */
    private static Authority crossSigned() throws Exception {
        List<X509Certificate> chain = Authority.LOCALHOST.chain();
        X509Certificate old = OLD.chain().getFirst();
        return new Authority(
                Authority.LOCALHOST.key(), List.of(chain.get(0), chain.get(1), reissue(Authority.ROOT, OLD), old, old));
    }

    private static X509Certificate reissue(Authority subject, Authority issuer) throws Exception {
        try (Key key = Key.of(subject.key());
                Key signer = Key.of(issuer.key());
                Certificate above = Certificate.of(issuer.chain().getFirst());
                Certificate issued = CertificateBuilder.of(key)
                        .subject(subject.chain().getFirst().getSubjectX500Principal())
                        .digest("SHA512")
                        .issue(signer, above)) {
            return issued.toJdk();
        }
    }

    private static Engines engines(Authority server, AlgorithmConstraints constraints) {
        return Engines.of(OURS.context(null, Stack.plainTrust((_, _) -> {}, ROOT)), OURS.context(server))
                .client(p -> p.setAlgorithmConstraints(constraints));
    }
}
