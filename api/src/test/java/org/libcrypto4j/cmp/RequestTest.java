package org.libcrypto4j.cmp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.cmp.Outcomes.enroll;
import static org.libcrypto4j.cmp.Outcomes.failure;
import static org.libcrypto4j.cmp.Party.DEVICE;
import static org.libcrypto4j.cmp.Party.ISSUER;
import static org.libcrypto4j.cmp.Party.RENEWED;
import static org.libcrypto4j.cmp.Party.ROOT;
import static org.libcrypto4j.cmp.Party.STRANGER;
import static org.libcrypto4j.cmp.Party.WEB;
import static org.libcrypto4j.cmp.Party.request;

import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.URI;
import java.security.cert.CRLReason;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1Integer;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.DERSequence;
import org.bouncycastle.asn1.DERUTF8String;
import org.bouncycastle.asn1.cmp.CMPObjectIdentifiers;
import org.bouncycastle.asn1.cmp.PBMParameter;
import org.bouncycastle.asn1.cmp.PKIHeader;
import org.bouncycastle.asn1.cmp.RevDetails;
import org.bouncycastle.asn1.cmp.RevReqContent;
import org.bouncycastle.asn1.crmf.CertId;
import org.bouncycastle.asn1.crmf.CertTemplate;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.x509.CertificatePolicies;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import org.bouncycastle.cert.crmf.CertificateRequestMessage;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.operator.jcajce.JcaContentVerifierProviderBuilder;
import org.bouncycastle.pkcs.jcajce.JcaPKCS10CertificationRequestBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.x509.CertificateRequestBuilder;

/** What goes on the wire, as Bouncy Castle reads it. */
class RequestTest {
    private final Responder server = new Responder();

    @Test
    void theTemplateHasAllThatWasAskedFor() throws Exception {
        enroll(
                server.client(),
                EnrollmentRequest.initialization(DEVICE.key())
                        .subject(new X500Principal("CN=Zoë 100%s,O=Example"))
                        .issuer(ISSUER.name())
                        .validityDays(10)
                        .dnsName("a".repeat(200) + ".example")
                        .ipAddress(InetAddress.ofLiteral("2001:db8::1"))
                        .emailAddress("zoe@example.org")
                        .uri(URI.create("spiffe://example/web"))
                        .criticalAlternativeNames()
                        .extension("keyUsage", "critical,digitalSignature")
                        .extension("1.2.3.4", false, new byte[] {5, 0})
                        .policy("1.2.3.5")
                        .criticalPolicies());
        CertTemplate template = server.template();
        assertThat(new X500Principal(template.getSubject().getEncoded())).hasToString("CN=Zoë 100%s, O=Example");
        assertThat(template.getIssuer()).isEqualTo(ISSUER.holder().getSubject());
        assertThat(Duration.between(
                        template.getValidity().getNotBefore().getDate().toInstant(),
                        template.getValidity().getNotAfter().getDate().toInstant()))
                .hasDays(10);
        assertThat(alternativeNames())
                .containsExactly(
                        new GeneralName(GeneralName.dNSName, "a".repeat(200) + ".example"),
                        new GeneralName(GeneralName.iPAddress, "2001:db8::1"),
                        new GeneralName(GeneralName.rfc822Name, "zoe@example.org"),
                        new GeneralName(GeneralName.uniformResourceIdentifier, "spiffe://example/web"));
        Extensions extensions = template.getExtensions();
        assertThat(extensions.getCriticalExtensionOIDs())
                .containsExactlyInAnyOrder(
                        Extension.subjectAlternativeName, Extension.keyUsage, Extension.certificatePolicies);
        assertThat(KeyUsage.fromExtensions(extensions)).isEqualTo(new KeyUsage(KeyUsage.digitalSignature));
        assertThat(extensions
                        .getExtension(new ASN1ObjectIdentifier("1.2.3.4"))
                        .getExtnValue()
                        .getOctets())
                .containsExactly(5, 0);
        assertThat(CertificatePolicies.fromExtensions(extensions)
                        .getPolicyInformation()[0]
                        .getPolicyIdentifier())
                .hasToString("1.2.3.5");
        assertThat(new CertificateRequestMessage(server.certificateRequest())
                        .isValidSigningKeyPOP(new JcaContentVerifierProviderBuilder()
                                .build(DEVICE.pair().getPublic())))
                .isTrue();
    }

    @Test
    void eachPartComesFromTheFirstSourceThatHasItAndOnlyOnce() throws Exception {
        try (CertificateRequest csr = CertificateRequestBuilder.of(DEVICE.key())
                .commonName("Asked")
                .dnsName("csr.example")
                .policy("1.2.3.1")
                .sign()) {
            CmpClient.Builder signed =
                    server.client().credentials(DEVICE.credentials()).trust(ROOT.alone());
            EnrollmentRequest plain = EnrollmentRequest.certification(DEVICE.key());
            Map<EnrollmentRequest, String> expected = Map.of(
                    plain,
                    "CN=Device [2: old.example]",
                    plain.dnsName("set.example"),
                    "CN=Device [2: set.example]",
                    plain.csr(csr),
                    "CN=Asked [2: csr.example]",
                    EnrollmentRequest.keyUpdate(DEVICE.key()).csr(csr),
                    "CN=Asked [2: csr.example]",
                    plain.csr(csr).dnsName("set.example").policy("1.2.3.2"),
                    "CN=Asked [2: set.example]",
                    plain.oldCertificate(WEB.certificate()).dnsName("set.example"),
                    "CN=Web [2: set.example]",
                    plain.csr(csr).subject(new X500Principal("CN=Set")),
                    "CN=Set [2: csr.example]");
            for (Map.Entry<EnrollmentRequest, String> each : expected.entrySet()) {
                enroll(signed, each.getKey());

                // Bouncy Castle refuses a repeated extension.
                assertThat(server.template().getSubject() + " " + List.of(alternativeNames()))
                        .isEqualTo(each.getValue());
            }
            assertThatIllegalArgumentException()
                    .isThrownBy(() ->
                            enroll(signed, plain.policy("1.2.3").extension("2.5.29.32", false, new byte[] {0x30, 0})));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"1.2.840.113549.1.9.14", "1.3.6.1.4.1.311.2.1.14"})
    void theNamesOfACsrAreTakenFromEitherAttributeAndCanBeMadeCritical(String attribute) throws Exception {
        byte[] names = new GeneralNames(new GeneralName(GeneralName.dNSName, "csr.example")).getEncoded();
        byte[] der = new JcaPKCS10CertificationRequestBuilder(
                        new X500Principal("CN=Asked"), DEVICE.key().toJdkPublicKey())
                .addAttribute(
                        new ASN1ObjectIdentifier(attribute),
                        new Extensions(new Extension(Extension.subjectAlternativeName, false, names)))
                .build(new JcaContentSignerBuilder("SHA256withECDSA")
                        .build(DEVICE.key().toJdkPrivateKey()))
                .getEncoded();
        try (CertificateRequest csr = CertificateRequest.fromDer(der)) {
            enroll(
                    server.client(),
                    EnrollmentRequest.certification(DEVICE.key()).csr(csr).criticalAlternativeNames());
        }

        assertThat(server.template().getExtensions().getExtension(Extension.subjectAlternativeName))
                .isEqualTo(new Extension(Extension.subjectAlternativeName, true, names));
    }

    @Test
    void oneTransactionLeavesNothingForTheNext() throws Exception {
        try (CmpClient client = server.client().build()) {
            client.enroll(request().dnsName("first.example").policy("1.2.3").validityDays(1))
                    .close();
            client.enroll(request()).close();
        }
        assertThat(server.template().getExtensions()).isNull();
        assertThat(server.template().getValidity()).isNull();
        assertThat(server.requests.stream()
                        .map(request -> request.getHeader().getTransactionID())
                        .distinct())
                .hasSize(2);
    }

    @Test
    void renewsWithTheCertificateThatASecretObtained() throws Exception {
        try (CmpClient client = server.client().trust(ROOT.alone()).build()) {
            BigInteger serial;
            try (Enrollment first = client.enroll(request())) {
                serial = first.certificate().serialNumber();
                client.setCredentials(CmpCredentials.certificate(first.certificate(), DEVICE.key(), first.chain()));
            }
            try (Enrollment second = client.enroll(EnrollmentRequest.keyUpdate(RENEWED.key()))) {
                assertThat(second.certificate().matches(RENEWED.key())).isTrue();
                assertThat(second.certificate().subject()).isEqualTo("CN=Device");
            }
            ASN1Encodable oldId = server.certificateRequest()
                    .getCertReq()
                    .getControls()
                    .toAttributeTypeAndValueArray()[0]
                    .getValue();
            assertThat(CertId.getInstance(oldId).getSerialNumber().getValue()).isEqualTo(serial);
            assertThat(sentCertificates()).containsExactly("CN=Device", "CN=Issuer");

            client.setCredentials(WEB.credentials());
            client.ask(GeneralRequest.of());
            assertThat(sentCertificates()).containsExactly("CN=Web");
        }
    }

    @Test
    void takesDefaultsFromAnOldCertificateOrACsr() throws Exception {
        EnrollmentRequest update = EnrollmentRequest.keyUpdate(RENEWED.key()).oldCertificate(DEVICE.certificate());
        enroll(server.client(), update);
        assertThat(alternativeNames()).containsExactly(new GeneralName(GeneralName.dNSName, "old.example"));
        enroll(server.client(), update.withoutOldAlternativeNames());
        assertThat(server.template().getExtensions()).isNull();
        try (CertificateRequest csr = WEB.csr()) {
            enroll(
                    server.client(),
                    EnrollmentRequest.certification(RENEWED.key()).csr(csr));
        }
        assertThat(server.template().getSubject()).hasToString("CN=Web");
    }

    @Test
    void theHeaderHasAllThatWasAskedFor() throws Exception {
        byte[] nonce = "sixteen bytes ok".getBytes(US_ASCII);
        ASN1Encodable profile = new DERSequence(new DERUTF8String("web"));
        enroll(
                server.client()
                        .recipient(ISSUER.name())
                        .extraCertificates(STRANGER.alone())
                        .passwordMac("SHA512", "SHA2-256"),
                request()
                        .transactionId(new byte[] {1, 2, 3})
                        .insecureSenderNonce(nonce)
                        .generalInfo(InfoTypeAndValue.of(
                                "1.3.6.1.5.5.7.4.21", profile.toASN1Primitive().getEncoded())));
        PKIHeader header = server.requests.getFirst().getHeader();
        assertThat(header.getRecipient().getName()).hasToString("CN=Issuer");
        assertThat(header.getSenderKID().getOctets()).asString(UTF_8).isEqualTo("device-7");
        assertThat(header.getTransactionID().getOctets()).containsExactly(1, 2, 3);
        assertThat(header.getSenderNonce().getOctets()).isEqualTo(nonce);
        assertThat(server.requests.getLast().getHeader().getSenderNonce().getOctets())
                .isNotEqualTo(nonce);
        assertThat(header.getGeneralInfo()[0].getInfoValue()).isEqualTo(profile);
        PBMParameter mac = PBMParameter.getInstance(header.getProtectionAlg().getParameters());
        assertThat(mac.getOwf().getAlgorithm()).isEqualTo(NISTObjectIdentifiers.id_sha512);
        assertThat(mac.getMac().getAlgorithm()).isEqualTo(PKCSObjectIdentifiers.id_hmacWithSHA256);
        assertThat(sentCertificates()).containsExactly("CN=Stranger");
    }

    @Test
    void signsWithTheChosenDigestAndBuildsItsChainFromIntermediates() throws Exception {
        enroll(server.client()
                .credentials(CmpCredentials.certificate(DEVICE.certificate(), DEVICE.key()))
                .intermediates(List.of(STRANGER.certificate(), ISSUER.certificate()))
                .trust(ROOT.alone())
                .digest("SHA384"));
        assertThat(server.requests.getFirst().getHeader().getProtectionAlg().getAlgorithm())
                .isEqualTo(X9ObjectIdentifiers.ecdsa_with_SHA384);
        assertThat(sentCertificates()).containsExactly("CN=Device", "CN=Issuer");
    }

    @ParameterizedTest
    @CsvSource({"RA_VERIFIED, 0", "SIGNATURE, 1", "KEY_ENCIPHERMENT, 2"})
    void sendsTheChosenProof(ProofOfPossession method, int type) throws Exception {
        enroll(server.client(), request().proofOfPossession(method));
        assertThat(server.certificateRequest().getPop().getType()).isEqualTo(type);
    }

    @Test
    void aPublicKeyIsEnoughOnlyWithoutAProof() throws Exception {
        try (Key key = DEVICE.key().publicKey()) {
            EnrollmentRequest request = EnrollmentRequest.initialization(key);
            assertThat(failure(Reason.INVALID_REQUEST, () -> enroll(server.client(), request)))
                    .hasMessageContaining("needs the private key");
            enroll(server.client(), request.proofOfPossession(ProofOfPossession.RA_VERIFIED));
        }
    }

    @Test
    void aKeyThatCannotSignSaysSo() throws Exception {
        try (Key key = Key.generate("X25519")) {
            assertThat(failure(
                            Reason.INVALID_REQUEST,
                            () -> enroll(server.client(), EnrollmentRequest.initialization(key))))
                    .hasMessageContaining("key of type X25519");
        }
        assertThat(server.requests).isEmpty();
    }

    @Test
    void anEdwardsKeyProtectsMessagesOrNamesTheVersionThatCan() throws Exception {
        try (Key key = Key.generate("ED25519");
                CmpClient client = server.client().trust(ROOT.alone()).build();
                Enrollment result = client.enroll(EnrollmentRequest.initialization(key))) {
            client.setCredentials(CmpCredentials.certificate(result.certificate(), key));
            if (OpenSsl.isAtLeast(3, 2)) {
                assertThat(client.ask(GeneralRequest.of())).isEmpty();
            } else {
                assertThatThrownBy(() -> client.ask(GeneralRequest.of()))
                        .isInstanceOf(UnsupportedOperationException.class)
                        .hasMessageContainingAll("ED25519", "OpenSSL 3.2");
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"UNSPECIFIED, 0", "KEY_COMPROMISE, 1", "CERTIFICATE_HOLD, 6", "REMOVE_FROM_CRL, 8", "AA_COMPROMISE, 10"
    })
    void revokesWithAReason(CRLReason reason, int code) throws Exception {
        RevDetails details = revoke(RevocationRequest.of(DEVICE.certificate()).reason(reason));
        assertThat(details.getCertDetails().getSerialNumber().getValue())
                .isEqualTo(DEVICE.holder().getSerialNumber());
        assertThat(details.getCrlEntryDetails()
                        .getExtension(Extension.reasonCode)
                        .getExtnValue()
                        .getOctets())
                .containsExactly(10, 1, code);
    }

    @Test
    void revokesByCsr() throws Exception {
        try (CertificateRequest csr = WEB.csr()) {
            RevDetails details = revoke(RevocationRequest.of(csr));
            assertThat(details.getCertDetails().getPublicKey())
                    .isEqualTo(WEB.holder().getSubjectPublicKeyInfo());
            assertThat(details.getCrlEntryDetails()).isNull();
        }
    }

    @Test
    void revokesBySerialNumberOrNamesTheVersionThatCan() throws Exception {
        BigInteger serial = BigInteger.ONE.shiftLeft(159);
        if (OpenSsl.isAtLeast(3, 2)) {
            assertThat(revoke(RevocationRequest.of(ISSUER.name(), serial))
                            .getCertDetails()
                            .getSerialNumber()
                            .getValue())
                    .isEqualTo(serial);
        } else {
            assertThatThrownBy(() -> RevocationRequest.of(ISSUER.name(), serial))
                    .isInstanceOf(UnsupportedOperationException.class)
                    .hasMessageContaining("3.2");
        }
    }

    @Test
    void itemsOfEveryShapeComeBackAsTheyWent() throws Exception {
        InfoTypeAndValue[] items = {
            InfoTypeAndValue.of("id-it-signKeyPairTypes"),
            InfoTypeAndValue.of("id-it-caProtEncCert", ROOT.holder().getEncoded()),
            InfoTypeAndValue.of("2.999.18446744073709551616", new DERUTF8String("x".repeat(70_000)).getEncoded())
        };
        assertThat(items[1].type()).isEqualTo(CMPObjectIdentifiers.it_caProtEncCert.getId());
        try (CmpClient client = server.client().build()) {
            assertThat(client.ask(GeneralRequest.of(items))).containsExactly(items);
        }
    }

    @Test
    void refusesValuesThatAreWrongBeforeSendingAnything() throws Exception {
        byte[] integer = new ASN1Integer(1).getEncoded();
        for (EnrollmentRequest request : List.of(
                request().generalInfo(InfoTypeAndValue.of("id-it-caProtEncCert", integer)),
                request().generalInfo(InfoTypeAndValue.of("1.2.3", new byte[] {5, 0, 0})),
                request().generalInfo(InfoTypeAndValue.of("1.2.3", new byte[0])),
                request().extension("keyUsage", "flying"),
                request().extension("noSuchExtension", "x"),
                request().extension("subjectKeyIdentifier", "hash"),
                request().extension("authorityKeyIdentifier", "keyid:always"),
                request().extension("certificatePolicies", "@section"),
                request().extension("subjectAltName", "@section"),
                request().extension("subjectAltName", "dirName:section"),
                request().extension("subjectAltName", "DNS:a.example").dnsName("b.example"))) {
            assertThatIllegalArgumentException().isThrownBy(() -> enroll(server.client(), request));
        }
        assertThat(server.requests).isEmpty();
    }

    @Test
    void refusesArgumentsThatAreWrongAtOnce() throws Exception {
        assertThatIllegalArgumentException().isThrownBy(() -> request().dnsName("bücher.example"));
        assertThatIllegalArgumentException().isThrownBy(() -> request().dnsName("a\0.example"));
        assertThatIllegalArgumentException().isThrownBy(() -> request().policy("1..2"));
        assertThatIllegalArgumentException().isThrownBy(() -> request().validityDays(0));
        assertThatIllegalArgumentException().isThrownBy(() -> request().insecureSenderNonce(new byte[15]));
        assertThatIllegalArgumentException().isThrownBy(() -> CmpCredentials.secret("device", new char[0]));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> CmpCredentials.certificate(DEVICE.certificate(), WEB.key()));
        assertThatIllegalArgumentException().isThrownBy(() -> server.client().totalTimeout(Duration.ZERO));
        assertThatIllegalStateException()
                .isThrownBy(() -> CmpClient.builder(server).build())
                .withMessageContaining("credentials");
        assertThatIOException()
                .isThrownBy(() -> server.client().digest("SHA999").build())
                .withMessageContaining("SHA999");
        try (CertificateRequest csr = DEVICE.csr()) {
            assertThatIllegalStateException()
                    .isThrownBy(() -> EnrollmentRequest.pkcs10(csr).dnsName("lost.example"));
        }
    }

    private RevDetails revoke(RevocationRequest request) throws IOException {
        try (CmpClient client = server.client().build()) {
            assertThat(client.revoke(request)).isEqualTo(CmpStatus.ACCEPTED);
        }
        return ((RevReqContent) server.requests.getLast().getBody().getContent()).toRevDetailsArray()[0];
    }

    private GeneralName[] alternativeNames() {
        return GeneralNames.fromExtensions(server.template().getExtensions(), Extension.subjectAlternativeName)
                .getNames();
    }

    private List<String> sentCertificates() {
        return Stream.of(server.requests.getLast().getExtraCerts())
                .map(certificate -> certificate.getX509v3PKCert().getSubject().toString())
                .toList();
    }
}
