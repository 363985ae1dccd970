package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.bindings.BioFlagMacros.BIO_should_retry;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_puts;
import static org.libcrypto4j.bindings.bio_h.BIO_read;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;

class NetworkBioTest {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0);

    @AutoClose
    private final AcceptBio server = AcceptBio.listen(ANY_PORT);

    @AutoClose
    private final ConnectBio client = ConnectBio.to(server.localAddress());

    NetworkBioTest() throws IOException {}

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "::1"})
    void exchangesDataAndKnowsBothAddresses(String host) throws IOException {
        InetAddress loopback = InetAddress.ofLiteral(host);
        assumeTrue(NetworkInterface.getByInetAddress(loopback) != null, "no such loopback address");
        try (AcceptBio listener = AcceptBio.listen(new InetSocketAddress(loopback, 0));
                ConnectBio near = ConnectBio.to(listener.localAddress())) {
            near.puts("ping");
            near.shutdownOutput();
            try (SocketBio far = listener.accept()) {
                assertThat(far.remoteAddress()).isEqualTo(near.localAddress());
                assertThat(far.localAddress().getAddress()).isEqualTo(loopback);
                assertThat(far.kernelTlsSends()).isFalse();
                assertThat(far.kernelTlsReceives()).isFalse();
                assertThat(text(far.inputStream().readAllBytes())).isEqualTo("ping");
                far.setNoDelay(true);
                far.puts("pong");
            }
            assertThat(text(near.inputStream().readAllBytes())).isEqualTo("pong");
        }
    }

    @Test
    void opensslResolvesAnUnresolvedName() throws IOException {
        InetSocketAddress name = InetSocketAddress.createUnresolved(
                "localhost", server.localAddress().getPort());
        try (ConnectBio byName = ConnectBio.to(name)) {
            assertThat(byName.connect()).isTrue();
            assertThat(byName.remoteAddress()).isEqualTo(server.localAddress());
        }
    }

    @Test
    void aWriteThatTimesOutSaysHowFarItGot() throws IOException {
        client.connect();
        client.setTimeout(Duration.ofMillis(50));
        ByteBuffer data = ByteBuffer.allocate(32 << 20);
        assertThatThrownBy(() -> client.write(data))
                .isInstanceOfSatisfying(
                        SocketTimeoutException.class,
                        e -> assertThat(e.bytesTransferred).isEqualTo(data.position()));
        assertThat((long) data.position()).isPositive().isEqualTo(client.bytesWritten());
    }

    @Test
    void aRefusedConnectionSaysSoEachTime() throws IOException {
        server.close();
        for (int i = 0; i < 2; i++) {
            assertThatThrownBy(client::connect)
                    .isInstanceOf(OpenSslException.class)
                    .hasMessageContaining("Connection refused");
        }
    }

    @Test
    void aTakenPortSaysSo() {
        assertThatThrownBy(() -> AcceptBio.listen(server.localAddress())).hasMessageContaining("already in use");
    }

    @Test
    void connectingTimesOutWhenTheBacklogIsFull() throws IOException {
        List<ConnectBio> clients = new ArrayList<>();
        try (ServerSocket busy = new ServerSocket(0, 1, ANY_PORT.getAddress())) {
            assertThatThrownBy(() -> {
                        for (int i = 0; i < 20; i++) {
                            clients.add(ConnectBio.to((InetSocketAddress) busy.getLocalSocketAddress()));
                            clients.getLast().connect(Duration.ofMillis(200));
                        }
                    })
                    .isInstanceOf(SocketTimeoutException.class);
        } finally {
            for (Bio each : clients) {
                each.close();
            }
        }
    }

    @Test
    void acceptAndReadTimeOutAndThenWork() throws IOException {
        server.setTimeout(Duration.ofMillis(30));
        assertThatThrownBy(server::accept).isInstanceOf(SocketTimeoutException.class);
        server.setTimeout(Duration.ZERO);
        client.connect();
        client.setTimeout(Duration.ofMillis(30));
        try (SocketBio far = server.accept()) {
            assertThatThrownBy(() -> client.read(new byte[1])).isInstanceOf(SocketTimeoutException.class);
            client.setTimeout(Duration.ZERO);
            far.puts("x");
            assertThat(client.inputStream().read()).isEqualTo('x');
        }
    }

    @Test
    void aWriteThroughACipherTimesOutAndGoesOn() throws Exception {
        byte[] data = Samples.random(24 << 20);
        ByteBuffer rest = ByteBuffer.wrap(data);
        client.connect();
        client.setTimeout(Duration.ofMillis(50));
        Bio chain = FilterKind.STREAM_CIPHER.writer().push(client);
        assertThatThrownBy(() -> chain.write(rest)).isInstanceOf(SocketTimeoutException.class);

        try (Bio far = FilterKind.STREAM_CIPHER.reader().push(server.accept())) {
            Background<byte[]> received = Background.run(far.inputStream()::readAllBytes);
            client.setTimeout(Duration.ZERO);
            chain.write(rest);
            chain.close();

            assertThat(Arrays.mismatch(received.result(), data)).isEqualTo(-1);
        }
    }

    @Test
    void nonBlockingModeGivesRetryReasons() throws IOException {
        server.setBlocking(false);
        assertThatThrownBy(server::accept).isInstanceOf(WouldBlockException.class);
        assertThat(server.retryReason()).isEqualTo(RetryReason.ACCEPT);

        client.setBlocking(false);
        while (!client.connect()) {
            assertThat(client.retryReason()).isEqualTo(RetryReason.CONNECT);
        }
        assertThat(client.read(new byte[1])).isZero();
        assertThat(client.retryReason()).isEqualTo(RetryReason.READ);
        assertThatThrownBy(() -> client.outputStream().write(new byte[64 << 20]))
                .isInstanceOfSatisfying(WouldBlockException.class, e -> {
                    assertThat(e.reason()).isEqualTo(RetryReason.WRITE);
                    assertThat((long) e.bytesTransferred).isEqualTo(client.bytesWritten());
                });
    }

    @Test
    void closingWakesAnAcceptAndARead() throws Exception {
        client.connect();
        try (SocketBio _ = server.accept()) {
            Background<?> accept = Background.run(server::accept).reach("poll");
            Bio chain = Base64Bio.create().push(client);
            Background<?> read =
                    Background.runVirtually(() -> chain.read(new byte[1])).reach("await");

            server.close();
            client.close();

            assertThatThrownBy(accept::result).isInstanceOf(AsynchronousCloseException.class);
            assertThatThrownBy(read::result).isInstanceOf(AsynchronousCloseException.class);
        }
    }

    @Test
    void anInterruptEndsAWait() throws Exception {
        Background<?> accept = Background.run(server::accept).reach("poll");
        accept.interrupt();
        assertThatThrownBy(accept::result).isInstanceOf(InterruptedIOException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResetIsAnExceptionAlsoBeneathAFilter(boolean filtered) throws IOException {
        Socket peer = new Socket(ANY_PORT.getAddress(), server.localAddress().getPort());
        try (Bio far = filtered ? BufferBio.create().push(server.accept()) : server.accept()) {
            try (peer) {
                peer.getOutputStream().write(utf8("part"));
                peer.setSoLinger(true, 0);
            }
            assertThatThrownBy(far.inputStream()::readAllBytes).hasMessageContaining("reset by peer");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResetThatAWriteMetIsStillNoEndForAReader(boolean twoBios) throws IOException {
        Socket peer = new Socket(ANY_PORT.getAddress(), server.localAddress().getPort());
        try (SocketBio far = server.accept();
                Bio reader = twoBios ? SocketBio.of(far.fd(), false) : far) {
            peer.setSoLinger(true, 0);
            peer.close();
            assertThatThrownBy(() -> far.outputStream().write(new byte[64 << 20]))
                    .hasMessageContaining("reset");

            for (int i = 0; i < 2; i++) {
                assertThatThrownBy(() -> reader.read(new byte[1])).hasMessageContaining("reset by peer");
            }
        }
    }

    @Test
    void aResetAfterOurOwnShutdownIsNoEnd() throws IOException {
        try (ServerSocket listener = new ServerSocket(0, 1, ANY_PORT.getAddress());
                ConnectBio near = ConnectBio.to((InetSocketAddress) listener.getLocalSocketAddress());
                Bio chain = BufferBio.create().push(near)) {
            near.puts("request");
            near.shutdownOutput();
            try (Socket peer = listener.accept()) {
                peer.getOutputStream().write(utf8("part"));
                peer.setSoLinger(true, 0);
            }

            assertThatThrownBy(chain.inputStream()::readAllBytes).hasMessageContaining("reset by peer");
        }
    }

    @Test
    void usingASocketLeavesItsModeAlone() throws IOException {
        client.puts("a");
        try (SocketBio second = SocketBio.of(client.fd(), false)) {
            assertThat(second.isBlocking()).isTrue();
        }
    }

    @Test
    void foreignCodeConnectsWaitsAndTimesOutAsOnOpenSslsOwnSocket() throws Exception {
        MemorySegment lent = client.segment();
        try (Arena arena = Arena.ofConfined()) {
            assertThat(BIO_puts(lent, arena.allocateFrom("ping"))).isEqualTo(4);
            assertThat(BIO_ctrl(lent, BIO_C_GET_FD(), 0, MemorySegment.NULL)).isEqualTo(client.fd());
            try (SocketBio far = server.accept()) {
                client.setTimeout(Duration.ofMillis(20));
                assertThat(BIO_read(lent, arena.allocate(9), 9)).isEqualTo(-1);
                assertThat(BIO_should_retry(lent)).isNotZero();

                client.setTimeout(Duration.ZERO);
                Background<Integer> read = Background.run(
                                () -> BIO_read(lent, Arena.ofAuto().allocate(9), 9))
                        .reach("poll");
                far.puts("pong");
                assertThat(read.result()).isEqualTo(4);
            }
        }
    }

    @Test
    void aNameThatIsNotOneSaysSo() throws IOException {
        // The resolver refuses an empty label without asking anyone.
        try (ConnectBio lost = ConnectBio.to(InetSocketAddress.createUnresolved("a..b", 1))) {
            assertThatThrownBy(lost::connect)
                    .isInstanceOf(OpenSslException.class)
                    .hasMessageContaining("a..b");
        }
    }

    @Test
    void datagramsThatFitExactlyAreReadAndEmptyOnesSkipped() throws Exception {
        try (DatagramBio bound = DatagramBio.bind(ANY_PORT);
                DatagramSocket sender = new DatagramSocket(0, ANY_PORT.getAddress())) {
            sender.connect(bound.localAddress());
            Background<?> pings = Background.run(() -> {
                for (int i = 0; i < 2_000; i++) {
                    sender.send(new DatagramPacket(new byte[0], 0));
                    sender.send(new DatagramPacket(new byte[48], 48));
                    sender.receive(new DatagramPacket(new byte[1], 1));
                }
                return null;
            });
            for (int i = 0; i < 2_000; i++) {
                assertThat(bound.read(new byte[48])).isEqualTo(48);
                bound.puts("k");
            }
            pings.result();
        }
    }

    @Test
    void aBufferReadsLinesFromDatagramsAndLeavesOneThatDoesNotFitForLater() throws IOException {
        try (DatagramBio bound = DatagramBio.bind(ANY_PORT);
                DatagramBio sender = DatagramBio.to(bound.localAddress());
                Bio chain = BufferBio.create().push(bound)) {
            sender.puts("one\ntwo\n");
            assertThat(chain.gets(new byte[99])).isEqualTo(4);
            sender.write(new byte[6_000]);

            assertThat(chain.read(new byte[6_000])).isEqualTo(4);
            assertThat(chain.read(new byte[6_000])).isEqualTo(6_000);
        }
    }

    @Test
    void oneThreadReadsWhileAnotherWrites() throws Exception {
        byte[] data = Samples.random(16 << 20);
        Background<?> echo = Background.run(() -> {
            try (SocketBio far = server.accept()) {
                return far.inputStream().transferTo(far.outputStream());
            }
        });
        Background<byte[]> reader = Background.run(() -> client.inputStream().readAllBytes());
        client.outputStream().write(data);
        client.shutdownOutput();

        assertThat(reader.result()).isEqualTo(data);
        assertThat(echo.result()).isEqualTo((long) data.length);
    }

    @Test
    void theInfoListenerFollowsAConnection() throws IOException {
        List<Integer> results = new ArrayList<>();
        assertThat(client.setInfoListener((_, result) -> results.add(result))).isTrue();
        client.connect();
        assertThat(results).hasSizeGreaterThan(3).endsWith(1);
    }

    @Test
    void aListenerCarriesNoData() {
        assertThatThrownBy(() -> server.read(new byte[1])).hasMessageContaining("accept()");
    }

    @Test
    void aBorrowedDescriptorStaysOpen() throws IOException {
        client.connect();
        try (SocketBio far = server.accept()) {
            try (Bio socket = SocketBio.of(client.fd(), false);
                    Bio plain = FdBio.of(client.fd(), false)) {
                socket.puts("a");
                plain.puts("b");
            }
            client.puts("c");
            assertThat(text(far.inputStream().readNBytes(3))).isEqualTo("abc");
        }
        assertThatThrownBy(() -> FdBio.of(1 << 20, false)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void anFdBioTimesOutAndIsWokenBeneathAFilter() throws Exception {
        client.connect();
        try (SocketBio far = server.accept()) {
            FdBio plain = FdBio.of(far.fd(), false);
            Bio chain = BufferBio.create().push(plain);
            plain.setTimeout(Duration.ofMillis(20));
            assertThatThrownBy(() -> chain.read(new byte[1])).isInstanceOf(SocketTimeoutException.class);

            plain.setTimeout(Duration.ZERO);
            Background<?> read = Background.run(() -> chain.read(new byte[1])).reach("poll");
            chain.close();
            assertThatThrownBy(read::result).isInstanceOf(AsynchronousCloseException.class);
        }
    }

    @Test
    void fastOpenWorksOnBothSides() throws IOException {
        assumeTrue(OpenSsl.supports(Feature.TCP_FAST_OPEN), "no TCP Fast Open");
        try (AcceptBio listener = AcceptBio.listen(ANY_PORT, AcceptBio.Option.FAST_OPEN)) {
            for (int i = 0; i < 2; i++) {
                try (ConnectBio near = ConnectBio.to(listener.localAddress())) {
                    near.setFastOpen(true);
                    near.puts("early");
                    try (SocketBio far = listener.accept()) {
                        assertThat(text(far.inputStream().readNBytes(5))).isEqualTo("early");
                    }
                }
            }
        }
    }

    @Test
    void missingFastOpenSaysWhatItNeeds() {
        assumeTrue(!OpenSsl.supports(Feature.TCP_FAST_OPEN), "has TCP Fast Open");
        assertThatThrownBy(() -> client.setFastOpen(true))
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("3.2");
    }

    @Test
    void datagramsKeepTheirBoundsAndAreNeverCut() throws IOException {
        try (DatagramBio bound = DatagramBio.bind(ANY_PORT);
                DatagramBio sender = DatagramBio.to(bound.localAddress())) {
            assertThat(bound.peer()).isEmpty();
            sender.puts("first");
            sender.puts("second");

            assertThatThrownBy(() -> bound.read(new byte[4])).hasMessageContaining("5 bytes does not fit");
            byte[] buffer = new byte[100];
            assertThat(bound.read(buffer)).isEqualTo(5);
            assertThat(bound.read(buffer)).isEqualTo(6);
            assertThat(bound.peer()).contains(sender.localAddress());

            bound.puts("yes");
            assertThat(sender.read(buffer)).isEqualTo(3);
            sender.setTimeout(Duration.ofMillis(20));
            assertThatThrownBy(() -> sender.read(buffer)).isInstanceOf(SocketTimeoutException.class);
        }
    }
}
