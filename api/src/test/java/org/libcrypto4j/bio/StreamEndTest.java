package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.libcrypto4j.testing.Samples.text;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;

/** BIOs over Java's streams and sockets, each of which waits and fails in its own way. */
class StreamEndTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    @AutoClose
    private final ServerSocket server = new ServerSocket(0, 1, LOOPBACK);

    @TempDir
    Path directory;

    StreamEndTest() throws IOException {}

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void oneReadDecryptsAllOfAnArrayOrAFile(boolean file) throws IOException {
        byte[] data = Samples.random(100_001);
        byte[] secret = FilterKind.BLOCK_CIPHER.encode(data);
        InputStream in = file
                ? new FileInputStream(
                        Files.write(directory.resolve("secret"), secret).toFile())
                : new ByteArrayInputStream(secret);
        try (Bio chain = FilterKind.BLOCK_CIPHER.reader().push(JavaBio.of(in))) {
            byte[] room = new byte[200_000];

            assertThat(Arrays.copyOf(room, chain.read(room))).isEqualTo(data);
        }
    }

    @Test
    void aBufferIsFilledFromAnyStreamThatHasTheBytesReady() throws IOException {
        Path file = Files.write(directory.resolve("file"), new byte[300_000]);
        try (Bio chain = BufferBio.create().push(JavaBio.of(Files.newInputStream(file)))) {
            for (int length : List.of(3_000, 3_000, 100_000, 7)) {
                assertThat(chain.read(new byte[length])).isEqualTo(length);
            }
        }
    }

    @Test
    void aReadBufferTakesNoMoreFromAStreamThanItIsAskedFor() throws IOException {
        InputStream in = new BufferedInputStream(new ByteArrayInputStream(new byte[1_000]));
        try (Bio chain = ReadBufferBio.create().push(JavaBio.of(in))) {
            assertThat(chain.read(new byte[30])).isEqualTo(30);
            chain.reset();
            assertThat(chain.read(new byte[100])).isEqualTo(100);

            assertThat(in.available()).isEqualTo(900);
        }
    }

    @Test
    void aStreamThatAlwaysClaimsOneByteIsNotWaitedForAfterData() throws Exception {
        try (Socket near = connect();
                Socket far = server.accept();
                Bio chain = BufferBio.create().push(JavaBio.of(new FilterInputStream(near.getInputStream()) {
                    @Override
                    public int available() {
                        return 1;
                    }
                }))) {
            far.getOutputStream().write(new byte[5]);

            assertThat(Background.run(() -> chain.read(new byte[99])).result()).isEqualTo(5);
        }
    }

    @Test
    void aStreamThatAnswersZeroWouldBlock() throws Exception {
        ByteBuffer arrived = ByteBuffer.allocate(3).limit(0);
        try (Bio bio = JavaBio.of(new FilterInputStream(InputStream.nullInputStream()) {
            @Override
            public int read(byte[] bytes, int offset, int length) {
                int count = arrived.remaining();
                arrived.get(bytes, offset, count);
                return count;
            }
        })) {
            assertThat(Background.run(() -> bio.read(new byte[9])).result()).isZero();
            assertThat(bio.retryReason()).isEqualTo(RetryReason.READ);
            arrived.limit(3);
            assertThat(bio.read(new byte[9])).isEqualTo(3);
        }
    }

    @Test
    void aReaderPutsNoTimeoutOnTheHandshakeOfTheJdksTlsSocket() throws Exception {
        var factory = Authority.LOCALHOST.jdkContext().getSocketFactory();
        try (Socket near = factory.createSocket(LOOPBACK, server.getLocalPort());
                Bio bio = JavaBio.of(near);
                Socket plain = server.accept()) {
            Background<Integer> read = Background.run(bio.inputStream()::read).reach("startHandshake");
            assertThat(near.getSoTimeout()).isZero();
            Socket far = factory.createSocket(plain, null, true);
            far.getOutputStream().write(7);

            assertThat(read.result()).isEqualTo(7);
            far.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"two sockets", "two channels", "channel and its socket", "streams"})
    void aResetThatAWriteMetIsNoEndForAnyReader(String way) throws IOException {
        SocketChannel channel = way.contains("channel") ? SocketChannel.open(server.getLocalSocketAddress()) : null;
        Socket socket = channel == null ? connect() : channel.socket();
        Bio writer = switch (way) {
            case "streams" -> JavaBio.of(new BufferedInputStream(socket.getInputStream()), socket.getOutputStream());
            case "two sockets" -> JavaBio.of(socket);
            default -> JavaBio.of(channel);
        };
        Bio reader = switch (way) {
            case "streams" -> writer;
            case "two channels" -> JavaBio.of(channel);
            default -> JavaBio.of(socket);
        };
        try (Socket far = server.accept()) {
            far.setSoLinger(true, 0);
        }
        assertThatThrownBy(() -> writer.write(new byte[32 << 20])).hasMessageContaining("reset");

        assertThatThrownBy(() -> reader.read(new byte[1])).hasMessageContaining("reset");
        var _ = catchThrowable(writer::close);
        reader.close();
    }

    @Test
    void aStreamThatAWriteTimeoutClosedHasNotEnded() throws Exception {
        CountDownLatch closed = new CountDownLatch(1);
        InputStream in = new FilterInputStream(InputStream.nullInputStream()) {
            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                await(closed);
                return -1;
            }

            @Override
            public void close() {
                closed.countDown();
            }
        };
        try (Socket socket = connect();
                JavaBio bio = JavaBio.of(in, socket.getOutputStream())) {
            bio.setWriteTimeout(Duration.ofMillis(30));
            Background<Integer> read =
                    Background.run(() -> bio.read(new byte[1])).reach("await");
            assertThatThrownBy(() -> bio.write(new byte[48 << 20])).isInstanceOf(SocketTimeoutException.class);

            assertThatThrownBy(read::result).hasMessageContaining("closed");
            var _ = catchThrowable(bio::close);
        }
    }

    @Test
    void closeDoesNotThrowAgainWhatAWriteThrew() throws IOException {
        IOException ofTheWrite = new IOException("write");
        Bio bio = JavaBio.of(
                new FilterInputStream(null) {
                    @Override
                    public int read(byte[] bytes, int offset, int length) throws IOException {
                        throw new IOException("read");
                    }

                    @Override
                    public void close() {}
                },
                new OutputStream() {
                    @Override
                    public void write(int value) throws IOException {
                        throw ofTheWrite;
                    }
                });

        assertThatThrownBy(() -> {
                    try (bio) {
                        try {
                            bio.puts("lost");
                        } finally {
                            assertThatThrownBy(() -> bio.read(new byte[1])).hasMessage("read");
                        }
                    }
                })
                .isSameAs(ofTheWrite);
    }

    @Test
    void aReadFromAProcessGoesOnAfterAnInterrupt() throws Exception {
        Process cat = new ProcessBuilder("cat").start();
        try (Bio bio = JavaBio.of(cat.getInputStream(), cat.getOutputStream())) {
            Background<Integer> read =
                    Background.run(() -> bio.read(new byte[9])).reach("duringInterruptible");
            read.interrupt();
            assertThatThrownBy(read::result).isInstanceOf(InterruptedIOException.class);
            bio.puts("hello");
            bio.flush();

            assertThat(text(bio.inputStream().readNBytes(5))).isEqualTo("hello");
        } finally {
            cat.destroy();
        }
    }

    @Test
    void aChannelThatIsNotOursLosesNothingToTheEndOfAWait() throws Exception {
        try (SocketChannel channel = SocketChannel.open(server.getLocalSocketAddress());
                Socket far = server.accept()) {
            Bio bio = JavaBio.of(channel);
            bio.setCloseFlag(false);
            Background<Integer> read =
                    Background.run(() -> bio.read(new byte[9])).reach("await");
            bio.close();
            assertThatThrownBy(read::result).isInstanceOf(AsynchronousCloseException.class);
            far.getOutputStream().write(7);

            assertThat(channel.read(ByteBuffer.allocate(9))).isOne();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCloseUnderAReaderHasClosedTheSocketWhenItReturns(boolean virtual) throws Exception {
        Socket socket = connect();
        Bio bio = JavaBio.of(socket);
        Callable<Integer> work = () -> bio.read(new byte[9]);
        Background<Integer> read = (virtual ? Background.runVirtually(work) : Background.run(work)).reach("await");
        bio.close();

        assertThat(socket.isClosed()).isTrue();
        assertThatThrownBy(read::result).isInstanceOf(AsynchronousCloseException.class);
    }

    @Test
    void aDatagramChannelIsWaitedForOutsideCAndKeepsItsBoundaries() throws Exception {
        try (DatagramSocket far = new DatagramSocket(0, LOOPBACK);
                Bio chain = NullFilterBio.create()
                        .push(JavaBio.of(DatagramChannel.open().connect(far.getLocalSocketAddress())))) {
            Background<Integer> read =
                    Background.runVirtually(() -> chain.read(new byte[2])).reach("await");
            chain.puts("one");
            chain.puts("three");
            DatagramPacket packet = new DatagramPacket(new byte[9], 9);
            far.receive(packet);
            assertThat(packet.getLength()).isEqualTo(3);
            far.send(packet);

            assertThat(read.result()).isEqualTo(2);
            assertThat(chain.inputStream().read()).isEqualTo('e');
        }
    }

    private Socket connect() throws IOException {
        return new Socket(LOOPBACK, server.getLocalPort());
    }

    private static void await(CountDownLatch latch) throws InterruptedIOException {
        try {
            latch.await();
        } catch (InterruptedException e) {
            throw new InterruptedIOException();
        }
    }
}
