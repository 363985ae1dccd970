package org.libcrypto4j.cmp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.libcrypto4j.cmp.Outcomes.enroll;
import static org.libcrypto4j.cmp.Outcomes.failure;
import static org.libcrypto4j.cmp.Party.NAMELESS;
import static org.libcrypto4j.cmp.Party.ROOT;
import static org.libcrypto4j.cmp.Party.WEB;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.security.KeyStore;
import java.time.Duration;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.tls.TlsContext;

/** Against the JDK's TLS, directly and through a tunnel. */
@Timeout(100)
class HttpsTest {
    private final Responder responder = new Responder();

    @ParameterizedTest
    @CsvSource({"keep-alive, 1", "close, 2"})
    void enrollsOverTls(String connection, int connections) throws Exception {
        try (WebServer server = secure(WEB, WebServer.cmp(responder, 200, connection));
                TlsContext tls = trusting(ROOT)) {
            enroll(HttpTest.through(endpoint(server).direct().tls(tls)));
            assertThat(server.requestLines).containsExactly("POST /cmp HTTP/1.0", "POST /cmp HTTP/1.0");
            assertThat(server.connections).hasSize(connections);
        }
    }

    @Test
    void sendsNothingToAServerUnderAnotherRootOrName() throws Exception {
        try (WebServer server = secure(WEB, WebServer.cmp(responder));
                WebServer misnamed = secure(NAMELESS, WebServer.cmp(responder));
                TlsContext tls = trusting(ROOT)) {
            assertThat(failure(
                            Reason.CONNECTION, HttpTest.through(endpoint(server).direct())))
                    .hasMessageContaining("issuer");
            assertThat(failure(
                            Reason.CONNECTION,
                            HttpTest.through(endpoint(misnamed).direct().tls(tls))))
                    .hasMessageContaining("mismatch");
        }
        assertThat(responder.requests).isEmpty();
    }

    @Test
    void tunnelsThroughAProxy() throws Exception {
        try (WebServer server = secure(WEB, WebServer.cmp(responder));
                WebServer proxy = new WebServer(WebServer.tunnelTo(server));
                TlsContext tls = trusting(ROOT)) {
            enroll(HttpTest.through(
                    endpoint(server).proxy(proxy.uri()).noProxyFor().tls(tls)));
            assertThat(proxy.requestLines).containsExactly("CONNECT 127.0.0.1:" + server.port() + " HTTP/1.1");
            assertThat(responder.requests).hasSize(2);
        }
    }

    @Test
    void aProxyThatRefusesOrHangsUpSaysSo() throws Exception {
        try (WebServer refusing = new WebServer(WebServer.raw("HTTP/1.1 403 No\r\n\r\n"));
                WebServer rude = new WebServer(WebServer.raw(""))) {
            assertThat(failure(
                            Reason.HTTP_ERROR,
                            HttpTest.through(
                                    endpoint(rude).proxy(refusing.uri()).noProxyFor())))
                    .hasMessageStartingWith("HTTP 403 from the proxy");
            assertThat(failure(
                            Reason.CONNECTION,
                            HttpTest.through(
                                    endpoint(refusing).proxy(rude.uri()).noProxyFor())))
                    .hasMessageContaining("proxy closed the connection");
        }
    }

    @Test
    void reportsAnHttpErrorUnderTls() throws Exception {
        try (WebServer server = secure(WEB, WebServer.raw("HTTP/1.0 503 Busy\r\n\r\n"));
                TlsContext tls = trusting(ROOT)) {
            assertThat(failure(
                            Reason.HTTP_ERROR,
                            HttpTest.through(endpoint(server).direct().tls(tls))))
                    .hasMessageStartingWith("HTTP 503");
        }
    }

    @Test
    void connectsAgainWhenAKeptConnectionWasDropped() throws Exception {
        try (WebServer server =
                        secure(WEB, (body, socket) -> !WebServer.cmp(responder).answer(body, socket));
                TlsContext tls = trusting(ROOT)) {
            enroll(HttpTest.through(endpoint(server).direct().tls(tls)));
            assertThat(responder.requests).hasSize(2);
        }
    }

    @Test
    void aHandshakeThatNeverStartsTimesOut() throws Exception {
        try (ServerSocket deaf = new ServerSocket(0, 1, InetAddress.ofLiteral("127.0.0.1"))) {
            CmpEndpoint endpoint = CmpEndpoint.of(URI.create("https://127.0.0.1:" + deaf.getLocalPort()))
                    .direct();
            failure(Reason.TIMEOUT, HttpTest.through(endpoint).messageTimeout(Duration.ofMillis(200)));
        }
    }

    @Test
    void tlsIsNotIgnoredOnAPlainAddress() throws Exception {
        try (TlsContext tls = trusting(ROOT)) {
            assertThatIllegalStateException()
                    .isThrownBy(() ->
                            CmpEndpoint.of(URI.create("http://127.0.0.1/")).tls(tls));
        }
    }

    private static CmpEndpoint endpoint(WebServer server) {
        return CmpEndpoint.of(server.uri("https", "/cmp"));
    }

    private static TlsContext trusting(Party root) throws IOException {
        return TlsContext.client().trust(root.alone()).build();
    }

    private static WebServer secure(Party party, WebServer.Handler handler) throws Exception {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry("key", party.pair().getPrivate(), new char[0], new java.security.cert.Certificate[] {
            party.certificate().toJdk()
        });
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, new char[0]);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), null, null);
        return new WebServer(context.getServerSocketFactory().createServerSocket(), handler);
    }
}
