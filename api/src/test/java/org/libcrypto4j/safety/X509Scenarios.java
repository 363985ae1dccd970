package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CRLReason;
import java.time.Instant;
import java.util.List;
import org.libcrypto4j.bindings.verify_h;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.Pkcs12Encoder;
import org.libcrypto4j.ui.UiHandler;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.x509.CertificateBuilder;
import org.libcrypto4j.x509.CertificateRequestBuilder;
import org.libcrypto4j.x509.CrlBuilder;
import org.libcrypto4j.x509.Holder;
import org.libcrypto4j.x509.InvalidChainException;
import org.libcrypto4j.x509.OcspRequest;
import org.libcrypto4j.x509.OcspResponder;
import org.libcrypto4j.x509.Purpose;
import org.libcrypto4j.x509.VerificationCallback;
import org.libcrypto4j.x509.VerificationRequest;
import org.libcrypto4j.x509.VerificationStep;
import org.libcrypto4j.x509.VerifiedChain;
import org.libcrypto4j.x509.Verifier;

final class X509Scenarios {
    private static final VerificationRequest WEB = VerificationRequest.of(Holder.SERVER.chain());

    private X509Scenarios() {}

    static List<Scenario> all(Path directory) throws IOException {
        Path roots = Holder.write(directory, Holder.ROOT.alone());
        List<Crl> clean = List.of(Holder.ISSUER.revoke());
        List<Crl> revoking = List.of(Holder.ISSUER.revoke(Holder.SERVER));
        OcspRequest question = ask().randomNonce();
        byte[] good = OcspResponder.answer(directory, question.toDer(), Holder.SERVER, "V", Holder.ISSUER, "-ndays", 1);
        byte[] revoked = OcspResponder.answer(directory, question.toDer(), Holder.SERVER, "R", Holder.ISSUER);
        Class<InvalidChainException> invalid = InvalidChainException.class;
        return List.of(
                new Scenario(
                        "every check",
                        () -> verify(
                                Verifier.builder()
                                        .trust(roots)
                                        .purpose(Purpose.TLS_SERVER)
                                        .crls(clean)
                                        .requireCrlForLeaf()
                                        .strict()
                                        .callback(VerificationStep::passed),
                                WEB.dnsName("web.example").ipAddress(InetAddress.ofLiteral("192.0.2.1")))),
                new Scenario(
                        "an OCSP request",
                        () -> assertThat(ask().randomNonce().toDer()).hasSameSizeAs(question.toDer())),
                new Scenario("an OCSP response", () -> verify(Holder.ROOT.trusted(), WEB.ocspResponse(good, question))),
                failing(
                        "OCSP for the leaf alone",
                        invalid,
                        () -> verify(Holder.ROOT.trusted(), WEB.ocspResponsesForChain(List.of(good)))),
                failing(
                        "a soft check of OCSP",
                        invalid,
                        () -> verify(
                                Holder.ROOT
                                        .trusted()
                                        .callback(step -> step.passed()
                                                || step.code() == verify_h.X509_V_ERR_OCSP_VERIFY_FAILED()),
                                WEB.ocspResponse(revoked))),
                new Scenario(
                        "the system's directory",
                        () -> verify(Holder.ROOT.trusted().trustSystemDirectory(), WEB)),
                failing("a stranger", invalid, () -> verify(Holder.STRANGER.trusted(), WEB)),
                failing(
                        "a wrong name",
                        invalid,
                        () -> verify(Holder.ROOT.trusted(), WEB.emailAddress("a@example.org"))),
                failing("no policy", invalid, () -> verify(Holder.ROOT.trusted().requirePolicy("1.2.3"), WEB)),
                failing(
                        "on a CRL",
                        invalid,
                        () -> verify(Holder.ROOT.trusted().requireCrlForLeaf(), WEB.crls(revoking))),
                failing("revoked by OCSP", invalid, () -> verify(Holder.ROOT.trusted(), WEB.ocspResponse(revoked))),
                failing(
                        "a callback that throws",
                        EOFException.class,
                        () -> verify(
                                Holder.ROOT.trusted().callback(_ -> {
                                    throw new EOFException();
                                }),
                                WEB)),
                failing(
                        "a missing file",
                        IOException.class,
                        Holder.ROOT.trusted().trust(directory.resolve("none"))::build),
                new Scenario("a self-signed certificate", X509Scenarios::selfSign),
                new Scenario("a request and its certificate", X509Scenarios::request),
                new Scenario("a CRL", X509Scenarios::revoke),
                failing("a bad extension", IOException.class, named().extension("keyUsage", "none")::selfSign),
                new Scenario("PKCS#12", X509Scenarios::pkcs12));
    }

    /** A verifier with a callback that misbehaves, and things to verify. Builders are for one thread. */
    static List<Object> subjects(Misuse misuse, boolean withBuilders) throws IOException {
        Bundle own = misuse.keep(Bundle.read(Documents.KEY));
        Certificate certificate =
                misuse.keep(Bundle.read(Documents.CERTIFICATE)).certificate();
        Verifier.Builder settings = Verifier.builder()
                .trust(List.of(certificate))
                .callback(misuse.mischief.implement(VerificationCallback.class));
        Key key = own.privateKey();
        Object other = switch (misuse.random.nextInt(withBuilders ? 7 : 3)) {
            case 0 -> VerificationRequest.of(certificate);
            case 1 -> OcspRequest.of(certificate, certificate);
            case 2 ->
                Pkcs12Encoder.of(misuse.keep(UiMethod.of("mischief", misuse.mischief.implement(UiHandler.class))))
                        .iterations(1)
                        .identity("own", key, List.of(certificate));
            case 3 -> CertificateBuilder.of(key).commonName("subject");
            case 4 -> CertificateRequestBuilder.of(key).commonName("subject");
            case 5 -> CrlBuilder.create();
            default -> settings;
        };
        return List.of(misuse.keep(settings.build()), key, certificate, other);
    }

    private static OcspRequest ask() throws IOException {
        return OcspRequest.of(Holder.SERVER.certificate(), Holder.ISSUER.certificate());
    }

    private static void verify(Verifier.Builder settings, VerificationRequest request) throws IOException {
        try (Verifier verifier = settings.build();
                VerifiedChain chain = verifier.verify(request)) {
            assertThat(chain.certificates()).isEqualTo(Holder.SERVER.chain());
        }
    }

    private static CertificateBuilder named() {
        return CertificateBuilder.of(Holder.SERVER.key()).commonName("a");
    }

    private static void selfSign() throws Exception {
        try (Certificate made =
                named().authority().extension("certificatePolicies", "1.2.3").selfSign()) {
            made.toJdk().verify(made.toJdk().getPublicKey());
            assertThat(made.toJdk().getNonCriticalExtensionOIDs()).hasSize(2);
        }
    }

    private static void request() throws Exception {
        try (CertificateRequest request = CertificateRequestBuilder.of(Holder.SERVER.key())
                        .server("a.example")
                        .sign();
                Certificate made = CertificateBuilder.of(request)
                        .copyAlternativeNames()
                        .issue(Holder.ROOT.key(), Holder.ROOT.certificate())) {
            made.toJdk().verify(Holder.ROOT.certificate().toJdk().getPublicKey());
            assertThat(made.toJdk().getSubjectAlternativeNames()).containsExactly(List.of(2, "a.example"));
        }
    }

    private static void revoke() throws Exception {
        CrlBuilder builder =
                CrlBuilder.create().revoke(Holder.ISSUER.certificate(), Instant.EPOCH, CRLReason.SUPERSEDED);
        try (Crl made = builder.issue(Holder.ROOT.key(), Holder.ROOT.certificate())) {
            made.toJdk().verify(Holder.ROOT.certificate().toJdk().getPublicKey());
            assertThat(made.toJdk().isRevoked(Holder.ISSUER.certificate().toJdk()))
                    .isTrue();
        }
    }

    private static void pkcs12() throws Exception {
        char[] secret = "secret".toCharArray();
        byte[] file;
        try (UiMethod passphrase = UiMethod.fixed(secret)) {
            file = Pkcs12Encoder.of(passphrase)
                    .iterations(1)
                    .identity("web", Holder.SERVER.key(), Holder.SERVER.chain())
                    .trust("other", Holder.STRANGER.certificate())
                    .encode();
        }
        KeyStore store = KeyStore.getInstance("PKCS12");
        assertThatCode(() -> store.load(new ByteArrayInputStream(file), secret)).doesNotThrowAnyException();
        assertThat(store.getKey("web", secret)).isNotNull();
        assertThat(store.getCertificateChain("web")).hasSize(3);
        assertThat(store.isCertificateEntry("other")).isTrue();
    }
}
