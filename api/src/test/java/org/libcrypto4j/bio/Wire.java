package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import org.libcrypto4j.internal.bio.Deadline;

/** A way for bytes to reach a chain and to leave it, whose far side the test holds back, cuts or lets go. */
abstract class Wire implements AutoCloseable {
    enum Kind {
        HANDLER,
        TRANSPORT,
        STREAMS,
        PAIR,
        CONNECT,
        ACCEPTED,
        NON_BLOCKING_SOCKET,
        FD,
        JAVA_SOCKET,
        SOCKET_CHANNEL,
        NON_BLOCKING_CHANNEL,
        DATAGRAMS,
        MEMORY,
        FILE,
        FILE_CHANNEL,
        FILE_STREAM;
        /** Each in turn. */
        static Kind of(long seed) {
            return List.of(values()).get((int) (seed % values().length));
        }

        boolean blocks() {
            return isConnection()
                    && this != HANDLER
                    && this != PAIR
                    && this != NON_BLOCKING_SOCKET
                    && this != NON_BLOCKING_CHANNEL;
        }

        /** Whether it carries both directions at once, and can be reset. */
        boolean isConnection() {
            return compareTo(DATAGRAMS) < 0;
        }
    }

    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    /** The end of the chain under test. */
    Bio near;

    /** The other end, which never waits and never fails on purpose. */
    Bio far;

    static Wire of(Kind kind, boolean writing, Random random, Faults faults, Duration timeout) throws IOException {
        return switch (kind) {
            case DATAGRAMS, MEMORY, FILE, FILE_CHANNEL, FILE_STREAM ->
                new OneWay(kind, writing, random, faults, timeout);
            case HANDLER, TRANSPORT, STREAMS, PAIR -> new InMemory(kind, random, faults, timeout);
            default -> new Tcp(kind, timeout);
        };
    }

    /** Breaks the connection, so that the near side must never see an end. */
    abstract void reset() throws IOException;

    @Override
    public void close() {
        var _ = catchThrowable(near::close);
        var _ = catchThrowable(far::close);
    }

    private static final class Tcp extends Wire {
        private final SocketChannel peer;
        private final Duration timeout;
        private Bio lender;

        Tcp(Kind kind, Duration timeout) throws IOException {
            this.timeout = timeout;
            if (kind == Kind.ACCEPTED) {
                try (AcceptBio server = AcceptBio.listen(new InetSocketAddress(LOOPBACK, 0))) {
                    peer = narrow(SocketChannel.open());
                    peer.connect(server.localAddress());
                    near = timed(server.accept());
                }
            } else {
                try (ServerSocketChannel server = ServerSocketChannel.open()) {
                    server.setOption(StandardSocketOptions.SO_RCVBUF, 8192).bind(new InetSocketAddress(LOOPBACK, 0));
                    near = dial(kind, (InetSocketAddress) server.getLocalAddress());
                    peer = server.accept();
                }
            }
            peer.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
            far = JavaBio.of(peer);
        }

        private Bio dial(Kind kind, InetSocketAddress address) throws IOException {
            if (kind == Kind.JAVA_SOCKET || kind == Kind.SOCKET_CHANNEL || kind == Kind.NON_BLOCKING_CHANNEL) {
                if (kind == Kind.JAVA_SOCKET) {
                    Socket socket = new Socket(LOOPBACK, address.getPort());
                    socket.setSoTimeout((int) timeout.toMillis());
                    socket.setTcpNoDelay(true);
                    return JavaBio.of(socket);
                }
                SocketChannel channel = narrow(SocketChannel.open(address));
                return JavaBio.of(channel.configureBlocking(kind == Kind.SOCKET_CHANNEL));
            }
            ConnectBio client = ConnectBio.to(address);
            client.connect();
            timed(client).setBlocking(kind != Kind.NON_BLOCKING_SOCKET);
            if (kind != Kind.FD) {
                return client;
            }
            lender = client;
            FdBio plain = FdBio.of(client.fd(), false);
            plain.setTimeout(timeout);
            return plain;
        }

        private static SocketChannel narrow(SocketChannel channel) throws IOException {
            return channel.setOption(StandardSocketOptions.SO_SNDBUF, 8192)
                    .setOption(StandardSocketOptions.TCP_NODELAY, true);
        }

        private SocketBio timed(SocketBio socket) throws IOException {
            socket.setTimeout(timeout);
            socket.setNoDelay(true);
            SmallBuffers.limitOutput(socket.fd());
            return socket;
        }

        @Override
        void reset() throws IOException {
            peer.setOption(StandardSocketOptions.SO_LINGER, 0).close();
        }

        @Override
        void endOutput() throws IOException {
            peer.shutdownOutput();
        }

        @Override
        void closeNear() throws IOException {
            try (Bio _ = lender) {
                super.closeNear();
            }
        }

        @Override
        public void close() {
            super.close();
            var _ = catchThrowable(this::closeNear);
        }
    }

    /** Gives the near side the end of input. */
    abstract void endOutput() throws IOException;

    /** Returns once the near side may begin to read. */
    void awaitInput() throws InterruptedException {}

    /** Gives the far side the end of input. */
    void closeNear() throws IOException {
        near.close();
    }

    /** A small pair, with the near end behind each way of bringing one's own transport. */
    private static final class InMemory extends Wire {
        private final PairBio pipe;
        private final PairBio farEnd;
        private final Random random;
        private final Faults faults;
        private final Duration timeout;
        private volatile boolean broken;
        private volatile boolean aborted;
        private boolean toldOfReset;

        InMemory(Kind kind, Random random, Faults faults, Duration timeout) {
            this.timeout = timeout;
            this.random = new Random(random.nextLong());
            this.faults = faults;
            pipe = PairBio.create(500 + random.nextInt(30_000), 500 + random.nextInt(30_000));
            farEnd = pipe.peer();
            far = farEnd;
            near = switch (kind) {
                case HANDLER -> JavaBio.of(new Handler());
                case TRANSPORT -> JavaBio.of(new Waiting());
                case STREAMS -> JavaBio.of(new Input(), new Output());
                default -> pipe;
            };
        }

        @Override
        void reset() {
            broken = true;
        }

        @Override
        void endOutput() {
            farEnd.shutdownOutput();
        }

        private class Handler implements BioHandler {
            @Override
            public int read(MemorySegment destination) throws IOException {
                return disturb() ? 0 : pipe.read(part(destination));
            }

            @Override
            public int write(MemorySegment source) throws IOException {
                return disturb() ? 0 : pipe.write(part(source));
            }

            @Override
            public boolean flush() throws IOException {
                return !disturb();
            }

            @Override
            public void close() throws IOException {
                pipe.close();
            }
        }

        private final class Waiting extends Handler implements BioTransport {
            @Override
            public void await(RetryReason reason, Duration limit) throws IOException {
                requireOutsideC();
                faults.maybeThrow();
                LockSupport.parkNanos(50_000);
            }

            @Override
            public void abort() {
                aborted = true;
            }
        }

        /** As a socket's, it tells of a reset once and then of an end. */
        private final class Input extends InputStream {
            @Override
            public int read() {
                throw new AssertionError();
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                requireOutsideC();
                if (toldOfReset) {
                    return -1;
                }
                toldOfReset = broken;
                MemorySegment room = part(MemorySegment.ofArray(bytes).asSlice(offset, length));
                Deadline deadline = Deadline.after(timeout);
                int count = disturb() ? 0 : pipe.read(room);
                while (count == 0) {
                    deadline.check("read");
                    LockSupport.parkNanos(50_000);
                    count = pipe.read(room);
                }
                return count;
            }
        }

        /** It may fail after any part of a write. */
        private final class Output extends OutputStream {
            @Override
            public void write(int value) {
                throw new AssertionError();
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                requireOutsideC();
                for (MemorySegment rest = MemorySegment.ofArray(bytes).asSlice(offset, length); rest.byteSize() > 0; ) {
                    int count = disturb() ? 0 : pipe.write(part(rest));
                    rest = rest.asSlice(count);
                    LockSupport.parkNanos(count == 0 ? 50_000 : 0);
                }
            }

            @Override
            public void close() throws IOException {
                pipe.close();
            }
        }

        private void requireOutsideC() {
            assertThat(faults.mayWaitInC() || !Stacks.isInC())
                    .as("waits outside C")
                    .isTrue();
        }

        /** Whether to answer "would block" for no reason. */
        private boolean disturb() throws IOException {
            if (broken || aborted) {
                throw new IOException("Connection reset");
            }
            boolean blocks = random.nextInt(4) == 0;
            if (!blocks) {
                faults.maybeThrow();
            }
            return blocks;
        }

        private MemorySegment part(MemorySegment whole) {
            return whole.asSlice(0, Math.min(whole.byteSize(), 1 + random.nextInt(random.nextBoolean() ? 300 : 9000)));
        }
    }
}
