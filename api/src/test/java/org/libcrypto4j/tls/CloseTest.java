package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.tls.TlsPeersTest.Carrier;

/** A close with output still in the socket, after which the peer sends more and only then reads. */
class CloseTest {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");
    private static final int SIZE = 100_000;

    @AutoClose
    private final Handles handles = new Handles();

    @AutoClose
    private final ServerSocket door = new ServerSocket(0, 1, LOOPBACK);

    private final TlsContext client = handles.build(ROOT.client());
    private final TlsContext server = handles.build(LOCALHOST.server());
    private final CountDownLatch closed = new CountDownLatch(1);

    CloseTest() throws IOException {
        door.setReceiveBufferSize(8192);
    }

    private TlsBio side(boolean serves) throws IOException {
        return serves ? TlsBio.server(server) : TlsBio.client(client, "localhost");
    }

    private Background<Integer> slowPeer(boolean serves) {
        return Background.run(() -> {
            try (Bio peer = side(serves).push(JavaBio.of(door.accept()))) {
                peer.puts("a");
                closed.await();
                peer.puts("late");
                return peer.inputStream().readAllBytes().length;
            }
        });
    }

    @ParameterizedTest
    @CsvSource({
        "NATIVE, true, true",
        "NATIVE, false, false",
        "SOCKET, true, true",
        "SOCKET, true, false",
        "SOCKET, false, true",
        "CHANNEL, true, true",
        "CHANNEL, false, true",
        "CHANNEL, false, false"
    })
    void nothingIsLostUnderAWaitingReader(Carrier carrier, boolean virtual, boolean serves) throws Exception {
        Background<Integer> received = slowPeer(!serves);
        Bio tls = side(serves).push(carrier.to(door.getLocalPort()));
        assertThat(tls.inputStream().read()).isEqualTo('a');
        Callable<Integer> read = () -> tls.read(new byte[1]);
        Background<Integer> reader = virtual ? Background.runVirtually(read) : Background.run(read);
        reader.reach(virtual && carrier != Carrier.NATIVE ? "duringInterruptible" : "await");
        tls.write(new byte[SIZE]);

        tls.close();

        assertThatThrownBy(reader::result).isInstanceOf(AsynchronousCloseException.class);
        closed.countDown();
        assertThat(received.result()).isEqualTo(SIZE);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void nothingIsLostOnAChannelWhoseKeyIsCancelled(boolean serves) throws Exception {
        Background<Integer> received = slowPeer(!serves);
        SocketChannel channel = SocketChannel.open(door.getLocalSocketAddress());
        try (Selector selector = Selector.open();
                Bio tls = side(serves).push(JavaBio.of(channel.configureBlocking(false)))) {
            SelectionKey key = channel.register(selector, 0);
            ByteBuffer output = ByteBuffer.allocate(SIZE);
            for (boolean heard = false; output.hasRemaining(); ) {
                int count = heard ? tls.write(output) : tls.read(new byte[1]);
                heard |= count > 0;
                if (count == 0) {
                    key.interestOps(
                            tls.retryReason() == RetryReason.WRITE ? SelectionKey.OP_WRITE : SelectionKey.OP_READ);
                    selector.select(_ -> {}, 1_000);
                }
            }
            key.cancel();
        }
        closed.countDown();

        assertThat(received.result()).isEqualTo(SIZE);
    }

    @ParameterizedTest
    @EnumSource(names = {"SOCKET", "CHANNEL"})
    void aReaderThatHasSleptGetsEveryByte(Carrier carrier) throws Exception {
        Bio tls = handles.own(side(false).push(carrier.to(door.getLocalPort())));
        Background<byte[]> reader = Background.runVirtually(tls.inputStream()::readAllBytes);
        try (TlsBio peer = side(true)) {
            peer.push(JavaBio.of(door.accept()));
            peer.handshake();
            reader.reach("duringInterruptible");
            peer.puts("awake");
        }

        assertThat(reader.result()).asString().isEqualTo("awake");
    }
}
