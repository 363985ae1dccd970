package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jsse.Stack.JDK;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.io.ByteArrayInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;

@ParameterizedClass
@ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
class SocketTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    private static final int APPLICATION_DATA = 23;
    private static final byte[] DATA = Samples.random(4 << 20);

    private final String protocol;
    private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();

    SocketTest(String protocol) {
        this.protocol = protocol;
    }

    private record Ends<T extends Socket>(T client, T server) {}

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    private <T extends AutoCloseable> T own(T closeable) {
        opened.add(closeable);
        return closeable;
    }

    private Ends<Socket> plain() throws IOException {
        ServerSocket listener = own(new ServerSocket(0, 1, LOOPBACK));
        return new Ends<>(own(new Socket(LOOPBACK, listener.getLocalPort())), own(listener.accept()));
    }

    private Ends<SSLSocket> unshaken(SSLContext client, SSLContext server) throws IOException {
        SSLServerSocket listener =
                own((SSLServerSocket) server.getServerSocketFactory().createServerSocket(0, 1, LOOPBACK));
        listener.setEnabledProtocols(new String[] {protocol});
        listener.setWantClientAuth(true);
        return new Ends<>(
                own((SSLSocket) client.getSocketFactory().createSocket("localhost", listener.getLocalPort())),
                own((SSLSocket) listener.accept()));
    }

    private Ends<SSLSocket> connect(Stack client, Stack server) throws Exception {
        return shake(unshaken(client.context(Stack.CLIENT), server.context(Authority.LOCALHOST)));
    }

    private Ends<SSLSocket> layer(Ends<? extends Socket> beneath, SSLContext client, boolean autoClose)
            throws Exception {
        SSLSocket front =
                (SSLSocket) client.getSocketFactory().createSocket(beneath.client, "localhost", 443, autoClose);
        front.setEnabledProtocols(new String[] {protocol});
        Background<SSLSession> shaking = Background.run(front::getSession);
        InputStream sniffed =
                new ByteArrayInputStream(beneath.server.getInputStream().readNBytes(3));
        SSLSocket back = (SSLSocket)
                OURS.context(Authority.LOCALHOST).getSocketFactory().createSocket(beneath.server, sniffed, autoClose);
        back.startHandshake();
        assertThat(shaking.result().isValid()).isTrue();
        return new Ends<>(own(front), own(back));
    }

    private static Ends<SSLSocket> shake(Ends<SSLSocket> ends) throws Exception {
        Background<SSLSession> server = Background.runVirtually(ends.server::getSession);
        ends.client.startHandshake();
        assertThat(server.result().isValid()).isTrue();
        return ends;
    }

    private static Background<Boolean> send(Socket socket, boolean thenClose) {
        return Background.run(() -> {
            socket.getOutputStream().write(DATA);
            if (thenClose) {
                socket.close();
            }
            return true;
        });
    }

    @ParameterizedTest
    @CsvSource({"OURS, OURS", "OURS, JDK", "JDK, OURS"})
    void dataFlowsBothWaysAtOnce(Stack client, Stack server) throws Exception {
        Ends<SSLSocket> ends = connect(client, server);
        List<Background<Boolean>> writers = List.of(send(ends.client, false), send(ends.server, false));
        Background<byte[]> atServer =
                Background.runVirtually(() -> ends.server.getInputStream().readNBytes(DATA.length));

        assertThat(Arrays.mismatch(ends.client.getInputStream().readNBytes(DATA.length), DATA))
                .isNegative();
        assertThat(Arrays.mismatch(atServer.result(), DATA)).isNegative();
        for (Background<Boolean> writer : writers) {
            writer.result();
        }
        assertThat(ends.server.getSession().getPeerPrincipal()).hasToString("CN=client");
        assertThat(ends.client.getSession().getPeerHost()).isEqualTo("localhost");
        ends.client.close();
        assertThat(ends.server.getInputStream().read()).isEqualTo(-1);
    }

    @ParameterizedTest
    @CsvSource({"true, false", "false, false", "true, true", "false, true"})
    void aCloseWithInputUnreadLosesNoOutput(boolean ofClient, boolean layered) throws Exception {
        Ends<SSLSocket> ends = layered ? layer(plain(), OURS.context(Stack.CLIENT), true) : connect(OURS, OURS);
        SSLSocket writer = ofClient ? ends.client : ends.server;
        SSLSocket reader = ofClient ? ends.server : ends.client;
        reader.getOutputStream().write(1);
        Background<Boolean> writing = send(writer, true);

        byte[] most = reader.getInputStream().readNBytes(DATA.length - 200_000);
        writing.result();

        assertThat(most.length + reader.getInputStream().readAllBytes().length).isEqualTo(DATA.length);
    }

    @Test
    void aThreadThatAsksWhatIsAvailableDoesNotMakeACloseAbrupt() throws Exception {
        SSLContext context = OURS.context(Stack.CLIENT);
        // Nothing can hold a thread inside available(), so a close meets one there only now and then.
        for (int i = 0; i < 20; i++) {
            Ends<Socket> plain = plain();
            SSLSocket client = layer(plain, context, true).client;
            InputStream input = client.getInputStream();
            CompletableFuture<Integer> asked = new CompletableFuture<>();
            Background<Boolean> asking = Background.run(() -> {
                while (!plain.client.isClosed()) {
                    asked.complete(input.available());
                }
                return true;
            });
            asked.get();

            client.close();

            asking.result();
            assertThat(plain.client.isOutputShutdown()).as("lingered").isTrue();
        }
    }

    @Test
    void timeoutsLeaveTheHandshakeAndARecordWhereTheyWere() throws Exception {
        Ends<SSLSocket> ends = unshaken(OURS.context(Stack.CLIENT), OURS.context(Authority.LOCALHOST));
        ends.client.setSoTimeout(30);
        assertThatThrownBy(ends.client::startHandshake).isInstanceOf(SocketTimeoutException.class);
        ends.client.setSoTimeout(0);
        shake(ends).client.setSoTimeout(30);
        assertThatThrownBy(ends.client.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);

        ends.server.getOutputStream().write(new byte[] {7, 8, 9});
        ends.client.setSoTimeout(0);
        assertThat(ends.client.getInputStream().read()).isEqualTo(7);
        assertThat(ends.client.getInputStream().available()).isEqualTo(2);
    }

    @Test
    void aWriterThatWaitedForAReadersHandshakeDoesNotWaitForInput() throws Exception {
        Ends<SSLSocket> ends = unshaken(OURS.context(Stack.CLIENT), JDK.context(Authority.LOCALHOST));
        FutureTask<Boolean> request = new FutureTask<>(() -> {
            ends.client.getOutputStream().write(1);
            return true;
        });
        Thread writer = Thread.ofPlatform().daemon().unstarted(request);
        // The server answers only when the reader has said hello and the writer waits behind it.
        ends.server.setHandshakeApplicationProtocolSelector((_, _) -> {
            if (writer.getState() == Thread.State.NEW) {
                writer.start();
            }
            while (writer.getState() == Thread.State.RUNNABLE) {
                LockSupport.parkNanos(1_000_000);
            }
            return "";
        });
        SSLParameters parameters = ends.client.getSSLParameters();
        parameters.setApplicationProtocols(new String[] {"echo"});
        ends.client.setSSLParameters(parameters);
        ends.server.setSoTimeout(60_000);
        Background<Integer> reply =
                Background.run(() -> ends.client.getInputStream().read());

        ends.server.getOutputStream().write(ends.server.getInputStream().read() + 1);

        assertThat(request.get()).isTrue();
        assertThat(reply.result()).isEqualTo(2);
    }

    @Test
    void aCloseFreesAReaderAndAWriter() throws Exception {
        Ends<SSLSocket> ends = connect(OURS, OURS);
        Background<Integer> reader =
                Background.run(ends.client.getInputStream()::read).reach("implRead");
        Background<Boolean> writer = Background.<Boolean>run(() -> {
                    while (true) {
                        ends.client.getOutputStream().write(DATA);
                    }
                })
                .reach("implWrite");

        ends.client.close();

        assertThatThrownBy(reader::result).isInstanceOf(SocketException.class);
        assertThatThrownBy(writer::result).isInstanceOf(SocketException.class);
    }

    @Test
    void aCloseLeavesTheInputToAHandshakeThatIsReading() throws Exception {
        ServerSocket listener = own(new ServerSocket(0, 1, LOOPBACK));
        // As if a byte had arrived, which the handshake's thread takes first.
        Socket transport = own(new Socket(LOOPBACK, listener.getLocalPort()) {
            @Override
            public InputStream getInputStream() throws IOException {
                return new PushbackInputStream(super.getInputStream()) {
                    @Override
                    public int available() {
                        return 1;
                    }
                };
            }
        });
        SSLSocket client = (SSLSocket)
                OURS.context(Stack.CLIENT).getSocketFactory().createSocket(transport, "localhost", 443, true);
        Background<SSLSession> shaking = Background.run(client::getSession).reach("implRead");

        Background.run(() -> {
                    client.close();
                    return true;
                })
                .result();

        assertThat(shaking.result().isValid()).isFalse();
        assertThat(transport.isClosed()).isTrue();
    }

    @Test
    void aLentSocketGoesOnInPlainText() throws Exception {
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, OURS.context(Stack.CLIENT), false);
        ends.server.getOutputStream().write(1);
        Background<Integer> server = Background.run(() -> {
            ends.server.close();
            plain.server.getOutputStream().write(2);
            return plain.server.getInputStream().read();
        });

        assertThat(ends.client.getInputStream().readAllBytes()).containsExactly(1);
        ends.client.close();
        plain.client.getOutputStream().write(3);
        assertThat(plain.client.getInputStream().read()).isEqualTo(2);
        // TLS 1.3 owes no answer, so the close_notify that comes all the same is left, as by the JDK.
        assertThat(server.result()).isEqualTo(protocol.equals("TLSv1.2") ? 3 : APPLICATION_DATA);
    }

    @ParameterizedTest
    @CsvSource({"JDK", "OURS"})
    void aLentSocketComesBackOnlyWhenAReaderHasLetGo(Stack stack) throws Exception {
        assumeTrue(protocol.equals("TLSv1.2"), "Only there must the peer answer a close");
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, stack.context(Stack.CLIENT), false);
        Background<Integer> reader =
                Background.run(ends.client.getInputStream()::read).reach("implRead");
        Background<Integer> owner = Background.run(() -> {
                    ends.client.close();
                    return plain.client.getInputStream().read();
                })
                .reach("park");

        ends.server.getOutputStream().write(1);
        assertThat(reader.result()).isOne();
        ends.server.close();
        plain.server.getOutputStream().write(2);

        assertThat(owner.result()).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"JDK", "OURS"})
    void aCloseWaitsForNoReaderOnceTheInputIsShut(Stack stack) throws Exception {
        SSLSocket client = layer(plain(), stack.context(Stack.CLIENT), false).client;
        Background.run(client.getInputStream()::read).reach("implRead");
        assertThatThrownBy(client::shutdownInput).isInstanceOf(SSLException.class);

        Background.run(() -> {
                    client.close();
                    return true;
                })
                .result();
    }

    @Test
    void whatWasReadAheadIsAvailableAndAnEndThereWaitsForARead() throws Exception {
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, OURS.context(Stack.CLIENT), true);
        ends.client.getOutputStream().write(1);
        ends.client.getOutputStream().write(new byte[] {2, 3});
        ends.client.shutdownOutput();
        InputStream input = ends.server.getInputStream();

        assertThat(input.read()).isEqualTo(1);
        assertThat(input.available() + plain.server.getInputStream().available())
                .isPositive();
        assertThat(input.readNBytes(2)).containsExactly(2, 3);
        assertThat(input.available()).isZero();
        ends.server.getOutputStream().write(4);
        assertThat(ends.client.getInputStream().read()).isEqualTo(4);
    }

    @Test
    void aResetThatAWriteHasMetIsNoEndToARead() throws Exception {
        Ends<Socket> plain = plain();
        SSLSocket server = layer(plain, OURS.context(Stack.CLIENT), true).server;
        plain.client.setSoLinger(true, 0);
        plain.client.close();

        assertThatThrownBy(() -> server.getOutputStream().write(DATA)).isInstanceOf(SocketException.class);
        assertThatThrownBy(() -> server.getInputStream().read()).isInstanceOf(IOException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norIsOneThatAWriteHasMetAndNotYetReported(boolean interrupted) throws Exception {
        ServerSocket listener = own(new ServerSocket(0, 1, LOOPBACK));
        CompletableFuture<Boolean> met = new CompletableFuture<>();
        CompletableFuture<Thread> reader = new CompletableFuture<>();
        Socket transport = own(new Socket(LOOPBACK, listener.getLocalPort()) {
            @Override
            public OutputStream getOutputStream() throws IOException {
                return new DataOutputStream(super.getOutputStream()) {
                    @Override
                    public synchronized void write(byte[] bytes, int offset, int length) throws IOException {
                        try {
                            super.write(bytes, offset, length);
                        } catch (SocketException e) {
                            met.complete(true);
                            // As if this thread lost the processor until the reader had met the end.
                            while (reader.join().getState() == Thread.State.RUNNABLE) {
                                Thread.onSpinWait();
                            }
                            throw e;
                        }
                    }
                };
            }
        });
        Socket peer = own(listener.accept());
        SSLSocket client = layer(new Ends<>(transport, peer), OURS.context(Stack.CLIENT), true).client;
        peer.setSoLinger(true, 0);
        peer.close();
        Background<Boolean> writer = send(client, false);
        met.get();

        Background<Boolean> reading = Background.run(() -> {
            reader.complete(Thread.currentThread());
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
            long start = System.nanoTime();
            Throwable thrown = catchThrowable(() -> client.getInputStream().read());
            assumeTrue(
                    thrown != null
                            || Duration.ofNanos(System.nanoTime() - start).toMillis() < 500,
                    "The machine held the writer up for longer than a reader waits");
            assertThat(thrown).isInstanceOf(IOException.class);
            return Thread.interrupted();
        });

        assertThat(reading.result()).isEqualTo(interrupted);
        assertThatThrownBy(writer::result).isInstanceOf(SocketException.class);
    }

    @Test
    void onlyTheFirstReadAtAnEndWaitsForAWriter() throws Exception {
        Ends<Socket> plain = plain();
        SSLSocket client = layer(plain, OURS.context(Stack.CLIENT), true).client;
        Background.<Boolean>run(() -> {
                    while (true) {
                        client.getOutputStream().write(DATA);
                    }
                })
                .reach("implWrite");
        plain.server.shutdownOutput();

        // Half a second for each would outlast the wait for a result.
        Background.run(() -> {
                    for (int i = 0; i < 1000; i++) {
                        assertThat(client.getInputStream().read()).isEqualTo(-1);
                    }
                    return true;
                })
                .result();
    }

    @Test
    void aCloseWithoutAWriteDoesNotResetEither() throws Exception {
        Ends<Socket> plain = plain();
        Ends<SSLSocket> ends = layer(plain, OURS.context(Stack.CLIENT), true);
        ends.server.getOutputStream().write(1);
        while (plain.client.getInputStream().available() == 0) {
            Thread.sleep(1);
        }

        ends.client.close();

        assertThat(plain.server.getInputStream().readAllBytes())
                .as("close_notify")
                .isNotEmpty();
    }

    @Test
    void tlsRunsInsideTls() throws Exception {
        Ends<SSLSocket> outer = connect(OURS, OURS);
        Ends<SSLSocket> inner = layer(outer, OURS.context(Stack.CLIENT), true);
        Background<Boolean> writing = send(inner.client, true);

        assertThat(Arrays.mismatch(inner.server.getInputStream().readAllBytes(), DATA))
                .isNegative();
        writing.result();
        assertThat(outer.client.isClosed()).isTrue();
    }

    @Test
    void anEndWithoutCloseNotifyIsAnEndOnlyBetweenRecordsAndUnderTheJdksManagers() throws Exception {
        Ends<Socket> plain = plain();
        SSLSocket lenient = layer(plain, OURS.context(Stack.CLIENT), true).client;
        plain.server.shutdownOutput();
        assertThat(lenient.getInputStream().read()).isEqualTo(-1);

        plain = plain();
        SSLSocket cut = layer(plain, OURS.context(Stack.CLIENT), true).client;
        plain.server.getOutputStream().write(new byte[] {23, 3, 3, 0, 30, 1});
        plain.server.shutdownOutput();
        assertThatThrownBy(cut.getInputStream()::read).isInstanceOf(SSLException.class);

        plain = plain();
        SSLSocket strict = layer(
                        plain,
                        new OpenSslProvider()
                                .sslContext(own(Authority.ROOT.client().build())),
                        true)
                .client;
        plain.server.shutdownOutput();
        InputStream input = strict.getInputStream();
        assertThatThrownBy(input::read).hasMessageContaining("without close_notify");
        assertThatThrownBy(input::read).isInstanceOf(IOException.class);
    }

    @Test
    void aRefusalReachesBothSidesAndClosesTheSocket() throws Exception {
        Ends<SSLSocket> ends =
                unshaken(OURS.context(null, Stack.trust(Authority.root("Other"))), OURS.context(Authority.LOCALHOST));
        Background<Integer> server = Background.run(ends.server.getInputStream()::read);

        assertThatThrownBy(ends.client::startHandshake)
                .isInstanceOf(SSLHandshakeException.class)
                .hasMessageContaining("PKIX");
        assertThatThrownBy(server::result).hasMessage("Received fatal alert: bad_certificate");
        assertThat(ends.client.isClosed()).isTrue();
        assertThat(ends.client.getSession().isValid()).isFalse();
    }

    @Test
    void aTlsContextsHandshakeTimeoutHolds() throws Exception {
        SSLContext impatient = new OpenSslProvider()
                .sslContext(own(Authority.ROOT
                        .client()
                        .handshakeTimeout(Duration.ofMillis(50))
                        .build()));

        assertThatThrownBy(unshaken(impatient, JDK.context(Authority.LOCALHOST)).client::startHandshake)
                .isInstanceOf(SocketTimeoutException.class);
    }

    @Test
    void listenersHearOfTheHandshakeAndASecondOneChangesNothingSilently() throws Exception {
        Ends<SSLSocket> ends = unshaken(OURS.context(Stack.CLIENT), JDK.context(Authority.LOCALHOST));
        CompletableFuture<SSLSession> heard = new CompletableFuture<>();
        ends.client.addHandshakeCompletedListener(event -> heard.complete(event.getSession()));
        shake(ends).client.startHandshake();
        ends.client.getOutputStream().write(5);

        assertThat(heard.get()).isSameAs(ends.client.getSession());
        assertThat(ends.server.getInputStream().read()).isEqualTo(5);
        SSLParameters stricter = ends.client.getSSLParameters();
        stricter.setEndpointIdentificationAlgorithm("HTTPS");
        ends.client.setSSLParameters(stricter);
        ends.client.startHandshake();
        stricter.setEndpointIdentificationAlgorithm("unheard-of");
        ends.client.setSSLParameters(stricter);
        assertThatThrownBy(ends.client::startHandshake).hasMessageContaining("unheard-of");
        assertThat(ends.client.isClosed()).isTrue();

        ends = connect(OURS, JDK);
        stricter = ends.client.getSSLParameters();
        stricter.setNamedGroups(new String[] {"secp256r1"});
        ends.client.setSSLParameters(stricter);
        assertThatThrownBy(ends.client::startHandshake).isInstanceOf(SSLHandshakeException.class);
    }
}
