package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;

class PkiObjectTest {
    @Test
    void aCertificateAgreesWithOpenSslAndTheJdk() throws Exception {
        byte[] der = Fixtures.openssl("x509 -in leaf.pem -outform DER");
        try (Certificate certificate = Certificate.fromDer(der);
                Certificate converted = Certificate.of(certificate.toJdk());
                Key key = certificate.publicKey()) {
            assertThat(certificate.toDer()).isEqualTo(der);
            assertThat(certificate.toPem()).isEqualTo(Fixtures.bytes("leaf.pem"));
            assertThat(certificate.subject()).isEqualTo("CN=leaf,O=Example");
            assertThat(certificate.issuer()).isEqualTo("CN=Issuer");
            assertThat(certificate.serialNumber()).isEqualTo(0x80ff);
            assertThat(certificate.notBefore())
                    .isEqualTo(certificate.toJdk().getNotBefore().toInstant());
            assertThat(certificate.notAfter())
                    .isEqualTo(certificate.toJdk().getNotAfter().toInstant());
            assertThat(converted).isEqualTo(certificate).hasSameHashCodeAs(certificate);
            assertThat(key.toPem()).isEqualTo(Fixtures.openssl("pkey -in leaf.key -pubout"));
            assertThat(certificate.matches(key)).isTrue();
        }
    }

    @Test
    void aRequestAgreesWithOpenSsl() throws Exception {
        try (CertificateRequest request =
                        CertificateRequest.fromDer(Fixtures.openssl("req -in leaf.csr -outform DER"));
                CertificateRequest copy = CertificateRequest.borrow(request.segment());
                Key key = copy.publicKey()) {
            assertThat(copy.toPem()).isEqualTo(Fixtures.bytes("leaf.csr"));
            assertThat(copy.subject()).isEqualTo("CN=leaf,O=Example");
            assertThat(key.toPem()).isEqualTo(Fixtures.openssl("pkey -in leaf.key -pubout"));
        }
    }

    @Test
    void aCrlAgreesWithOpenSslAndTheJdk() throws Exception {
        try (Crl crl = Crl.fromDer(Fixtures.openssl("crl -in issuer.crl -outform DER"));
                Crl converted = Crl.of(crl.toJdk());
                Crl shared = Crl.borrow(converted.segment())) {
            assertThat(shared.toPem()).isEqualTo(Fixtures.bytes("issuer.crl"));
            assertThat(crl.issuer()).isEqualTo("CN=Issuer");
            assertThat(crl.thisUpdate()).isEqualTo(crl.toJdk().getThisUpdate().toInstant());
            assertThat(crl.nextUpdate()).contains(crl.toJdk().getNextUpdate().toInstant());
        }
    }

    @Test
    void aBorrowedCertificateOutlivesItsOwner() throws Exception {
        Certificate owner = Certificate.fromDer(Fixtures.openssl("x509 -in root.pem -outform DER"));
        try (Certificate borrowed = Certificate.borrow(owner.segment())) {
            owner.close();

            assertThat(borrowed.subject()).isEqualTo("CN=Root");
            assertThatThrownBy(owner::toDer).isInstanceOf(IllegalStateException.class);
            assertThatThrownBy(owner::subject).isInstanceOf(IllegalStateException.class);
        }
        assertThatThrownBy(() -> Certificate.borrow(NULL)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void derThatIsTooShortOrTooLongIsRefused() {
        byte[] der = Fixtures.openssl("x509 -in leaf.pem -outform DER");

        for (int length : new int[] {0, 1, der.length - 1, der.length + 1}) {
            assertThatThrownBy(() -> Certificate.fromDer(Arrays.copyOf(der, length)))
                    .isInstanceOf(OpenSslException.class)
                    .hasMessageStartingWith("Cannot parse the certificate");
        }
        assertThatThrownBy(() -> Key.fromDer(der)).hasMessageContaining("CERTIFICATE");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"RSA", "RSA-PSS", "EC", "Ed25519", "Ed448", "X25519", "DSA", "DH", "ML-DSA-65", "ML-KEM-768"})
    void aGeneratedKeyConvertsToOpenSslAndTheJdk(String algorithm) throws Exception {
        assumeTrue(!algorithm.startsWith("ML-") || OpenSsl.isAtLeast(3, 5));
        try (Key key = Key.generate(algorithm);
                Key half = key.publicKey();
                Key sharedKey = Key.borrow(key.segment());
                Key sharedHalf = Key.borrow(half.segment());
                Key viaJdk = Key.of(key.toJdkPrivateKey());
                Key halfViaJdk = Key.of(key.toJdkPublicKey())) {
            assertThat(key.algorithm()).isEqualToIgnoringCase(algorithm);
            assertThat(half.toPem()).isEqualTo(Fixtures.openssl("pkey -pubout", key.toPem()));
            assertThat(List.of(key, sharedKey, viaJdk)).allMatch(Key::isPrivate);
            assertThat(List.of(half, sharedHalf, halfViaJdk)).noneMatch(Key::isPrivate);
            assertThat(viaJdk.toJdkPublicKey().getEncoded()).isEqualTo(half.toDer());
            assertThat(halfViaJdk.toDer()).isEqualTo(half.toDer());
        }
    }

    @Test
    void generationTakesASizeAGroupAndAContext() throws Exception {
        try (Key rsa = Key.generate("RSA", 1024);
                Key dsa = Key.generate("DSA", 1024);
                Key ec = Key.generate("EC", "P-384")) {
            assertThat(rsa).hasToString("Key[RSA private key, 1024 bits]");
            assertThat(rsa.group()).isEmpty();
            assertThat(dsa.bits()).isEqualTo(1024);
            assertThat(ec.group()).contains("secp384r1");
        }
        LibraryContext bare = LibraryContext.builder().provider("base").build();
        assertThatThrownBy(() -> Key.generate("EC", Map.of(), bare)).hasMessageContaining("unsupported");
        assertThatThrownBy(() -> Key.generate("EC", 384)).hasMessageContaining("option bits");
        assertThatThrownBy(() -> Key.generate("EC", "P-999")).isInstanceOf(OpenSslException.class);
    }
}
