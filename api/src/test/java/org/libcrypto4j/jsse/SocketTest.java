package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.jsse.Stack.JDK;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.tls.Authority;

@ParameterizedClass
@ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
class SocketTest extends SocketFixture {
    SocketTest(String protocol) {
        super(protocol);
    }

    @ParameterizedTest
    @CsvSource({"OURS, OURS", "OURS, JDK", "JDK, OURS"})
    void dataFlowsBothWaysAtOnce(Stack client, Stack server) throws Exception {
        Ends<SSLSocket> ends = connect(client, server);
        List<Background<Boolean>> writers = List.of(send(ends.client(), false), send(ends.server(), false));
        Background<byte[]> atServer =
                Background.runVirtually(() -> ends.server().getInputStream().readNBytes(DATA.length));

        assertThat(Arrays.mismatch(ends.client().getInputStream().readNBytes(DATA.length), DATA))
                .isNegative();
        assertThat(Arrays.mismatch(atServer.result(), DATA)).isNegative();
        for (Background<Boolean> writer : writers) {
            writer.result();
        }
        assertThat(ends.server().getSession().getPeerPrincipal()).hasToString("CN=client");
        assertThat(ends.client().getSession().getPeerHost()).isEqualTo("localhost");
        ends.client().close();
        assertThat(ends.server().getInputStream().read()).isEqualTo(-1);
    }

    @Test
    void timeoutsLeaveTheHandshakeAndARecordWhereTheyWere() throws Exception {
        Ends<SSLSocket> ends = unshaken(OURS.context(Stack.CLIENT), OURS.context(Authority.LOCALHOST));
        ends.client().setSoTimeout(30);
        assertThatThrownBy(ends.client()::startHandshake).isInstanceOf(SocketTimeoutException.class);
        ends.client().setSoTimeout(0);
        shake(ends).client().setSoTimeout(30);
        assertThatThrownBy(ends.client().getInputStream()::read).isInstanceOf(SocketTimeoutException.class);

        ends.server().getOutputStream().write(new byte[] {7, 8, 9});
        ends.client().setSoTimeout(0);
        assertThat(ends.client().getInputStream().read()).isEqualTo(7);
        assertThat(ends.client().getInputStream().available()).isEqualTo(2);
    }

    @Test
    void aWriterThatWaitedForAReadersHandshakeDoesNotWaitForInput() throws Exception {
        Ends<SSLSocket> ends = unshaken(OURS.context(Stack.CLIENT), JDK.context(Authority.LOCALHOST));
        FutureTask<Boolean> request = new FutureTask<>(() -> {
            ends.client().getOutputStream().write(1);
            return true;
        });
        Thread writer = Thread.ofPlatform().daemon().unstarted(request);
        // The server answers only when the reader has said hello and the writer waits behind it.
        ends.server().setHandshakeApplicationProtocolSelector((_, _) -> {
            if (writer.getState() == Thread.State.NEW) {
                writer.start();
            }
            while (writer.getState() == Thread.State.RUNNABLE) {
                LockSupport.parkNanos(1_000_000);
            }
            return "";
        });
        SSLParameters parameters = ends.client().getSSLParameters();
        parameters.setApplicationProtocols(new String[] {"echo"});
        ends.client().setSSLParameters(parameters);
        ends.server().setSoTimeout(60_000);
        Background<Integer> reply =
                Background.run(() -> ends.client().getInputStream().read());

        ends.server().getOutputStream().write(ends.server().getInputStream().read() + 1);

        assertThat(request.get()).isTrue();
        assertThat(reply.result()).isEqualTo(2);
    }

    @Test
    void tlsRunsInsideTls() throws Exception {
        Ends<SSLSocket> outer = connect(OURS, OURS);
        Ends<SSLSocket> inner = layer(outer, OURS.context(Stack.CLIENT), true);
        Background<Boolean> writing = send(inner.client(), true);

        assertThat(Arrays.mismatch(inner.server().getInputStream().readAllBytes(), DATA))
                .isNegative();
        writing.result();
        assertThat(outer.client().isClosed()).isTrue();
    }

    @Test
    void aRefusalReachesBothSidesAndClosesTheSocket() throws Exception {
        Ends<SSLSocket> ends =
                unshaken(OURS.context(null, Stack.trust(Authority.root("Other"))), OURS.context(Authority.LOCALHOST));
        Background<Integer> server = Background.run(ends.server().getInputStream()::read);

        assertThatThrownBy(ends.client()::startHandshake)
                .isInstanceOf(SSLHandshakeException.class)
                .hasMessageContaining("PKIX");
        assertThatThrownBy(server::result).hasMessage("Received fatal alert: bad_certificate");
        assertThat(ends.client().isClosed()).isTrue();
        assertThat(ends.client().getSession().isValid()).isFalse();
    }

    @Test
    void aTlsContextsHandshakeTimeoutHolds() throws Exception {
        SSLContext impatient = new OpenSslProvider()
                .sslContext(own(Authority.ROOT
                        .client()
                        .handshakeTimeout(Duration.ofMillis(50))
                        .build()));

        assertThatThrownBy(unshaken(impatient, JDK.context(Authority.LOCALHOST)).client()::startHandshake)
                .isInstanceOf(SocketTimeoutException.class);
    }

    @Test
    void listenersHearOfTheHandshakeAndASecondOneChangesNothingSilently() throws Exception {
        Ends<SSLSocket> ends = unshaken(OURS.context(Stack.CLIENT), JDK.context(Authority.LOCALHOST));
        CompletableFuture<SSLSession> heard = new CompletableFuture<>();
        ends.client().addHandshakeCompletedListener(event -> heard.complete(event.getSession()));
        shake(ends).client().startHandshake();
        ends.client().getOutputStream().write(5);

        assertThat(heard.get()).isSameAs(ends.client().getSession());
        assertThat(ends.server().getInputStream().read()).isEqualTo(5);
        SSLParameters stricter = ends.client().getSSLParameters();
        stricter.setEndpointIdentificationAlgorithm("HTTPS");
        ends.client().setSSLParameters(stricter);
        ends.client().startHandshake();
        stricter.setEndpointIdentificationAlgorithm("unheard-of");
        ends.client().setSSLParameters(stricter);
        assertThatThrownBy(ends.client()::startHandshake).hasMessageContaining("unheard-of");
        assertThat(ends.client().isClosed()).isTrue();

        ends = connect(OURS, JDK);
        stricter = ends.client().getSSLParameters();
        stricter.setNamedGroups(new String[] {"secp256r1"});
        ends.client().setSSLParameters(stricter);
        assertThatThrownBy(ends.client()::startHandshake).isInstanceOf(SSLHandshakeException.class);
    }
}
