package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.cmp.Outcomes.enroll;
import static org.libcrypto4j.cmp.Outcomes.failure;
import static org.libcrypto4j.cmp.Party.request;
import static org.libcrypto4j.cmp.Party.secret;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.channels.AsynchronousCloseException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.bouncycastle.asn1.cmp.ErrorMsgContent;
import org.bouncycastle.asn1.cmp.PKIBody;
import org.bouncycastle.asn1.cmp.PKIStatus;
import org.bouncycastle.asn1.cmp.PKIStatusInfo;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.cmp.CmpEndpoint.KeepAlive;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.testing.Command;

/** OpenSSL's HTTP client and the JDK's, against servers that behave and servers that do not. */
@Timeout(100)
class HttpTest {
    private static final HttpClient JDK = HttpClient.newBuilder()
            .proxy(HttpClient.Builder.NO_PROXY)
            .version(HttpClient.Version.HTTP_1_1)
            .build();

    private final Responder responder = new Responder();

    enum Client {
        OPENSSL,
        JAVA;

        CmpClient.Builder of(URI uri) {
            return quiet(
                    this == OPENSSL
                            ? CmpClient.builder(CmpEndpoint.of(uri).direct())
                            : CmpClient.builder(CmpTransport.http(JDK, uri)));
        }
    }

    @AfterAll
    static void closeClient() {
        JDK.shutdownNow();
    }

    @ParameterizedTest
    @EnumSource
    void postsToThePathAsItWasGiven(Client client) throws Exception {
        try (WebServer server = new WebServer(WebServer.cmp(responder))) {
            enroll(client.of(server.uri("http", "/p/é%0D%0A%25s?q=1")));
            assertThat(server.requestLines)
                    .hasSize(2)
                    .allMatch(line -> line.startsWith("POST /p/%C3%A9%0D%0A%25s?q=1 HTTP/1."));
        }
    }

    @Test
    void refusesAddressesThatCouldChangeTheRequest() throws Exception {
        for (String address : List.of(
                "http://127.0.0.1/a\r\nX: y",
                "http://127.0.0.1\nX: y/",
                "http://127.0.0.1%0d%0aX/",
                "ftp://127.0.0.1/",
                "http://127.0.0.1:65536/",
                "http://127.0.0.1:0/",
                "/path",
                "http:opaque")) {
            assertThatIllegalArgumentException().isThrownBy(() -> CmpEndpoint.of(URI.create(address)));
        }
        assertThatIllegalArgumentException()
                .isThrownBy(() -> CmpEndpoint.of(URI.create("http://user:hunter2@127.0.0.1/")))
                .withMessageNotContaining("hunter2");
        CmpEndpoint endpoint = CmpEndpoint.of(new URI("http", "127.0.0.1", "/a\r\nb", null));
        assertThat(endpoint).hasToString("http://127.0.0.1:80/a%0D%0Ab");
        assertThatIllegalArgumentException().isThrownBy(() -> endpoint.noProxyFor("a\nb"));
        assertThatIllegalArgumentException().isThrownBy(() -> endpoint.proxy(URI.create("https://127.0.0.1")));
        assertThat(CmpEndpoint.of(URI.create("HTTPS://my_ca"))).hasToString("https://my_ca:443/");
        assertThat(CmpEndpoint.of(URI.create("http://[::1]:8080"))).hasToString("http://[::1]:8080/");
    }

    @ParameterizedTest
    @CsvSource({"NEVER, keep-alive, 2", "PREFER, keep-alive, 1", "PREFER, close, 2", "REQUIRE, keep-alive, 1"})
    void keepsTheConnectionIfBothWish(KeepAlive wish, String answer, int connections) throws Exception {
        try (WebServer server = new WebServer(WebServer.cmp(responder, 200, answer))) {
            enroll(through(CmpEndpoint.of(server.uri()).direct().keepAlive(wish)));
            assertThat(server.connections).hasSize(connections);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "200, 0, INVALID_RESPONSE",
        "200, 1, INVALID_RESPONSE",
        "400, 0, HTTP_ERROR",
        "503, 1, HTTP_ERROR",
        "204, -1, HTTP_ERROR"
    })
    void aCompleteResponseIsNotWaitedOut(int status, int length, Reason reason) throws Exception {
        String response = "HTTP/1.1 " + status
                + " Text\r\nContent-Type: application/pkixcmp\r\nConnection: keep-alive\r\n"
                + (length < 0 ? "" : "content-length: " + length + "\r\n") + "\r\n" + "0".repeat(Math.max(length, 0));
        try (WebServer server =
                new WebServer((body, socket) -> !WebServer.raw(response).answer(body, socket))) {
            failure(reason, Client.OPENSSL.of(server.uri()));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aServerThatKeepsTheConnectionAfterAFailureIsNotWaitedFor(Client client) throws Exception {
        String cmp = "Content-Type: application/pkixcmp\r\n";
        String noChunks = "Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n";
        Map<String, String> messages = Map.of(
                "200 OK\r\n" + cmp + "Content-Length: 0\r\n\r\n",
                "is empty",
                "200 OK\r\n" + cmp + noChunks,
                client == Client.JAVA ? "is empty" : "comes in chunks",
                "500 Oops\r\n" + cmp + noChunks,
                "HTTP 500",
                "502 Oops\r\n\r\n",
                "HTTP 502",
                "503 Busy\r\nContent-Type: text/html\r\nContent-Length: 100\r\n\r\n<p>",
                "HTTP 503");
        for (var each : messages.entrySet()) {
            WebServer.Handler answer = WebServer.raw("HTTP/1.1 " + each.getKey());
            try (WebServer server = new WebServer((body, socket) -> !answer.answer(body, socket))) {
                assertThatThrownBy(() -> enroll(client.of(server.uri()).messageTimeout(Duration.ofSeconds(20))))
                        .hasMessageContaining(each.getValue());
            }
        }
    }

    @Test
    void anExceptionToTheProxyMatchesHoweverItIsSpelt() {
        assertThat(CmpEndpoint.of(URI.create("http://Ca.Example"))
                        .noProxyFor("other", "cA.example")
                        .bypassesProxy())
                .isTrue();
        for (String host : List.of("[::1]", "::1", "0:0:0:0:0:0:0:1")) {
            assertThat(CmpEndpoint.of(URI.create("http://[::1]"))
                            .noProxyFor(host)
                            .bypassesProxy())
                    .isTrue();
        }
        assertThat(CmpEndpoint.of(URI.create("http://ca.example"))
                        .noProxyFor("example", "::1")
                        .bypassesProxy())
                .isFalse();
    }

    @Test
    void failsIfARequiredConnectionIsNotKept() throws Exception {
        try (WebServer server = new WebServer(WebServer.cmp(responder, 200, "close"))) {
            assertThatThrownBy(() ->
                            enroll(through(CmpEndpoint.of(server.uri()).direct().keepAlive(KeepAlive.REQUIRE))))
                    .hasMessageContaining("server canceled connection");
        }
    }

    @Test
    void connectsAgainWhenAKeptConnectionWasDropped() throws Exception {
        responder.polls = 1;
        try (WebServer server =
                new WebServer((body, socket) -> !WebServer.cmp(responder).answer(body, socket))) {
            enroll(Client.OPENSSL.of(server.uri()));
            assertThat(server.connections).hasSize(4);
            assertThat(responder.requests).hasSize(4);
        }
    }

    @ParameterizedTest
    @EnumSource
    void anHttpErrorGivesItsStatusFirst(Client client) throws Exception {
        for (int status : new int[] {204, 302, 401, 404, 500, 503}) {
            for (String rest : List.of("Content-Length: 0\r\n\r\n", "Content-Type: text/html\r\n\r\n<p>Sorry")) {
                try (WebServer server = new WebServer(WebServer.raw("HTTP/1.0 " + status + " Text\r\n" + rest))) {
                    var error = (CmpHttpException) failure(Reason.HTTP_ERROR, client.of(server.uri()));
                    assertThat(error.statusCode()).isEqualTo(status);
                    assertThat(error).hasMessage("HTTP " + status + " from " + server.uri());
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void anHttpErrorMayCarryARejection(Client client) throws Exception {
        responder.fixedAnswer =
                new PKIBody(PKIBody.TYPE_ERROR, new ErrorMsgContent(new PKIStatusInfo(PKIStatus.rejection)));
        try (WebServer server = new WebServer(WebServer.cmp(responder, 400, "close"))) {
            Class<?> expected = client == Client.JAVA || OpenSsl.isAtLeast(3, 5)
                    ? CmpRejectedException.class
                    : CmpHttpException.class;
            assertThatThrownBy(() -> enroll(client.of(server.uri())))
                    .isInstanceOf(expected)
                    .hasMessageStartingWith("HTTP 400");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aRefusedConnectionSaysSo(Client client) throws Exception {
        // Bound, so that the port stays ours, but not listening.
        try (Socket reserved = new Socket(Proxy.NO_PROXY)) {
            reserved.bind(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0));
            URI uri = URI.create("http://127.0.0.1:" + reserved.getLocalPort() + "/");
            assertThat(failure(Reason.CONNECTION, client.of(uri).totalTimeout(Duration.ofHours(1))))
                    .hasMessageStartingWith("Cannot connect to " + uri + ": Connection refused");
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBrokenOrForeignResponseSaysSo(Client client) throws Exception {
        Map<String, Reason> responses = Map.of(
                "", Reason.CONNECTION,
                "HTTP/1.0 200 OK\r\nContent-Type: application/pkixcmp\r\nContent-Length: 10\r\n\r\n0\b\2",
                        Reason.CONNECTION,
                "HTTP/1.0 200 OK\r\nContent-Type: application/pkixcmp\r\n\r\n0\3\2\1\1", Reason.INVALID_RESPONSE,
                "HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n<p>Log in", Reason.INVALID_RESPONSE);
        for (var response : responses.entrySet()) {
            try (WebServer server = new WebServer(WebServer.raw(response.getKey()))) {
                failure(response.getValue(), client.of(server.uri()));
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aSilentServerTimesOut(Client client) throws Exception {
        try (WebServer server = new WebServer((_, _) -> true)) {
            failure(Reason.TIMEOUT, client.of(server.uri()).messageTimeout(Duration.ofMillis(200)));
        }
    }

    @ParameterizedTest
    @EnumSource
    void closingEndsTheWaitAndTheConnection(Client kind) throws Exception {
        CompletableFuture<CmpClient> client = new CompletableFuture<>();
        CompletableFuture<Integer> nextByte = new CompletableFuture<>();
        try (WebServer server = new WebServer((_, socket) -> {
            client.join().close();
            return !nextByte.complete(socket.getInputStream().read());
        })) {
            client.complete(kind.of(server.uri()).build());
            assertThatThrownBy(() -> client.join().enroll(request())).isInstanceOf(AsynchronousCloseException.class);
            assertThat(nextByte.get()).isEqualTo(-1);
        }
    }

    @Test
    void usesTheProxyExceptForTheNamedHosts() throws Exception {
        try (WebServer server = new WebServer(WebServer.cmp(responder));
                WebServer proxy = new WebServer(WebServer.cmp(responder))) {
            CmpEndpoint proxied = CmpEndpoint.of(server.uri("http", "/cmp")).proxy(proxy.uri());
            enroll(through(proxied.noProxyFor()));
            assertThat(proxy.requestLines).hasSize(2).containsOnly("POST " + server.uri("http", "/cmp") + " HTTP/1.0");
            assertThat(server.requestLines).isEmpty();
            enroll(through(proxied.noProxyFor("other.example", "127.0.0.1")));
            assertThat(proxy.requestLines).hasSize(2);
            assertThat(server.requestLines).hasSize(2);
        }
    }

    @Test
    void takesTheProxyFromTheEnvironmentAndKeepsItsPasswordAndLibsslOut() throws Exception {
        try (WebServer proxy = new WebServer(WebServer.raw("HTTP/1.0 407 Who\r\n\r\n"));
                WebServer server = new WebServer(WebServer.cmp(responder))) {
            Command.Result result = Command.java(ByEnvironment.class)
                    .with(server.uri())
                    .environment("http_proxy", "http://user:hunter2@127.0.0.1:" + proxy.port())
                    .environment("no_proxy", "other.example")
                    .succeed();
            assertThat(result.text())
                    .startsWith("HTTP 407")
                    .contains("libcrypto.so")
                    .doesNotContain("libssl", "hunter2");
            assertThat(proxy.requestLines).hasSize(1);
            assertThat(server.requestLines).hasSize(2);
        }
    }

    static final class ByEnvironment {
        public static void main(String[] arguments) throws IOException {
            URI server = URI.create(arguments[0]);
            System.out.println(
                    failure(Reason.HTTP_ERROR, quiet(CmpClient.builder(server))).getMessage());
            enroll(Client.OPENSSL.of(server));
            Files.readAllLines(Path.of("/proc/self/maps")).forEach(System.out::println);
        }
    }

    static CmpClient.Builder through(CmpEndpoint endpoint) {
        return quiet(CmpClient.builder(endpoint));
    }

    private static CmpClient.Builder quiet(CmpClient.Builder builder) {
        return builder.credentials(secret()).logLevel(Level.OFF);
    }
}
