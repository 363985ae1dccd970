package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FILE_PTR;

import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.Pipe;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Command;

/** Every wait ends on a close and on an interrupt, beneath any filter and on either kind of thread. */
@Tag("sweep")
class WaitingTest {
    enum End {
        CONNECT,
        FD_ON_A_PIPE,
        FILE_ON_A_PIPE,
        SOCKET,
        SOCKET_STREAMS,
        SOCKET_CHANNEL,
        PIPE_CHANNEL,
        PIPED_STREAMS,
        PROCESS,
        FILE_STREAMS_ON_A_PIPE
    }

    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    @TempDir
    Path directory;

    static Stream<Arguments> waits() {
        return Stream.of(End.values())
                .flatMap(end -> Stream.of(
                        Arguments.of(end, false, false),
                        Arguments.of(end, false, true),
                        Arguments.of(end, true, false),
                        Arguments.of(end, true, true)));
    }

    @AfterEach
    void closeAll() {
        // So that no close waits for a peer that never reads.
        Thread.currentThread().interrupt();
        for (AutoCloseable each : opened) {
            var _ = catchThrowable(each::close);
        }
        Thread.interrupted();
    }

    @ParameterizedTest
    @MethodSource("waits")
    void aCloseEndsIt(End end, boolean writing, boolean virtual) throws Exception {
        Bio chain = filtered(open(end, writing));
        Background<?> waiter = start(chain, writing, virtual);

        Background.run(() -> catchThrowable(chain::close)).result();

        assertThatThrownBy(waiter::result).isInstanceOf(IOException.class);
    }

    @ParameterizedTest
    @MethodSource("waits")
    void aCloseEndsItThoughTheCloseFlagIsOff(End end, boolean writing, boolean virtual) throws Exception {
        Bio chain = filtered(open(end == End.CONNECT || end == End.FILE_ON_A_PIPE ? End.FD_ON_A_PIPE : end, writing));
        chain.setCloseFlag(false);
        Background<?> waiter = start(chain, writing, virtual);
        Background.run(() -> catchThrowable(chain::close)).result();

        assertThatThrownBy(waiter::result).isInstanceOf(IOException.class);
    }

    @Test
    void aNamedPipeWaitsForItsOtherEndWhereThatCanBeEnded() throws Exception {
        Path fifo = fifo();
        Background<Bio> lonely =
                Background.runVirtually(() -> (Bio) FileBio.write(fifo)).reach("parkNanos");
        lonely.interrupt();
        assertThatThrownBy(lonely::result).isInstanceOf(InterruptedIOException.class);

        Bio in = own(FileBio.read(fifo));
        Background<byte[]> read = Background.run(in.inputStream()::readAllBytes).reach("await");
        try (Bio out = FileBio.write(fifo)) {
            out.write(new byte[200_000]);
        }
        assertThat(read.result()).hasSize(200_000);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void thePortIsFreeWhenACloseUnderAWaiterReturns(boolean virtual) throws Exception {
        InetSocketAddress address = new InetSocketAddress(LOOPBACK, 0);
        for (int i = 0; i < 20; i++) {
            try (DatagramBio socket = DatagramBio.bind(address)) {
                address = socket.localAddress();
                start(socket, false, virtual);
            }
        }
        assertThat(own(new DatagramSocket(address)).isBound()).isTrue();
    }

    @ParameterizedTest
    @MethodSource("waits")
    void anInterruptEndsIt(End end, boolean writing, boolean virtual) throws Exception {
        Background<?> waiter = start(filtered(open(end, writing)), writing, virtual);

        waiter.interrupt();

        assertThatThrownBy(waiter::result).isInstanceOf(IOException.class);
    }

    @Test
    void aSocketThatIsNotOursSurvivesTheEndOfAWait() throws Exception {
        ServerSocket server = own(new ServerSocket(0, 1, LOOPBACK));
        Socket socket = own(new Socket(LOOPBACK, server.getLocalPort()));
        socket.setSoTimeout(60_000);
        Bio bio = JavaBio.of(socket);
        bio.setCloseFlag(false);
        Background<?> waiter = start(bio, false, true);

        bio.close();

        assertThatThrownBy(waiter::result).isInstanceOf(AsynchronousCloseException.class);
        own(server.accept()).getOutputStream().write(7);
        assertThat(socket.getInputStream().read()).isEqualTo(7);
        assertThat(socket.getSoTimeout()).isEqualTo(60_000);
    }

    @Test
    void aReaderBeneathOurFiltersLetsAWriterIn() throws Exception {
        AcceptBio server = own(AcceptBio.listen(new InetSocketAddress(LOOPBACK, 0)));
        Bio chain =
                own(Bio.chain(LineBufferBio.create(), Base64Bio.singleLine(), ConnectBio.to(server.localAddress())));
        Background<Integer> reader =
                Background.run(() -> chain.read(new byte[9])).reach("await");
        Bio far = own(server.accept());

        chain.puts("hi\n");
        far.write(far.inputStream().readNBytes(4));

        assertThat(reader.result()).isEqualTo(3);
    }

    private static Background<?> start(Bio chain, boolean writing, boolean virtual) throws InterruptedException {
        Callable<Object> transfer = () -> writing ? chain.write(new byte[48 << 20]) : chain.read(new byte[9]);
        return (virtual ? Background.runVirtually(transfer) : Background.run(transfer)).reach("await");
    }

    private Bio filtered(Bio end) throws IOException {
        return own(Bio.chain(FilterKind.STREAM_CIPHER.writer(), Base64Bio.create(), end));
    }

    /** An end whose peer neither sends nor reads. */
    private Bio open(End end, boolean writing) throws Exception {
        var address = (InetSocketAddress) own(new ServerSocket(0, 1, LOOPBACK)).getLocalSocketAddress();
        return switch (end) {
            case CONNECT -> ConnectBio.to(address);
            case FD_ON_A_PIPE -> FdBio.of(descriptorOf(own(FileBio.readWrite(fifo()))), false);
            case FILE_ON_A_PIPE -> FileBio.readWrite(fifo());
            case SOCKET -> JavaBio.of(new Socket(LOOPBACK, address.getPort()));
            case SOCKET_STREAMS -> {
                Socket socket = new Socket(LOOPBACK, address.getPort());
                yield writing ? JavaBio.of(socket.getOutputStream()) : JavaBio.of(socket.getInputStream());
            }
            case SOCKET_CHANNEL -> JavaBio.of(SocketChannel.open(address));
            case PIPE_CHANNEL -> {
                Pipe pipe = Pipe.open();
                own(writing ? pipe.source() : pipe.sink());
                yield JavaBio.of(writing ? pipe.sink() : pipe.source());
            }
            case PROCESS -> {
                Process idle = new ProcessBuilder("sleep", "300").start();
                opened.push(idle.toHandle()::destroy);
                yield JavaBio.of(idle.getInputStream(), idle.getOutputStream());
            }
            case FILE_STREAMS_ON_A_PIPE -> {
                File fifo = fifo().toFile();
                own(new RandomAccessFile(fifo, "rw"));
                yield writing ? JavaBio.of(new FileOutputStream(fifo)) : JavaBio.of(new FileInputStream(fifo));
            }
            case PIPED_STREAMS ->
                JavaBio.of(
                        new PipedInputStream(new PipedOutputStream()), new PipedOutputStream(new PipedInputStream()));
        };
    }

    private Path fifo() {
        Path fifo = directory.resolve("fifo");
        Command.of("mkfifo", fifo).succeed();
        return fifo;
    }

    private static int descriptorOf(FileBio file) throws IOException {
        return OpenSsl.call(scope -> {
            MemorySegment stream = scope.allocate(ADDRESS);
            file.ctrl(BIO_C_GET_FILE_PTR(), 0, stream);
            return Libc.fileno(stream.get(ADDRESS, 0));
        });
    }

    private <T extends AutoCloseable> T own(T resource) {
        opened.push(resource);
        return resource;
    }
}
