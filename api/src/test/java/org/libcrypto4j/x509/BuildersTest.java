package org.libcrypto4j.x509;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.cert.CRLReason;
import java.security.cert.CertPathValidator;
import java.security.cert.CertStore;
import java.security.cert.CertificateFactory;
import java.security.cert.CollectionCertStoreParameters;
import java.security.cert.PKIXParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CRLEntry;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.x500.RDN;
import org.bouncycastle.asn1.x500.X500Name;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PkiObject;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.SoftToken;

class BuildersTest {
    private static final Key KEY = Holder.SERVER.key();

    @TempDir
    Path directory;

    static Stream<String> signingKeys() {
        Stream<String> newer = OpenSsl.isAtLeast(3, 5) ? Stream.of("ML-DSA-65", "SLH-DSA-SHA2-128f") : Stream.empty();
        return Stream.concat(Stream.of("RSA", "RSA-PSS", "EC", "P-384", "P-521", "DSA", "Ed25519", "Ed448"), newer);
    }

    static Stream<String> otherKeys() {
        return OpenSsl.isAtLeast(3, 5) ? Stream.of("X25519", "DH", "ML-KEM-768") : Stream.of("X25519", "DH");
    }

    private static String text(String kind, PkiObject object) throws IOException {
        return Command.openssl(kind, "-noout", "-text")
                .input(object.toPem())
                .succeed()
                .text()
                .replaceAll("\\s+", " ");
    }

    private static X509Certificate issue(UnaryOperator<CertificateBuilder> settings) throws GeneralSecurityException {
        return Holder.ROOT.issue(KEY, settings).certificate().toJdk();
    }

    private void assertStrictlyValid(Certificate leaf, Certificate root, Object... options) {
        Command.openssl("verify", "-x509_strict", "-check_ss_sig", "-CAfile", Holder.write(directory, List.of(root)))
                .with(options)
                .input(leaf.toPem())
                .succeed();
    }

    private static void assertValidToTheJdk(Certificate leaf, Certificate root, Crl crl)
            throws GeneralSecurityException {
        PKIXParameters parameters = new PKIXParameters(Set.of(new TrustAnchor(root.toJdk(), null)));
        parameters.addCertStore(
                CertStore.getInstance("Collection", new CollectionCertStoreParameters(List.of(crl.toJdk()))));
        CertPathValidator.getInstance("PKIX")
                .validate(CertificateFactory.getInstance("X.509").generateCertPath(List.of(leaf.toJdk())), parameters);
    }

    @ParameterizedTest
    @MethodSource("signingKeys")
    void everyKeyTypeMakesAPkiThatOthersAccept(String type) throws Exception {
        try (Key key = type.startsWith("P-") ? Key.generate("EC", type) : Key.generate(type);
                Certificate ca = CertificateBuilder.of(key)
                        .commonName("Test CA")
                        .authority()
                        .selfSign();
                Certificate server =
                        CertificateBuilder.of(key).server("localhost", "::1").issue(key, ca);
                CertificateRequest request =
                        CertificateRequestBuilder.of(key).commonName("alice").sign();
                Certificate client = CertificateBuilder.of(request).client().issue(key, ca);
                Crl crl = CrlBuilder.create().issue(key, ca)) {
            Path crlFile = Holder.write(directory, List.of(crl));

            assertStrictlyValid(
                    server, ca, "-purpose", "sslserver", "-verify_hostname", "localhost", "-verify_ip", "::1");
            assertStrictlyValid(client, ca, "-purpose", "sslclient", "-crl_check", "-CRLfile", crlFile);
            if (!type.startsWith("SLH")) {
                assertValidToTheJdk(server, ca, crl);
                assertValidToTheJdk(client, ca, crl);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("otherKeys")
    void certifiesAKeyThatCannotSign(String type) throws Exception {
        try (Key key = Key.generate(type);
                Key publicKey = key.publicKey()) {
            Certificate certificate =
                    Holder.ROOT.issue(publicKey, it -> it.commonName(type)).certificate();

            assertStrictlyValid(certificate, Holder.ROOT.certificate());
            assertThat(text("x509", certificate))
                    .containsPattern("Key Usage: critical Key (Agreement|Encipherment) X509v3");
            assertThatIOException().isThrownBy(CertificateBuilder.of(key).commonName(type)::selfSign);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void signsWithAKeyThatStaysInAToken(String label) throws Exception {
        LibraryContext context = SoftToken.shared().context();
        try (Bundle held = SoftToken.shared().load(label);
                Certificate ca = CertificateBuilder.of(held.privateKey())
                        .context(context)
                        .commonName("Token")
                        .authority()
                        .selfSign();
                CertificateRequest request = CertificateRequestBuilder.of(held.privateKey())
                        .context(context)
                        .commonName("a")
                        .sign();
                Certificate leaf =
                        CertificateBuilder.of(request).context(context).issue(held.privateKey(), ca);
                Crl crl = CrlBuilder.create().context(context).issue(held.privateKey(), ca)) {
            assertStrictlyValid(leaf, ca);
            assertValidToTheJdk(leaf, ca, crl);
            assertThat(VerifierTest.code(
                            Verifier.builder().context(context).trust(List.of(ca)), VerificationRequest.of(leaf)))
                    .isZero();
        }
    }

    @Test
    void theContextDecidesWhatCanSign() throws IOException {
        LibraryContext noAlgorithms = LibraryContext.builder().provider("base").build();

        assertThatIOException()
                .isThrownBy(CertificateBuilder.of(KEY).commonName("a").context(noAlgorithms)::selfSign);
    }

    @Test
    void theDefaultsAreSafe() throws Exception {
        X509Certificate leaf = issue(it -> it.server("a.example"));

        assertThat(leaf.getBasicConstraints()).isEqualTo(-1);
        assertThat(leaf.getSerialNumber().toByteArray()).hasSize(20);
        assertThat(leaf.getSerialNumber())
                .isPositive()
                .isNotEqualTo(issue(it -> it.server("a.example")).getSerialNumber());
        assertThat(Duration.between(
                        leaf.getNotBefore().toInstant(), leaf.getNotAfter().toInstant()))
                .hasDays(365);
        assertThat(leaf.getSubjectX500Principal()).isEqualTo(new X500Principal("CN=a.example"));
        assertThat(leaf.getExtensionValue("2.5.29.14"))
                .isEqualTo(issue(it -> it.server("a").extension("subjectKeyIdentifier", "hash"))
                        .getExtensionValue("2.5.29.14"));
        try (Key large = Key.generate("EC", "P-384");
                Certificate certificate =
                        CertificateBuilder.of(large).commonName("a").selfSign()) {
            assertThat(certificate.toJdk().getSigAlgName()).isEqualTo("SHA384withECDSA");
        }
    }

    @Test
    void aHostTooLongForACommonNameLeavesTheSubjectEmpty() throws Exception {
        String host = "a".repeat(60) + ".example";
        Certificate leaf = Holder.ROOT.issue(it -> it.server(host)).certificate();

        assertThat(leaf.subject()).isEmpty();
        assertStrictlyValid(leaf, Holder.ROOT.certificate(), "-verify_hostname", host);
        assertValidToTheJdk(leaf, Holder.ROOT.certificate(), Holder.ROOT.revoke());
    }

    @ParameterizedTest
    @ValueSource(strings = {"Doe, John", "a\nO=b", "/CN=x/O=y", "a+OU=b", "$ENV::HOME %s", "#0403", "Zoë 名前 😀"})
    void aNameStaysOneName(String name) throws Exception {
        byte[] subject = issue(it -> it.subjectAttribute("C", "DE").commonName(name))
                .getSubjectX500Principal()
                .getEncoded();

        assertThat(X500Name.getInstance(subject).getRDNs())
                .noneMatch(RDN::isMultiValued)
                .extracting(part -> part.getFirst().getValue().toString())
                .containsExactly("DE", name);
    }

    @Test
    void anAlternativeNameStaysOneName() throws Exception {
        assertThat(issue(it -> it.commonName("a").emailAddress("a,DNS:b@example.org"))
                        .getSubjectAlternativeNames())
                .containsExactly(List.of(1, "a,DNS:b@example.org"));
        assertThatIllegalArgumentException().isThrownBy(() -> issue(it -> it.dnsName("a\nDNS:b")));
        assertThatIllegalArgumentException().isThrownBy(() -> issue(it -> it.commonName("a\0b")));
        assertThatIllegalArgumentException().isThrownBy(() -> issue(it -> it.commonName("a\uD800")));
    }

    @Test
    void typedExtensionsEqualOpenSslsOwn() throws Exception {
        X509Certificate typed = issue(it -> it.commonName("a")
                .authority(200)
                .keyUsage(KeyUsage.NON_REPUDIATION, KeyUsage.CERTIFICATE_SIGNING, KeyUsage.DECIPHER_ONLY)
                .server("a.example", "192.0.2.1")
                .emailAddress("a@example.org")
                .uri(URI.create("spiffe://example/a"))
                .extendedKeyUsage("1.2.3")
                .policy("1.2.4")
                .permitDomain("example")
                .excludeDomain("b.example")
                .crlLocation(URI.create("http://example/crl"))
                .ocspResponder(URI.create("http://example/ocsp"))
                .issuerLocation(URI.create("http://example/ca")));
        X509Certificate configured = issue(it -> it.commonName("a")
                .extension("basicConstraints", "critical,CA:TRUE,pathlen:200")
                .extension("keyUsage", "critical,nonRepudiation,keyCertSign,decipherOnly")
                .extension("subjectAltName", "DNS:a.example,IP:192.0.2.1,email:a@example.org,URI:spiffe://example/a")
                .extension("extendedKeyUsage", "serverAuth,1.2.3")
                .extension("certificatePolicies", "1.2.4")
                .extension("nameConstraints", "critical,permitted;DNS:example,excluded;DNS:b.example")
                .extension("crlDistributionPoints", "URI:http://example/crl")
                .extension("authorityInfoAccess", "OCSP;URI:http://example/ocsp,caIssuers;URI:http://example/ca")
                .extension("authorityKeyIdentifier", "keyid:always"));

        assertThat(extensions(typed)).hasSize(10).isEqualTo(extensions(configured));
    }

    private static Map<String, String> extensions(X509Certificate certificate) {
        Set<String> critical = certificate.getCriticalExtensionOIDs();
        return Stream.concat(critical.stream(), certificate.getNonCriticalExtensionOIDs().stream())
                .collect(Collectors.toMap(
                        oid -> oid,
                        oid -> critical.contains(oid) + HexFormat.of().formatHex(certificate.getExtensionValue(oid))));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "@section",
                "dirName:section",
                "ASN1:SEQUENCE:section",
                "fullname",
                "onlysomereasons",
                "relativename:section",
                "keyid:always,issuer:always",
                "language",
                "otherName:1.2",
                "permitted;",
                ""
            })
    void configurationThatPointsNowhereIsAnException(String value) {
        for (String name : List.of(
                "subjectAltName",
                "certificatePolicies",
                "nameConstraints",
                "issuingDistributionPoint",
                "crlDistributionPoints",
                "proxyCertInfo",
                "policyMappings",
                "authorityKeyIdentifier")) {

            Throwable thrown = catchThrowable(
                    CertificateRequestBuilder.of(KEY).commonName("a").extension(name, value)::sign);

            assertThat(thrown).as(name).isInstanceOf(OpenSslException.class);
        }
    }

    @Test
    void refusesWhatWouldMakeABadCertificate() throws IOException {
        Supplier<CertificateBuilder> named = () -> CertificateBuilder.of(KEY).commonName("a");

        assertThatIllegalStateException()
                .isThrownBy(named.get().dnsName("a").extension("subjectAltName", "DNS:b")::selfSign)
                .withMessageContaining("twice");
        assertThatIllegalStateException().isThrownBy(() -> issue(UnaryOperator.identity()));
        assertThatIllegalStateException()
                .isThrownBy(() -> issue(it -> it.dnsName("a").authority()));
        assertThatIOException().isThrownBy(CertificateBuilder.of(KEY).commonName("a".repeat(65))::selfSign);
        assertThatIllegalArgumentException().isThrownBy(() -> named.get().issue(KEY, Holder.ROOT.certificate()));
        assertThatIllegalArgumentException().isThrownBy(() -> named.get().serialNumber(BigInteger.ZERO));
        assertThatIllegalArgumentException().isThrownBy(() -> named.get().validity(Instant.EPOCH, Instant.MAX));
        assertThatIllegalArgumentException().isThrownBy(() -> named.get().extension("1.2.3", false, new byte[] {4, 9}));
        try (Key publicKey = KEY.publicKey()) {
            assertThatIllegalArgumentException()
                    .isThrownBy(CertificateBuilder.of(publicKey).commonName("a")::selfSign);
        }
    }

    @Test
    void timesOnBothSidesOf2050Survive() throws Exception {
        Instant start = Instant.parse("2049-12-31T23:59:59Z");
        Instant end = Instant.parse("9999-12-31T23:59:59Z");
        X509Certificate leaf =
                issue(it -> it.commonName("a").validity(start, end).serialNumber(BigInteger.valueOf(128)));

        assertThat(List.of(leaf.getNotBefore().toInstant(), leaf.getNotAfter().toInstant()))
                .containsExactly(start, end);
        assertThat(leaf.getSerialNumber()).isEqualTo(128);
    }

    @Test
    void aRequestGetsOnlyWhatTheIssuerGrants() throws Exception {
        byte[] greedy = Command.openssl("req", "-new", "-key", Holder.SERVER.file(directory), "-subj", "/O=Us/CN=web")
                .with("-addext", "basicConstraints=CA:TRUE", "-addext", "subjectAltName=DNS:a,DNS:b", "-outform", "DER")
                .succeed()
                .bytes();
        Holder ca = Holder.ROOT;
        try (CertificateRequest request = CertificateRequest.fromDer(greedy);
                Certificate plain = CertificateBuilder.of(request).issue(ca.key(), ca.certificate());
                Certificate named = CertificateBuilder.of(request)
                        .commonName("other")
                        .dnsName("b")
                        .copyAlternativeNames()
                        .issue(ca.key(), ca.certificate())) {
            assertThat(plain.subject()).isEqualTo("CN=web,O=Us");
            assertThat(plain.matches(KEY)).isTrue();
            assertThat(plain.toJdk().getSubjectAlternativeNames()).isNull();
            assertThat(named.subject()).isEqualTo("CN=other");
            assertThat(named.toJdk().getSubjectAlternativeNames()).containsExactly(List.of(2, "b"), List.of(2, "a"));
            assertThat(named.toJdk().getBasicConstraints()).isEqualTo(-1);
        }
        greedy[greedy.length - 1] ^= 1;
        try (CertificateRequest forged = CertificateRequest.fromDer(greedy)) {
            assertThatIOException()
                    .isThrownBy(() -> CertificateBuilder.of(forged).issue(ca.key(), ca.certificate()))
                    .withMessageContaining("request's signature");
        }
    }

    @Test
    void theCommandReadsOurRequest() throws IOException {
        try (CertificateRequest request = CertificateRequestBuilder.of(KEY)
                .server("a.example", "b.example")
                .sign()) {
            Command.Result verdict = Command.openssl("req", "-verify", "-noout")
                    .input(request.toPem())
                    .succeed();

            assertThat(verdict.text() + verdict.errors()).contains("verify OK");
            assertThat(text("req", request)).contains("DNS:a.example, DNS:b.example", "TLS Web Server Authentication");
        }
    }

    @Test
    void aCrlHoldsItsEntries() throws Exception {
        Instant time = Instant.parse("2024-02-29T12:00:00Z");
        CrlBuilder builder = CrlBuilder.create()
                .revoke(Holder.SERVER.certificate(), time, CRLReason.PRIVILEGE_WITHDRAWN)
                .revoke(BigInteger.TWO, time, CRLReason.UNSPECIFIED)
                .number(BigInteger.valueOf(42))
                .validityDays(3);
        try (Crl crl = builder.issue(Holder.ISSUER.key(), Holder.ISSUER.certificate())) {
            X509CRLEntry entry = crl.toJdk()
                    .getRevokedCertificate(Holder.SERVER.certificate().toJdk());

            assertThat(entry.getRevocationReason()).isEqualTo(CRLReason.PRIVILEGE_WITHDRAWN);
            assertThat(entry.getRevocationDate()).isEqualTo(time);
            assertThat(crl.toJdk().getRevokedCertificate(BigInteger.TWO).hasExtensions())
                    .isFalse();
            assertThat(crl.nextUpdate()).contains(crl.thisUpdate().plus(Duration.ofDays(3)));
            assertThat(text("crl", crl)).contains("Version 2", "CRL Number: 42", "Authority Key Identifier");
        }
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder.issue(Holder.ROOT.key(), Holder.ROOT.certificate()));
    }

    // Just after a second has begun, C's clock is still in the last one.
    @Test
    void aCrlHoldsAtOnce() throws Throwable {
        Linker linker = Linker.nativeLinker();
        MethodHandle time = linker.downcallHandle(
                linker.defaultLookup().findOrThrow("time"),
                FunctionDescriptor.of(ValueLayout.JAVA_LONG, ValueLayout.JAVA_LONG));
        Instant second = Instant.now().plusMillis(1100).truncatedTo(ChronoUnit.SECONDS);
        Thread.sleep(Duration.between(Instant.now(), second.minusMillis(100)));
        do {
            try (Crl crl = CrlBuilder.create().issue(Holder.ISSUER.key(), Holder.ISSUER.certificate())) {

                assertThat(crl.thisUpdate().getEpochSecond()).isLessThanOrEqualTo((long) time.invokeExact(0L));
            }
        } while (Instant.now().isBefore(second.plusMillis(20)));
    }

    @Test
    void aCaThatIsDescribedByConfigurationCanIssue() {
        Holder ca =
                Holder.ROOT.issue(it -> it.commonName("Configured").extension("basicConstraints", "critical,CA:TRUE"));

        assertStrictlyValid(ca.issue(it -> it.server("web.example")).certificate(), ca.certificate(), "-partial_chain");
    }

    @Test
    void aNameAndItsNumberAreTheSameIdentifier() throws Exception {
        Certificate stamper = Holder.ROOT
                .issue(it -> it.commonName("Clock")
                        .extendedKeyUsage("1.3.6.1.5.5.7.3.8")
                        .policy("anyPolicy")
                        .policy("2.5.29.32.0"))
                .certificate();
        Certificate twice = Holder.ROOT
                .issue(it -> it.server("a").extendedKeyUsage("1.3.6.1.5.5.7.3.1"))
                .certificate();

        assertStrictlyValid(stamper, Holder.ROOT.certificate(), "-purpose", "timestampsign");
        assertThat(Der.of(Der.of(stamper.toJdk().getExtensionValue("2.5.29.32")).content())
                        .fields())
                .hasSize(1);
        assertThat(twice.toJdk().getExtendedKeyUsage()).hasSize(1);
    }
}
