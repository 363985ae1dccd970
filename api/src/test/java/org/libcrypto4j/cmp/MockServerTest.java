package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.cmp.Outcomes.enroll;
import static org.libcrypto4j.cmp.Outcomes.failure;
import static org.libcrypto4j.cmp.Outcomes.rejection;
import static org.libcrypto4j.cmp.Party.DEVICE;
import static org.libcrypto4j.cmp.Party.ISSUER;
import static org.libcrypto4j.cmp.Party.KEY_AUTHORITY;
import static org.libcrypto4j.cmp.Party.NO_SIGNER;
import static org.libcrypto4j.cmp.Party.RENEWED;
import static org.libcrypto4j.cmp.Party.ROOT;
import static org.libcrypto4j.cmp.Party.SECRET;
import static org.libcrypto4j.cmp.Party.SERVER;
import static org.libcrypto4j.cmp.Party.STRANGER;
import static org.libcrypto4j.cmp.Party.request;
import static org.libcrypto4j.cmp.Party.secret;

import java.net.http.HttpClient;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.testing.CmpMockServer;

/** Against {@code openssl cmp -port}, which always issues the certificate of {@link Party#DEVICE}. */
class MockServerTest {
    @TempDir
    Path directory;

    private final List<CmpMockServer> servers = new ArrayList<>();
    private final List<String> sent = new CopyOnWriteArrayList<>();

    @AfterEach
    void stopServers() {
        servers.forEach(CmpMockServer::close);
    }

    @Test
    void enrollsWithASecret() throws Exception {
        var builder = withSecret(
                "-rsp_capubs", ROOT.certificateFile(directory), "-rsp_extracerts", ISSUER.certificateFile(directory));
        try (CmpClient client = builder.build();
                Enrollment result = client.enroll(request())) {
            assertThat(result.certificate()).isEqualTo(DEVICE.certificate());
            assertThat(result.chain()).isEqualTo(ISSUER.alone());
            assertThat(result.caCertificates()).isEqualTo(ROOT.alone());
            assertThat(result.extraCertificates()).isEqualTo(ISSUER.alone());
            assertThat(result.status()).isEqualTo(CmpStatus.ACCEPTED);
            assertThat(result.serverCertificate()).isEmpty();
            assertThat(result.generatedKey()).isEmpty();
        }
        assertThat(sent).containsExactly("IR", "CERTCONF");
    }

    @Test
    void runsEveryKindOfTransactionWithOneClient() throws Exception {
        InfoTypeAndValue item = InfoTypeAndValue.of("1.2.3.4", new byte[] {2, 1, 42});
        try (CmpClient client = signedBy(SERVER).trust(ROOT.alone()).build();
                CertificateRequest csr = DEVICE.csr()) {
            for (EnrollmentRequest request : List.of(
                    request(),
                    EnrollmentRequest.certification(DEVICE.key()),
                    EnrollmentRequest.keyUpdate(DEVICE.key()),
                    EnrollmentRequest.pkcs10(csr))) {
                try (Enrollment result = client.enroll(request)) {
                    assertThat(result.certificate()).isEqualTo(DEVICE.certificate());
                    assertThat(result.serverCertificate().orElse(null))
                            .isEqualTo(OpenSsl.isAtLeast(3, 2) ? SERVER.certificate() : null);
                }
            }
            assertThat(client.revoke(RevocationRequest.of(DEVICE.certificate())))
                    .isEqualTo(CmpStatus.ACCEPTED);
            assertThat(client.ask(GeneralRequest.of(item))).containsExactly(item);
        }
        assertThat(sent)
                .filteredOn(type -> !type.equals("CERTCONF"))
                .containsExactly("IR", "CR", "KUR", "P10CR", "RR", "GENM");
    }

    @Test
    void pollsUntilTheCertificateIsReady() throws Exception {
        enroll(withSecret("-poll_count", 3, "-check_after", 0));
        // Newer servers delay their answer to the confirmation too.
        assertThat(sent).startsWith("IR", "POLLREQ", "POLLREQ", "POLLREQ", "CERTCONF");
    }

    @Test
    void pollsForAPkcs10Request() throws Exception {
        try (CertificateRequest csr = DEVICE.csr()) {
            enroll(withSecret("-poll_count", 3, "-check_after", 0), EnrollmentRequest.pkcs10(csr));
        }
        assertThat(sent).startsWith("P10CR", "POLLREQ", "POLLREQ", "POLLREQ", "CERTCONF");
    }

    @Test
    void confirmsImplicitlyOnlyIfTheServerAgrees() throws Exception {
        enroll(withSecret("-grant_implicitconf").implicitConfirm());
        enroll(withSecret().implicitConfirm());
        assertThat(sent).containsExactly("IR", "IR", "CERTCONF");
    }

    @Test
    void reportsAGrantWithChanges() throws Exception {
        try (CmpClient client =
                        withSecret("-pkistatus", 1, "-statusstring", "shorter").build();
                Enrollment result = client.enroll(request())) {
            assertThat(result.status().status()).isEqualTo(PkiStatus.GRANTED_WITH_MODS);
            assertThat(result.status().text()).containsExactly("shorter");
        }
    }

    @Test
    void aRejectionHasTheStatusFailInfoAndText() throws Exception {
        int bits = 1 | 1 << 9 | 1 << 26;
        CmpClient.Builder builder = withSecret("-pkistatus", 2, "-failurebits", bits, "-statusstring", "not today");
        CmpStatus expected = CmpStatus.rejection(
                "not today", FailureInfo.BAD_ALG, FailureInfo.BAD_POP, FailureInfo.DUPLICATE_CERT_REQ);
        CmpRejectedException rejection = rejection(builder);
        assertThat(rejection.status()).isEqualTo(expected);
        assertThat(rejection.isVerified()).isTrue();
        assertThat(rejection)
                .hasMessageContainingAll("BAD_POP", "not today")
                .hasStackTraceContaining(getClass().getName());
        try (CmpClient client = builder.build()) {
            var refusal = (CmpRejectedException)
                    failure(Reason.REJECTED, () -> client.revoke(RevocationRequest.of(DEVICE.certificate())));
            assertThat(refusal.status()).isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void aRejectionIsVerifiedOnlyIfItWasProtected(boolean isProtected, boolean lenient) throws Exception {
        CmpClient.Builder builder =
                isProtected ? withSecret("-send_error") : withSecret("-send_error", "-send_unprot_err");
        CmpRejectedException rejection =
                rejection(lenient ? builder.insecure(InsecureOption.ACCEPT_UNPROTECTED_ERRORS) : builder);
        assertThat(rejection.status().status()).isEqualTo(PkiStatus.REJECTION);
        assertThat(rejection.isVerified()).isEqualTo(isProtected);
        assertThat(rejection.getMessage().contains("(unverified)")).isEqualTo(!isProtected);
    }

    @Test
    void aWrongSecretSaysSo() throws Exception {
        var builder = withSecret().credentials(CmpCredentials.secret("device-7", "incorrect horse".toCharArray()));
        assertThat(failure(Reason.WRONG_SECRET, builder))
                .hasMessageStartingWith("Wrong secret")
                .hasMessageNotContaining("horse");
        CmpRejectedException lenient = rejection(builder.insecure(InsecureOption.ACCEPT_UNPROTECTED_ERRORS));
        assertThat(lenient.isVerified()).isFalse();
        assertThat(lenient).hasMessageContaining("secret may be wrong");
    }

    @Test
    void refusesACertificateThatCameUnprotected() throws Exception {
        var builder = withSecret("-send_unprotected").insecure(InsecureOption.ACCEPT_UNPROTECTED_ERRORS);
        assertThat(failure(Reason.UNTRUSTED_SERVER, builder)).hasMessageContaining("no protection");
    }

    @Test
    void refusesAServerUnderAnotherRoot() throws Exception {
        assertThat(failure(Reason.UNTRUSTED_SERVER, signedBy(SERVER).trust(STRANGER.alone())))
                .hasMessageContaining("unable to get local issuer certificate (/CN=Issuer)");
        assertThat(sent).containsExactly("IR");
    }

    @Test
    void aPinAdmitsOnlyItsOwnKey() throws Exception {
        enroll(signedBy(SERVER).pin(SERVER.certificate()));
        assertThat(failure(
                        Reason.UNTRUSTED_SERVER,
                        signedBy(SERVER).pin(NO_SIGNER.certificate()).insecure(InsecureOption.IGNORE_KEY_USAGE)))
                .hasMessageContaining("srvcert does not validate msg");
    }

    @Test
    void checksTheServersKeyUsageUnlessToldNotTo() throws Exception {
        assertThat(failure(Reason.UNTRUSTED_SERVER, signedBy(NO_SIGNER).trust(ROOT.alone())))
                .hasMessageContaining("key usage")
                .hasMessageContaining("IGNORE_KEY_USAGE");
        assertThat(failure(Reason.UNTRUSTED_SERVER, signedBy(NO_SIGNER).pin(NO_SIGNER.certificate())))
                .hasMessageContaining("IGNORE_KEY_USAGE");
        enroll(signedBy(NO_SIGNER).trust(ROOT.alone()).insecure(InsecureOption.IGNORE_KEY_USAGE));
    }

    @Test
    void takesARootFromTheResponseOnlyIfToldTo() throws Exception {
        Object[] sendRoot = {"-rsp_extracerts", ROOT.certificateFile(directory)};
        failure(Reason.UNTRUSTED_SERVER, signedBy(SERVER, sendRoot));
        enroll(signedBy(SERVER, sendRoot)
                .insecure(InsecureOption.TRUST_ROOT_FROM_RESPONSE)
                .insecure(InsecureOption.SKIP_CONFIRMATION));
        assertThat(sent).containsExactly("IR", "IR");
    }

    @Test
    void sendsUnprotectedOnlyIfToldTo() throws Exception {
        rejection(withSecret().insecure(InsecureOption.SEND_UNPROTECTED));
        enroll(withSecret("-accept_unprotected").insecure(InsecureOption.SEND_UNPROTECTED));
    }

    @Test
    void refusesACertificateForAnotherKey() throws Exception {
        CmpClient.Builder builder = withSecret();
        assertThat(failure(
                        Reason.CERTIFICATE_REFUSED,
                        () -> enroll(
                                builder,
                                EnrollmentRequest.initialization(RENEWED.key()).subject(RENEWED.name()))))
                .hasMessageContaining("public key in new certificate does not match");
    }

    @Test
    void receivesAKeyThatTheServerGenerated() throws Exception {
        assumeTrue(OpenSsl.isAtLeast(3, 5));
        var builder =
                signedBy(KEY_AUTHORITY, "-rsp_key", DEVICE.keyFile(directory)).trust(ROOT.alone());
        var request = EnrollmentRequest.certification(RENEWED.key()).proofOfPossession(ProofOfPossession.NONE);
        try (CmpClient client = builder.build();
                Enrollment result = client.enroll(request)) {
            assertThat(result.generatedKey().orElseThrow().toDer())
                    .isNotEqualTo(RENEWED.key().toDer());
            assertThat(result.certificate().matches(result.generatedKey().orElseThrow()))
                    .isTrue();
        }
    }

    @Test
    void worksThroughTheJdksHttpClient() throws Exception {
        CmpMockServer server = start(List.of("-srv_ref", "server", "-srv_secret", "pass:" + SECRET));
        try (HttpClient http = HttpClient.newBuilder()
                .proxy(HttpClient.Builder.NO_PROXY)
                .version(HttpClient.Version.HTTP_1_1)
                .build()) {
            enroll(logged(CmpClient.builder(CmpTransport.http(http, server.uri())))
                    .credentials(secret()));
        }
        assertThat(sent).containsExactly("IR", "CERTCONF");
    }

    private CmpClient.Builder withSecret(Object... options) throws Exception {
        return clientOf(start(List.of("-srv_ref", "server", "-srv_secret", "pass:" + SECRET), options))
                .credentials(secret());
    }

    private CmpClient.Builder signedBy(Party server, Object... options) throws Exception {
        List<Object> signing = List.of(
                "-srv_cert", server.certificateFile(directory),
                "-srv_key", server.keyFile(directory),
                "-srv_untrusted", ISSUER.certificateFile(directory),
                "-srv_trusted", ROOT.certificateFile(directory));
        return clientOf(start(signing, options)).credentials(DEVICE.credentials());
    }

    private CmpMockServer start(List<Object> protection, Object... options) throws Exception {
        List<Object> all = new ArrayList<>(protection);
        all.addAll(List.of(options));
        all.addAll(List.of("-rsp_cert", DEVICE.certificateFile(directory)));
        servers.add(new CmpMockServer(directory, all.toArray()));
        return servers.getLast();
    }

    private CmpClient.Builder clientOf(CmpMockServer server) {
        return logged(CmpClient.builder(CmpEndpoint.of(server.uri()).direct()));
    }

    private CmpClient.Builder logged(CmpClient.Builder builder) {
        return builder.log((_, line) -> {
            if (line.startsWith("sending ")) {
                sent.add(line.substring("sending ".length()));
            }
        });
    }
}
