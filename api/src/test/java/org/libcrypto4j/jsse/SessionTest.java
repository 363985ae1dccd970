package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assumptions.assumeThat;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSessionContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.tls.Authority;

@ParameterizedClass
@ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
class SessionTest {
    private final String protocol;

    /** Full handshakes, which alone ask the client's trust manager. */
    private final AtomicInteger full = new AtomicInteger();

    private SSLContext client = client(OURS);
    private SSLContext server = OURS.context(Authority.LOCALHOST);

    SessionTest(String protocol) {
        this.protocol = protocol;
    }

    private SSLContext client(Stack stack) {
        return stack.context(Stack.keys("SunX509", Stack.CLIENT), Stack.plainTrust((_, _) -> full.incrementAndGet()));
    }

    private Engines engines() {
        return Engines.of(client, server).on(protocol);
    }

    @ParameterizedTest
    @CsvSource({"OURS, OURS", "OURS, JDK", "JDK, OURS"})
    void aResumedSessionKeepsItsPeers(Stack ofClient, Stack ofServer) throws Exception {
        client = client(ofClient);
        server = ofServer.context(Authority.LOCALHOST);
        for (int i = 0; i < 12; i++) {
            Engines engines = engines().server(p -> p.setNeedClientAuth(true)).connect();

            assertThat(engines.client().session().getPeerCertificates())
                    .containsExactlyElementsOf(Authority.LOCALHOST.sent());
            assertThat(engines.server().session().getPeerCertificates()).containsExactlyElementsOf(Stack.CLIENT.sent());
            assertThat(engines.server().session().getLocalPrincipal()).hasToString("CN=localhost");
            if (i % 2 == 0) {
                engines.close();
            }
        }
        assertThat(full).hasValue(1);
    }

    @Test
    void bothContextsListTheSessionWithItsValues() throws SSLException {
        Engines first = engines().connect();
        first.server().session().putValue("user", "ann");
        Engines second = engines().connect();

        assertThat(second.server().session().getValue("user")).isEqualTo("ann");
        assertThat(second.client().session().getCreationTime())
                .isEqualTo(first.client().session().getCreationTime());
        for (End end : List.of(second.client(), second.server())) {
            SSLSessionContext context =
                    end.engine.getUseClientMode() ? client.getClientSessionContext() : server.getServerSessionContext();
            assertThat(Collections.list(context.getIds()))
                    .containsExactly(end.session().getId());
            assertThat(context.getSession(end.session().getId())).isEqualTo(end.session());
            assertThat(end.session().getSessionContext()).isSameAs(context);
        }
    }

    @ParameterizedTest
    @CsvSource({"OURS", "JDK"})
    void aFullHandshakeLeavesOneTicket(Stack ofServer) throws SSLException {
        assumeThat(protocol).isEqualTo("TLSv1.3");
        server = ofServer.context(Authority.LOCALHOST);
        engines().connect();
        // Its hello uses the ticket up, and gets no new one.
        engines().client().step();
        engines().connect();

        assertThat(full).hasValue(2);
    }

    @Test
    void invalidationOnEitherSideEndsIt() throws SSLException {
        engines().connect().client().session().invalidate();
        engines().connect().server().session().invalidate();
        engines().connect();

        assertThat(full).hasValue(3);
    }

    @Test
    void aServerForgetsASessionWhoseConnectionHasFailed() throws SSLException {
        engines().connect();
        Engines resumed = engines().connect();
        assertThat(full).hasValue(1);

        // The client hears nothing of it, and offers the session again.
        resumed.client().send("damaged");
        ByteBuffer record = resumed.server().inbox;
        record.put(record.limit() - 1, (byte) ~record.get(record.limit() - 1));
        resumed.server().step();
        assertThat(resumed.server().failure).isNotNull();

        engines().connect();
        assertThat(full).hasValue(2);
    }

    @Test
    void sizeAndTimeoutEndIt() throws Exception {
        server.getServerSessionContext().setSessionCacheSize(1);
        engines().connect();
        Engines.of(client, "other", server).on(protocol).connect();
        SSLSession session = engines().connect().server().session();
        assertThat(full).hasValue(3);

        server.getServerSessionContext().setSessionTimeout(1);
        Thread.sleep(1100);
        assertThat(session.isValid()).isFalse();
        engines().connect();
        assertThat(full).hasValue(4);
    }

    @Test
    void aSessionIsNotResumedUnderStricterTerms() throws Exception {
        Engines.of(client, "other.example", server).on(protocol).connect();
        Engines.of(client, "other.example", server)
                .on(protocol)
                .client(p -> p.setEndpointIdentificationAlgorithm("HTTPS"))
                .refuse();

        engines().connect();
        assertThat(engines()
                        .server(p -> p.setNeedClientAuth(true))
                        .connect()
                        .server()
                        .session()
                        .getPeerPrincipal())
                .hasToString("CN=client");
        String[] other = {"TLS_CHACHA20_POLY1305_SHA256", "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"};
        assertThat(engines()
                        .client(p -> p.setCipherSuites(other))
                        .connect()
                        .client()
                        .session()
                        .getCipherSuite())
                .isIn((Object[]) other);
    }

    @Test
    void withoutSessionCreationOnlyResumptionSucceeds() throws SSLException {
        Engines unready = engines();
        unready.client().engine.setEnableSessionCreation(false);
        assertThatThrownBy(unready.client().engine::beginHandshake).isInstanceOf(SSLHandshakeException.class);
        unready = engines();
        unready.server().engine.setEnableSessionCreation(false);
        unready.refuse();

        engines().connect();
        Engines ready = engines();
        ready.client().engine.setEnableSessionCreation(false);
        ready.server().engine.setEnableSessionCreation(false);
        ready.connect();
    }

    @Test
    void aSessionThatIsResumedWithAnotherSuiteNamesThatOne() throws SSLException {
        assumeThat(protocol).isEqualTo("TLSv1.3");
        List<String> suites = List.of("TLS_AES_128_GCM_SHA256", "TLS_CHACHA20_POLY1305_SHA256");

        for (List<String> order : List.of(suites, suites.reversed(), suites)) {
            Engines engines = engines()
                    .server(p -> p.setCipherSuites(order.toArray(String[]::new)))
                    .connect();

            assertThat(engines.server().session().getCipherSuite())
                    .isEqualTo(engines.client().session().getCipherSuite())
                    .isEqualTo(order.getFirst());
        }
        assertThat(full).hasValue(1);
    }

    @Test
    void aRetriedHelloKeepsTheDemandForACertificateAndTheSession() throws Exception {
        for (int i = 0; i < 2; i++) {
            assertThat(retried().connect().server().session().getPeerPrincipal())
                    .hasToString("CN=client");
        }
        assertThat(full).hasValue(1);

        client = OURS.context((Authority) null);
        assertThat(retried().settle().server().failure).isInstanceOf(SSLHandshakeException.class);
    }

    /** The client's key share is for a group that the server lacks. */
    private Engines retried() {
        return engines()
                .client(p -> p.setNamedGroups(new String[] {"secp384r1", "secp256r1"}))
                .server(p -> {
                    p.setNamedGroups(new String[] {"secp256r1"});
                    p.setNeedClientAuth(true);
                });
    }
}
