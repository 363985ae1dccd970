package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.safety.Scenario;
import org.libcrypto4j.testing.Samples;

/** The CMP client's part of the safety tests. It is in this package in order to use {@link Responder}. */
public final class CmpScenarios {
    private CmpScenarios() {}

    public static List<Scenario> all() {
        return List.of(
                new Scenario("a secret", () -> enroll(client -> client.logLevel(Level.ALL))),
                new Scenario(
                        "a signature", () -> enroll(client -> signed(client).verifyIssued(Party.ROOT.alone()))),
                new Scenario("the other requests", CmpScenarios::otherRequests),
                failing(
                        "a stranger",
                        CmpException.class,
                        () -> enroll(client ->
                                client.credentials(Party.DEVICE.credentials()).trust(Party.STRANGER.alone()))),
                failing(
                        "a refusal",
                        CmpException.class,
                        () -> enroll(client ->
                                client.confirmer((_, _) -> CmpStatus.rejection("no", FailureInfo.BAD_CERT_TEMPLATE)))),
                failing(
                        "a confirmer that throws",
                        EOFException.class,
                        () -> enroll(client -> client.confirmer((_, _) -> giveUp(CmpStatus.ACCEPTED)))),
                failing("a transport that throws", IOException.class, () -> enrollThrough(CmpScenarios::giveUp)),
                failing("noise", CmpException.class, () -> enrollThrough(_ -> Samples.random(100))),
                failing(
                        "a bad extension",
                        Exception.class,
                        () -> enroll(new Responder().client(), Party.request().extension("keyUsage", "none"))));
    }

    /** A client, whose server is in this JVM, and something to ask of it. */
    public static List<Object> subjects(Consumer<CmpClient> callback) throws IOException {
        AtomicReference<CmpClient> self = new AtomicReference<>();
        Responder server = new Responder();
        CmpTransport transport = request -> {
            callback.accept(self.get());
            return server.exchange(request);
        };
        CmpClient client = CmpClient.builder(transport)
                .credentials(Party.secret())
                .log((_, _) -> callback.accept(self.get()))
                .logLevel(Level.INFO)
                .build();
        self.set(client);
        return List.of(client, Party.request(), GeneralRequest.of());
    }

    private static <T> T giveUp(T unused) throws IOException {
        throw new EOFException();
    }

    private static CmpClient.Builder signed(CmpClient.Builder client) {
        return client.credentials(Party.DEVICE.credentials()).trust(Party.ROOT.alone());
    }

    private static void enroll(UnaryOperator<CmpClient.Builder> settings) throws IOException {
        EnrollmentRequest request =
                Party.request().dnsName("device.example").policy("1.2.3").validityDays(1);
        enroll(
                settings.apply(new Responder().client().log((_, _) -> {})),
                request.extension("keyUsage", "digitalSignature"));
    }

    private static void enrollThrough(CmpTransport transport) throws IOException {
        enroll(CmpClient.builder(transport).credentials(Party.secret()).logLevel(Level.OFF), Party.request());
    }

    private static void enroll(CmpClient.Builder builder, EnrollmentRequest request) throws IOException {
        try (CmpClient client = builder.build();
                Enrollment enrollment = client.enroll(request)) {
            assertThat(enrollment.certificate().subject()).isEqualTo("CN=Device");
        }
    }

    private static void otherRequests() throws IOException {
        try (CmpClient client = signed(new Responder().client()).build();
                CertificateRequest csr = Party.DEVICE.csr()) {
            client.enroll(EnrollmentRequest.pkcs10(csr)).close();
            client.enroll(EnrollmentRequest.keyUpdate(Party.RENEWED.key())).close();
            client.revoke(RevocationRequest.of(Party.DEVICE.certificate()));

            assertThat(client.ask(GeneralRequest.of(InfoTypeAndValue.of("1.2.3"))))
                    .hasSize(1);
        }
    }
}
