package org.libcrypto4j.testcontainers;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.IOException;
import java.net.Socket;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;
import org.testcontainers.containers.output.WaitingConsumer;

/** The servers as a user's test sees them, but on the host's network, since the engine in CI has no bridge. */
@ParameterizedClass
@EnumSource(names = {"BOOKWORM", "TRIXIE"})
@Timeout(value = 5, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OpenSslServerIT {
    private final Distribution distribution;
    private final OpenSslContainer container;

    OpenSslServerIT(Distribution distribution) {
        this.distribution = distribution;
        container = distribution.container().withNetworkMode("host");
    }

    @Test
    void ourClientGetsTheOnlyConnectionAndOptionsStayText() throws Exception {
        String protocol = "$(exit) \"a\";*";
        try (OpenSslServer server = container.startTlsServer("-rev", "-naccept", "1", "-alpn", protocol);
                TlsContext context = TlsContext.client()
                        .trust(server.trustStore())
                        .applicationProtocols(protocol)
                        .build();
                TlsBio tls = connect(context, server)) {
            assertThat(reversed(tls)).isEqualTo("olleh\n");
            assertThat(tls.applicationProtocol()).contains(protocol);
            assertThat(container.getContainerInfo().getMounts()).isEmpty();
        }
        assertThat(container.isRunning()).isFalse();
    }

    @Test
    void theJdksClientIsKnownByItsCertificate() throws Exception {
        try (OpenSslServer server = container.startTlsServer("-www", "-Verify", "1");
                HttpClient client =
                        HttpClient.newBuilder().sslContext(server.sslContext()).build()) {
            HttpRequest request = HttpRequest.newBuilder(server.uri()).build();

            assertThat(client.send(request, BodyHandlers.ofString()).body()).contains("Subject: CN=client");
        }
    }

    @Test
    void eachServerTrustsItsOwnClientAlone() throws Exception {
        try (OpenSslServer server = container.startTlsServer("-rev", "-Verify", "1");
                OpenSslServer other =
                        distribution.container().withNetworkMode("host").startTlsServer()) {
            assertThatIOException()
                    .isThrownBy(() -> talk(TlsContext.client().trust(server.trustStore()), server))
                    .withMessageContaining("certificate required");
            assertThatIOException()
                    .isThrownBy(() -> talk(identity(other).trust(server.trustStore()), server))
                    .withMessageContaining("unknown ca");
            assertThatIOException()
                    .isThrownBy(() -> talk(identity(server).trust(other.trustStore()), server))
                    .withMessageContaining("Cannot verify the peer's certificate");
            assertThat(talk(identity(server).trust(server.trustStore()), server))
                    .isEqualTo("olleh\n");
        }
    }

    @Test
    void withoutOptionsTheServerLogsWhatEachClientSends() throws Exception {
        WaitingConsumer log = new WaitingConsumer();
        try (OpenSslServer server = container.withLogConsumer(log).startTlsServer();
                TlsContext context =
                        TlsContext.client().trust(server.trustStore()).build()) {
            for (String line : List.of("the first line\n", "the second line\n")) {
                try (Bio tls = connect(context, server)) {
                    tls.outputStream().write(line.getBytes(US_ASCII));
                    log.waitUntil(frame -> frame.getUtf8String().contains(line), 2, TimeUnit.MINUTES);
                }
                assertThat(container.getLogs()).contains(line);
            }
        }
    }

    @Test
    void theCmpServerUpdatesAndRevokesForASignedRequest() throws Exception {
        try (OpenSslServer server = isolated().startCmpServer()) {
            runCmpClient(server);
        }
    }

    @Test
    void theCmpServerTakesASecretAndDelaysItsAnswer() throws Exception {
        String secret = "it's $HOME";
        try (OpenSslServer server =
                isolated().startCmpServer("-srv_secret", "pass:" + secret, "-poll_count", "1", "-grant_implicitconf")) {
            runCmpClient(server, secret);
        }
    }

    @Test
    void aNetworkThatCannotMapAPortIsRefused() {
        for (String mode : List.of("none", "container:other")) {
            assertThatIllegalStateException()
                    .isThrownBy(container.withNetworkMode(mode)::startTlsServer)
                    .withMessageContaining(mode);
        }
    }

    @Test
    void aServerThatDoesNotStartGivesItsOutputAndLeavesNoContainer() {
        assertThatIOException()
                .isThrownBy(() -> container.startTlsServer("-cert", "/absent.pem"))
                .withMessageContainingAll("did not start", "/absent.pem", "No such file");
        assertThatIOException()
                .isThrownBy(() -> container.startCmpServer("-absent_option"))
                .withMessageContainingAll("did not start", "absent_option");
        assertThat(container.getContainerId()).isNull();
    }

    /** All that a bridge would run except the engine's mapping: the client is inside too, on the container's loopback. */
    @Test
    void inANetworkOfTheirOwnTheServersListenOnThePortThatIsMapped() throws Exception {
        String address = "127.0.0.1:" + ServerKind.PRIVATE_PORT;
        String trust = " -verify_return_error -verify_ip 127.0.0.1 -CAfile /tmp/root.pem";
        String identity = " -cert /tmp/client.pem -key /tmp/client.key -trusted /tmp/root.pem";

        assertServesInside(ServerKind.TLS, "s_client -connect " + address + trust);
        assertServesInside(ServerKind.CMP, "cmp -cmd kur -certout /tmp/new.pem -server " + address + identity);
    }

    @Test
    void misuseIsRefused() throws Exception {
        try (var _ = container.startTlsServer()) {
            assertThatIllegalStateException()
                    .isThrownBy(container::startCmpServer)
                    .withMessageContaining("running already");
            assertThatIllegalStateException()
                    .isThrownBy(() -> container.java(Probe.class))
                    .withMessageContaining("no JDK");
            assertThat(container.isRunning()).isTrue();
        }
    }

    /** The CMP mock listens on every interface, so what it takes for the host's network is one with only a loopback. */
    private OpenSslContainer isolated() {
        return container.withCreateContainerCmdModifier(
                create -> create.getHostConfig().withNetworkMode("none"));
    }

    /** In the server's network, and on 3.0 whatever the server's version. */
    private void runCmpClient(OpenSslServer server, String... secret) throws Exception {
        try (OpenSslContainer client =
                Distribution.BOOKWORM.container().withNetworkMode("container:" + container.getContainerId())) {
            client.start();
            var result = client.java(CmpProbe.class, CmpProbe.arguments(server, secret));
            assertThat(result.getExitCode()).as(result.toString()).isZero();
        }
    }

    private void assertServesInside(ServerKind kind, String client) throws Exception {
        try (OpenSslContainer inside = distribution.container().withClassPath(List.of())) {
            inside.start();
            Credentials.make(inside, "engine.example");

            assertThat(ServerProcess.start(inside, kind.command(false))).isEqualTo(ServerKind.PRIVATE_PORT);
            var result = inside.openssl(client.split(" ", -1));
            assertThat(result.getExitCode()).as(result.toString()).isZero();
        }
    }

    private static TlsContext.Builder identity(OpenSslServer server) throws IOException {
        return TlsContext.client().identity(server.clientKey(), List.of(server.clientCertificate()));
    }

    private static String talk(TlsContext.Builder settings, OpenSslServer server) throws IOException {
        try (TlsContext context = settings.build();
                Bio tls = connect(context, server)) {
            return reversed(tls);
        }
    }

    private static TlsBio connect(TlsContext context, OpenSslServer server) throws IOException {
        TlsBio tls = TlsBio.client(context, server.uri().getHost());
        tls.push(JavaBio.of(new Socket(server.uri().getHost(), server.uri().getPort())));
        return tls;
    }

    private static String reversed(Bio tls) throws IOException {
        tls.outputStream().write("hello\n".getBytes(US_ASCII));
        return new String(tls.inputStream().readNBytes(6), US_ASCII);
    }
}
