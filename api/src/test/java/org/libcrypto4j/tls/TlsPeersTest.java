package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.BufferedReader;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.bio.AcceptBio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioTransport;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.ConnectBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** Real peers on loopback, over each blocking transport. */
class TlsPeersTest {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");
    private static final byte APPLICATION_DATA = 23;

    @AutoClose
    private final TlsContext client = ROOT.client().build();

    @AutoClose
    private final TlsContext server = LOCALHOST.server().build();

    @AutoClose
    private final AcceptBio listener = AcceptBio.listen(new InetSocketAddress(LOOPBACK, 0));

    @TempDir
    Path directory;

    TlsPeersTest() throws IOException {}

    enum Carrier {
        NATIVE,
        SOCKET,
        CHANNEL,
        TRANSPORT;

        Bio to(int port) throws IOException {
            InetSocketAddress address = new InetSocketAddress(LOOPBACK, port);
            return switch (this) {
                case NATIVE -> ConnectBio.to(address);
                case SOCKET -> JavaBio.of(new Socket(LOOPBACK, port));
                case CHANNEL -> JavaBio.of(SocketChannel.open(address));
                case TRANSPORT -> JavaBio.of(new Selecting(SocketChannel.open(address)));
            };
        }
    }

    /** A transport as a user would write it. */
    private static class Selecting implements BioTransport {
        private final SocketChannel channel;
        private final Selector readable = Selector.open();
        private final Selector writable = Selector.open();

        Selecting(SocketChannel channel) throws IOException {
            this.channel = channel;
            channel.configureBlocking(false).register(readable, SelectionKey.OP_READ);
            channel.register(writable, SelectionKey.OP_WRITE);
        }

        @Override
        public int read(MemorySegment destination) throws IOException {
            return channel.read(destination.asByteBuffer());
        }

        @Override
        public int write(MemorySegment source) throws IOException {
            return channel.write(source.asByteBuffer());
        }

        @Override
        public void await(RetryReason reason, Duration limit) throws IOException {
            (reason == RetryReason.READ ? readable : writable).select(_ -> {}, limit.toMillis() + 1);
        }

        @Override
        public void abort() {
            readable.wakeup();
            writable.wakeup();
        }

        @Override
        public void close() throws IOException {
            try (channel;
                    readable;
                    writable) {}
        }
    }

    private static String jdkName(TlsVersion version) {
        return version == TlsVersion.TLS_1_2 ? "TLSv1.2" : "TLSv1.3";
    }

    private static String flag(TlsVersion version) {
        return version == TlsVersion.TLS_1_2 ? "-tls1_2" : "-tls1_3";
    }

    private Bio connect(Carrier carrier) throws IOException {
        return TlsBio.client(client, "localhost")
                .push(carrier.to(listener.localAddress().getPort()));
    }

    private Background<String> answerOneLine() {
        return Background.run(() -> {
            TlsBio tls = TlsBio.server(server);
            try (Bio lines = Bio.chain(BufferBio.create(), tls, listener.accept())) {
                byte[] line = new byte[100];
                lines.puts("you said " + text(Arrays.copyOf(line, lines.gets(line))));
                return tls.version().name();
            }
        });
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void clientOfSServer(TlsVersion version) throws Exception {
        Path own = LOCALHOST.write(directory.resolve("own.pem"));
        Process peer = Command.openssl("s_server", "-accept", "127.0.0.1:0", "-naccept", 1, "-rev", flag(version))
                .with("-cert", own, "-cert_chain", own)
                .builder()
                .redirectErrorStream(true)
                .start();
        try (BufferedReader log = peer.inputReader()) {
            String accept = log.lines()
                    .filter(line -> line.startsWith("ACCEPT"))
                    .findFirst()
                    .orElseThrow();
            int port = Integer.parseInt(accept.substring(accept.lastIndexOf(':') + 1));
            try (TlsBio tls = TlsBio.client(client, "localhost")) {
                tls.push(Carrier.SOCKET.to(port)).puts("stressed\n");
                assertThat(text(tls.inputStream().readNBytes(9))).isEqualTo("desserts\n");
                assertThat(tls.version()).isEqualTo(version);
            }
        } finally {
            peer.destroyForcibly();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void serverOfSClient(TlsVersion version) throws Exception {
        Background<String> answer = answerOneLine();
        Command.Result result = Command.openssl("s_client", "-quiet", "-verify_return_error", flag(version))
                .with("-connect", "127.0.0.1:" + listener.localAddress().getPort())
                .with("-CAfile", ROOT.write(directory.resolve("root.pem")))
                .input(utf8("hello\n"))
                .succeed();
        assertThat(result.text()).isEqualTo("you said hello\n");
        assertThat(answer.result()).isEqualTo(version.name());
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void serverOfTheJdk(TlsVersion version) throws Exception {
        Background<String> answer = answerOneLine();
        try (SSLSocket peer = (SSLSocket) LOCALHOST
                .jdkContext()
                .getSocketFactory()
                .createSocket(LOOPBACK, listener.localAddress().getPort())) {
            peer.setEnabledProtocols(new String[] {jdkName(version)});
            peer.getOutputStream().write(utf8("hello\n"));
            assertThat(text(peer.getInputStream().readAllBytes())).isEqualTo("you said hello\n");
        }
        assertThat(answer.result()).isEqualTo(version.name());
    }

    @ParameterizedTest
    @CsvSource({"NATIVE, TLS_1_2", "NATIVE, TLS_1_3", "SOCKET, TLS_1_3", "CHANNEL, TLS_1_2", "TRANSPORT, TLS_1_3"})
    void readsWhileItWritesAsClientOfTheJdk(Carrier carrier, TlsVersion version) throws Exception {
        byte[] data = Samples.random(12 << 20);
        try (SSLServerSocket peer = (SSLServerSocket)
                LOCALHOST.jdkContext().getServerSocketFactory().createServerSocket(0, 1, LOOPBACK)) {
            peer.setEnabledProtocols(new String[] {jdkName(version)});
            Background<Long> echo = Background.run(() -> {
                try (Socket socket = peer.accept()) {
                    return socket.getInputStream().transferTo(socket.getOutputStream());
                }
            });
            try (Bio tls = TlsBio.client(client, "localhost").push(carrier.to(peer.getLocalPort()))) {
                Background<byte[]> reader =
                        Background.runVirtually(() -> tls.inputStream().readNBytes(data.length));
                tls.outputStream().write(data);
                assertThat(reader.result()).isEqualTo(data);
            }
            assertThat(echo.result()).isEqualTo(data.length);
        }
    }

    // Repeated, as the reader may also wake before the writer has got that far.
    @RepeatedTest(20)
    void aReaderThatWaitedForTheHandshakeDoesNotWaitForTheWritersData() throws Exception {
        CountDownLatch answered = new CountDownLatch(1);
        BioTransport congested = new Selecting(SocketChannel.open(listener.localAddress())) {
            @Override
            public int write(MemorySegment source) throws IOException {
                boolean isData = source.get(ValueLayout.JAVA_BYTE, 0) == APPLICATION_DATA;
                return isData && answered.getCount() > 0 ? 0 : super.write(source);
            }
        };
        try (TlsContext plainTypes = ROOT.client()
                        .versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2)
                        .build();
                Bio tls = TlsBio.client(plainTypes, "localhost").push(JavaBio.of(congested))) {
            Background<Integer> writer = Background.run(() -> tls.puts("b")).reach("await");
            Background<Integer> reader =
                    Background.runVirtually(() -> tls.inputStream().read()).reach("acquire");
            try (Bio peer = TlsBio.server(server).push(listener.accept())) {
                peer.puts("a");
                assertThat(reader.result()).isEqualTo('a');
                answered.countDown();
                assertThat(peer.inputStream().read()).isEqualTo('b');
                assertThat(writer.result()).isOne();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void anUploadIsWholeThoughTheClientNeverReads(Carrier carrier) throws Exception {
        Background<Integer> received = Background.run(() -> {
            try (Bio tls = TlsBio.server(server).push(listener.accept())) {
                return tls.inputStream().readAllBytes().length;
            }
        });
        try (Bio tls = connect(carrier)) {
            List<Background<Integer>> writers = new ArrayList<>();
            for (int i = 0; i < 2; i++) {
                writers.add(Background.run(() -> tls.write(new byte[4 << 20])));
            }
            for (Background<Integer> writer : writers) {
                assertThat(writer.result()).isEqualTo(4 << 20);
            }
        }
        assertThat(received.result()).isEqualTo(8 << 20);
    }

    @ParameterizedTest
    @EnumSource
    void aSilentServerTimesTheHandshakeOut(Carrier carrier) throws IOException {
        try (TlsContext hasty =
                        ROOT.client().handshakeTimeout(Duration.ofMillis(100)).build();
                Bio tls = TlsBio.client(hasty, "localhost")
                        .push(carrier.to(listener.localAddress().getPort()))) {
            assertThatThrownBy(() -> tls.puts("a")).isInstanceOf(SocketTimeoutException.class);
        }
    }

    @ParameterizedTest
    @EnumSource
    void closingWakesAReaderAndStillSendsCloseNotify(Carrier carrier) throws Exception {
        CountDownLatch clientClosed = new CountDownLatch(1);
        Background<Integer> end = Background.run(() -> {
            try (Bio tls = TlsBio.server(server).push(listener.accept())) {
                tls.puts("a");
                clientClosed.await();
                return tls.read(new byte[1]);
            }
        });
        Bio tls = connect(carrier);
        assertThat(tls.inputStream().read()).isEqualTo('a');
        Background<Integer> reader = Background.run(() -> tls.read(new byte[1])).reach("await");
        tls.close();
        clientClosed.countDown();

        assertThatThrownBy(reader::result).isInstanceOf(AsynchronousCloseException.class);
        assertThat(end.result()).isEqualTo(-1);
    }

    @ParameterizedTest
    @EnumSource
    void aSocketClosedWithoutCloseNotifyIsAnException(Carrier carrier) throws Exception {
        Background<?> cut = Background.run(() -> {
            try (TlsBio tls = TlsBio.server(server);
                    Bio socket = listener.accept()) {
                tls.push(socket).puts("a");
                return tls.pop();
            }
        });
        try (Bio tls = connect(carrier)) {
            assertThatThrownBy(tls.inputStream()::readAllBytes).hasMessageContaining("cut without close_notify");
        }
        cut.result();
    }

    @ParameterizedTest
    @EnumSource
    void aClientThatOnlyWroteLearnsThatItWasRefused(Carrier carrier) throws Exception {
        try (TlsContext strict = LOCALHOST
                        .server()
                        .trust(ROOT.asTrustStore())
                        .requireClientCertificate()
                        .build();
                ServerSocket door = new ServerSocket(0, 1, LOOPBACK)) {
            TlsBio tls = TlsBio.client(client, "localhost");
            tls.push(carrier.to(door.getLocalPort()));
            Background<Integer> writer = Background.run(() -> tls.puts("data"));
            try (Bio refusing = TlsBio.server(strict).push(JavaBio.of(door.accept()))) {
                assertThatThrownBy(refusing.inputStream()::read).hasMessageContaining("did not return a certificate");
                assertThat(writer.result()).isEqualTo(4);
                assertThatThrownBy(tls::close).hasMessageContaining("certificate required");
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aPeerThatHasAnsweredMayResetTheConnection(Carrier carrier) throws Exception {
        try (ServerSocket door = new ServerSocket(0, 1, LOOPBACK)) {
            Bio tls = TlsBio.client(client, "localhost").push(carrier.to(door.getLocalPort()));
            Background<Integer> reader = Background.run(tls.inputStream()::read);
            Socket socket = door.accept();
            try (Bio answering = TlsBio.server(server).push(JavaBio.of(socket))) {
                answering.puts("a");
                assertThat(reader.result()).isEqualTo('a');
                socket.setSoLinger(true, 0);
            }
            tls.close();
        }
    }

    @ParameterizedTest
    @EnumSource
    void theHandshakeTimeoutReachesThroughAJavaFilter(Carrier carrier) throws IOException {
        TlsContext.Builder hasty = ROOT.client().handshakeTimeout(Duration.ofMillis(100));
        Bio transport = carrier.to(listener.localAddress().getPort());
        try (TlsContext context = hasty.build();
                Bio tls = Bio.chain(TlsBio.client(context, "localhost"), JavaBio.of(new BioFilter() {}), transport)) {
            assertThatThrownBy(Background.run(() -> tls.puts("a"))::result).hasStackTraceContaining("timed out");
        }
    }

    @Test
    void aSocketThatIsNotOursStaysOpen() throws Exception {
        try (Socket socket = new Socket(LOOPBACK, listener.localAddress().getPort());
                Bio silent = TlsBio.server(server).push(listener.accept())) {
            Background<byte[]> reader = Background.run(silent.inputStream()::readAllBytes);
            try (Bio tls = TlsBio.client(client, "localhost").push(JavaBio.of(socket))) {
                tls.setCloseFlag(false);
                tls.puts("data");
            }
            assertThat(text(reader.result())).isEqualTo("data");
            assertThat(socket.isClosed()).isFalse();
        }
    }

    @ParameterizedTest
    @EnumSource
    void tlsStartsAndEndsInsideAPlainConnection(Carrier carrier) throws Exception {
        Background<String> peer = Background.run(() -> {
            try (Bio plain = listener.accept()) {
                plain.puts("go\n");
                String secret = exchangeThenPop(TlsBio.server(server), plain, "from server");
                plain.puts("plain again");
                return secret;
            }
        });
        try (Bio plain = carrier.to(listener.localAddress().getPort())) {
            assertThat(plain.gets(new byte[10])).isEqualTo(3);
            assertThat(exchangeThenPop(TlsBio.client(client, "localhost"), plain, "from client"))
                    .isEqualTo("from server");
            assertThat(text(plain.inputStream().readAllBytes())).isEqualTo("plain again");
        }
        assertThat(peer.result()).isEqualTo("from client");
    }

    private static String exchangeThenPop(TlsBio tls, Bio plain, String message) throws IOException {
        try (tls) {
            tls.push(plain).puts(message);
            tls.shutdownOutput();
            String received = text(tls.inputStream().readAllBytes());
            tls.pop();
            return received;
        }
    }

    @Test
    @Tag("sweep")
    void aThousandVirtualThreadConnectionsShareTwoCarriers() {
        Command.Result result = Command.java(
                        Thousand.class,
                        "-Djdk.virtualThreadScheduler.parallelism=2",
                        "-Djdk.virtualThreadScheduler.maxPoolSize=2")
                .succeed();
        assertThat(result.text()).isEqualTo("1000\n");
    }

    /** No server answers until all have been asked, so every client is waiting at once. */
    static final class Thousand {
        private static final int COUNT = 1000;

        static void main() throws Exception {
            CountDownLatch allAsked = new CountDownLatch(COUNT);
            List<Background<Boolean>> clients = new ArrayList<>();
            try (TlsContext client =
                            ROOT.client().handshakeTimeout(Duration.ZERO).build();
                    TlsContext server =
                            LOCALHOST.server().handshakeTimeout(Duration.ZERO).build();
                    ServerSocket listener = new ServerSocket(0, COUNT, LOOPBACK)) {
                for (int i = 0; i < COUNT; i++) {
                    byte[] message = utf8("%4d".formatted(i));
                    clients.add(Background.runVirtually(() -> {
                        try (Bio tls =
                                TlsBio.client(client, "localhost").push(Carrier.SOCKET.to(listener.getLocalPort()))) {
                            tls.write(message);
                            return Arrays.equals(tls.inputStream().readAllBytes(), message);
                        }
                    }));
                    Socket socket = listener.accept();
                    Background.runVirtually(() -> {
                        try (Bio tls = TlsBio.server(server).push(JavaBio.of(socket))) {
                            byte[] request = tls.inputStream().readNBytes(4);
                            allAsked.countDown();
                            allAsked.await();
                            return tls.write(request);
                        }
                    });
                }
                int echoed = 0;
                for (Background<Boolean> each : clients) {
                    echoed += each.result() ? 1 : 0;
                }
                System.out.println(echoed);
            }
        }
    }
}
