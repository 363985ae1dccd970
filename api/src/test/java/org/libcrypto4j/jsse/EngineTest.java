package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assumptions.assumeThat;
import static org.libcrypto4j.jsse.Stack.JDK;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.X509KeyManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;

/** What the differential scripts do not reach, and where this engine differs on purpose. */
class EngineTest {
    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    @ParameterizedTest
    @EnumSource
    void misuseIsRefusedAndHarmless(Stack stack) throws SSLException {
        SSLEngine undecided = stack.context(Authority.LOCALHOST).createSSLEngine();
        assertThatIllegalStateException().isThrownBy(undecided::beginHandshake);
        assertThat(undecided.getSession().getCipherSuite()).isEqualTo("SSL_NULL_WITH_NULL_NULL");
        assertThat(undecided.getHandshakeSession()).isNull();
        assertThat(undecided.getApplicationProtocol()).isNull();

        Engines engines = Engines.of(stack, stack).settle();
        SSLEngine engine = engines.client().engine;
        ByteBuffer room = ByteBuffer.allocate(End.PACKET);
        assertThatIllegalArgumentException().isThrownBy(() -> engine.wrap((ByteBuffer) null, room));
        assertThatIllegalArgumentException().isThrownBy(() -> engine.unwrap(room, new ByteBuffer[] {room, null}));
        assertThatIllegalArgumentException().isThrownBy(() -> engine.setUseClientMode(false));
        assertThatThrownBy(() -> engine.wrap(new ByteBuffer[1], 1, 1, room))
                .isInstanceOf(IndexOutOfBoundsException.class);
        assertThatThrownBy(() -> engine.wrap(NOTHING, room.asReadOnlyBuffer()))
                .isInstanceOf(ReadOnlyBufferException.class);
        assertThatThrownBy(() -> engine.unwrap(NOTHING, room.asReadOnlyBuffer()))
                .isInstanceOf(ReadOnlyBufferException.class);
        engines.connect();
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void finishedComesOnce(String protocol) throws SSLException {
        Engines engines = Engines.of(OURS, OURS)
                .on(protocol)
                .server(p -> p.setNeedClientAuth(true))
                .connect();

        assertThat(List.of(engines.client().finishes, engines.server().finishes))
                .containsExactly(1, 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void theAlertLeavesBeforeTheExceptionWhichKeepsItsCause(String protocol) {
        CertificateException refusal = new CertificateException("not today");
        SSLContext distrustful = OURS.context(null, Stack.plainTrust((_, _) -> {
            throw refusal;
        }));
        Engines engines =
                Engines.of(distrustful, JDK.context(Authority.LOCALHOST)).on(protocol);

        for (int i = 0; i < 100 && engines.client().failure == null; i++) {
            assertThat(engines.client().engine.isInboundDone()
                            || engines.client().engine.isOutboundDone())
                    .isFalse();
            engines.server().step();
            engines.client().step();
        }

        assertThat(engines.client().failure)
                .isInstanceOf(SSLHandshakeException.class)
                .hasMessage("not today")
                .cause()
                .isSameAs(refusal);
        assertThat(engines.client().engine.isOutboundDone())
                .as("nothing is left to send")
                .isTrue();
        assertThat(engines.settle().server().failure).hasStackTraceContaining("bad_certificate");
    }

    @Test
    void aClientHearsAfterItsHandshakeThatItsCertificateWasMissing() {
        Engines engines = Engines.of(OURS.context((Authority) null), OURS.context(Authority.LOCALHOST));
        engines.server(p -> p.setNeedClientAuth(true)).refuse();

        assertThat(engines.client().failure)
                .isInstanceOf(SSLHandshakeException.class)
                .hasMessage("Received fatal alert: certificate_required")
                .hasCauseInstanceOf(OpenSslException.class);
    }

    @ParameterizedTest
    @EnumSource
    void plainTextIsCalledThat(Stack stack) {
        SSLEngine server = Engines.of(stack, stack).server().engine;

        assertThatThrownBy(() ->
                        server.unwrap(StandardCharsets.US_ASCII.encode("GET / HTTP/1.1\r\n"), ByteBuffer.allocate(100)))
                .isInstanceOf(SSLException.class)
                .hasMessageContaining("plaintext connection?");
        assertThat(server.isInboundDone()).isTrue();
    }

    @Test
    void anOverlongRecordIsRefusedByItsHeader() throws SSLException {
        Engines engines = Engines.of(OURS, OURS).connect();
        engines.server().inbox.compact().put(new byte[] {23, 3, 3, 0x7f, 0}).flip();

        assertThat(engines.refuse().client().failure).hasMessageContaining("record_overflow");
    }

    @Test
    void tls12IsNotRenegotiatedByEitherSide() throws SSLException {
        Engines engines = Engines.of(JDK, OURS).on("TLSv1.2").settle();
        assertThatThrownBy(engines.server().engine::beginHandshake).isInstanceOf(SSLHandshakeException.class);
        engines.connect().client().engine.beginHandshake();

        assertThat(engines.settle().client().finishes).isOne();
    }

    @Test
    void aFlightLongerThanTheBuffersArrives() throws Exception {
        List<X509Certificate> padded = new ArrayList<>(Authority.LOCALHOST.sent());
        padded.addAll(Collections.nCopies(60, Authority.ROOT.chain().getFirst()));
        X509KeyManager real = Stack.keys("SunX509", Authority.LOCALHOST);
        X509KeyManager keys = (X509KeyManager) java.lang.reflect.Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {X509KeyManager.class},
                (_, method, arguments) -> method.getName().equals("getCertificateChain")
                        ? padded.toArray(X509Certificate[]::new)
                        : method.invoke(real, arguments));
        SSLContext context = OURS.context(keys, Stack.plainTrust((_, _) -> {}));

        Engines engines = Engines.of(context, context)
                .server(p -> p.setNeedClientAuth(true))
                .connect();

        assertThat(engines.server().session().getPeerCertificates()).containsExactlyElementsOf(padded);
    }

    @Test
    void aMappedFileThatHasShrunkIsAnErrorAndNoCrash(@TempDir Path directory) throws Exception {
        SSLEngine engine = Engines.of(OURS, OURS).connect().client().engine;
        try (FileChannel file = FileChannel.open(
                Files.write(directory.resolve("data"), new byte[65_536]),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE)) {
            ByteBuffer mapped =
                    file.map(FileChannel.MapMode.READ_ONLY, 0, 65_536).duplicate();
            file.truncate(0);

            assertThatThrownBy(() -> {
                        engine.wrap(mapped, ByteBuffer.allocate(End.PACKET));
                        Thread.sleep(1);
                    })
                    .isInstanceOf(InternalError.class);
        }
    }

    @Test
    void aBufferOfAClosedArenaNeverReachesC() throws SSLException {
        SSLEngine engine = Engines.of(OURS, OURS).connect().client().engine;
        ByteBuffer freed;
        try (Arena arena = Arena.ofConfined()) {
            freed = arena.allocate(8192).asByteBuffer();
        }

        assertThatThrownBy(() -> engine.wrap(freed, ByteBuffer.allocate(End.PACKET)))
                .hasCauseInstanceOf(IllegalStateException.class);
    }

    @Test
    void twoThreadsWrapAndUnwrapOnEachEngine() throws Exception {
        Engines engines = Engines.of(OURS, OURS).connect();
        byte[] data = Samples.random(3_000_000);
        List<Background<byte[]>> readers = new ArrayList<>();
        for (End from : List.of(engines.client(), engines.server())) {
            BlockingQueue<ByteBuffer> wire = new LinkedBlockingQueue<>();
            Background.runVirtually(() -> {
                for (ByteBuffer source = ByteBuffer.wrap(data); !from.engine.isOutboundDone(); ) {
                    if (!source.hasRemaining()) {
                        from.engine.closeOutbound();
                    }
                    ByteBuffer record = ByteBuffer.allocate(End.PACKET);
                    from.engine.wrap(source, record);

                    wire.add(record.flip());
                }
                return true;
            });
            readers.add(Background.run(() -> {
                ByteBuffer all = ByteBuffer.allocateDirect(data.length + 100);
                for (ByteBuffer record = wire.take();
                        from.peer.engine.unwrap(record, all).getStatus() != Status.CLOSED; ) {
                    record = record.hasRemaining() ? record : wire.take();
                }
                byte[] got = new byte[all.flip().remaining()];
                all.get(got);
                return got;
            }));
        }
        for (Background<byte[]> reader : readers) {
            assertThat(Arrays.mismatch(reader.result(), data)).isNegative();
        }
    }

    @Test
    void aCloseDoesNotWaitForAManagerAndTheHandshakeNeverEnds() throws Exception {
        Semaphore inside = new Semaphore(0);
        Semaphore release = new Semaphore(0);
        SSLContext slow = OURS.context(null, Stack.plainTrust((_, _) -> {
            inside.release();
            release.acquireUninterruptibly();
        }));
        Engines engines = Engines.of(slow, OURS.context(Authority.LOCALHOST));
        Background<Engines> running = Background.run(engines::settle);
        inside.acquire();

        engines.client().engine.closeOutbound();
        release.release();

        assertThat(running.result().client().finishes).isZero();
        assertThat(engines.client().engine.isOutboundDone()).isTrue();
        assertThat(engines.server().failure).isNotNull();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void outputWaitsForTheRestOfATicketOnlyWhileThatCanCome(boolean comes) throws SSLException {
        Engines engines = Engines.of(OURS, JDK).server(p -> p.setMaximumPacketSize(128));
        End client = engines.client();
        while (client.finishes == 0) {
            if (!client.step()) {
                engines.server().step();
            }
        }
        while (engines.server().step()) {
            // It sends its ticket in several records.
        }
        client.step();
        client.send("early");
        assertThat(client.engine.getHandshakeStatus()).isEqualTo(HandshakeStatus.NEED_UNWRAP);

        if (comes) {
            engines.connect();
        } else {
            assertThatThrownBy(client.engine::closeInbound).isInstanceOf(SSLException.class);
            assertThatThrownBy(() -> client.send("late")).hasMessageContaining("middle of a message");
        }
    }

    @Test
    void aServerCanUseTheDheSuitesThatItLists() throws SSLException {
        String[] suite = {"TLS_DHE_RSA_WITH_AES_256_GCM_SHA384"};
        SSLContext server = OURS.context(Stack.leaf("localhost", "RSA", 2048));
        assumeThat(server.getDefaultSSLParameters().getCipherSuites()).contains(suite);

        Engines engines = Engines.of(OURS.context(Stack.CLIENT), server).client(p -> p.setCipherSuites(suite));

        assertThat(engines.connect().server().session().getCipherSuite()).isEqualTo(suite[0]);
    }
}
