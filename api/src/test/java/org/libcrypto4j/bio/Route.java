package org.libcrypto4j.bio;

import static org.libcrypto4j.bio.FilterKind.given;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import org.libcrypto4j.Feature;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/** A way for bytes to go into one kind of BIO and come out again. Closing it closes all that it opened. */
final class Route implements AutoCloseable {
    /** Every kind of source and sink that keeps what it is given, and TLS, which needs a live peer. */
    enum End {
        MEMORY,
        SECURE_MEMORY,
        READ_ONLY_MEMORY,
        WRAPPED_SEGMENT,
        FILE,
        JAVA_HANDLER,
        JAVA_STREAM,
        JAVA_CHANNEL,
        PAIR,
        CONNECT_TO_SOCKET,
        SOCKET_TO_CONNECT,
        FD,
        TLS,
        DATAGRAM,
        DATAGRAM_PAIR,
        DATAGRAM_MEMORY
    }

    private static final InetSocketAddress ANY_LOOPBACK_PORT =
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final Deque<Bio> opened = new ArrayDeque<>();
    private Bio writer;
    private FilterKind.Maker reader;

    Route(Object kind, Path file) throws IOException {
        if (kind instanceof FilterKind filter) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            writer = own(filter.writer().push(JavaBio.of(bytes)));
            reader = afterClose(() -> filter.reader().push(MemoryBio.of(bytes.toByteArray())));
        } else {
            open((End) kind, file);
        }
    }

    Bio writer() {
        return writer;
    }

    /** Ends the writing, and gives the BIO to read from. */
    Bio reader() throws IOException {
        return own(reader.make());
    }

    @Override
    public void close() throws IOException {
        for (Bio bio : opened) {
            bio.close();
        }
    }

    private void open(End end, Path file) throws IOException {
        switch (end) {
            case MEMORY -> queue(MemoryBio.create());
            case SECURE_MEMORY -> queue(MemoryBio.secure());
            case READ_ONLY_MEMORY -> store(FileBio.write(file), () -> MemoryBio.of(Files.readAllBytes(file)));
            case WRAPPED_SEGMENT ->
                store(FileBio.write(file), () -> MemoryBio.wrap(MemorySegment.ofArray(Files.readAllBytes(file))));
            case FILE -> store(FileBio.write(file), () -> FileBio.read(file));
            case JAVA_HANDLER -> {
                PacedEnd sink = new PacedEnd(new byte[0]);
                store(JavaBio.of(sink), () -> JavaBio.of(new PacedEnd(sink.output())));
            }
            case JAVA_STREAM ->
                store(JavaBio.of(Files.newOutputStream(file)), () -> JavaBio.of(Files.newInputStream(file)));
            case JAVA_CHANNEL ->
                store(
                        JavaBio.of(FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)),
                        () -> JavaBio.of(FileChannel.open(file)));
            case PAIR -> {
                PairBio near = PairBio.create();
                own(near.peer());
                store(near, near::peer);
            }
            case CONNECT_TO_SOCKET, SOCKET_TO_CONNECT, FD -> connect(end);
            case TLS -> shakeHands();
            case DATAGRAM -> {
                DatagramBio receiver = own(DatagramBio.bind(ANY_LOOPBACK_PORT));
                receiver.setTimeout(PATIENCE);
                store(DatagramBio.to(receiver.localAddress()), () -> receiver);
            }
            case DATAGRAM_PAIR -> {
                var near =
                        (DatagramPairBio) given(Feature.DATAGRAM_MEMORY, () -> DatagramPairBio.create(1 << 16, 1024));
                own(near.peer());
                store(near, near::peer);
            }
            case DATAGRAM_MEMORY -> {
                writer = own(given(Feature.DATAGRAM_MEMORY, DatagramMemoryBio::create));
                reader = () -> writer;
            }
        }
    }

    private void connect(End end) throws IOException {
        try (AcceptBio server = AcceptBio.listen(ANY_LOOPBACK_PORT)) {
            ConnectBio client = own(ConnectBio.to(server.localAddress()));
            client.connect(PATIENCE);
            SocketBio accepted = own(server.accept());
            SocketBio sending = end == End.SOCKET_TO_CONNECT ? accepted : client;
            SocketBio receiving = end == End.SOCKET_TO_CONNECT ? client : accepted;
            receiving.setTimeout(PATIENCE);
            writer = end == End.FD ? own(FdBio.of(sending.fd(), false)) : sending;
            reader = () -> {
                sending.shutdownOutput();
                return end == End.FD ? FdBio.of(receiving.fd(), false) : receiving;
            };
        }
    }

    private void shakeHands() throws IOException {
        try (TlsContext trusting = Authority.ROOT.client().build();
                TlsContext serving =
                        Authority.LOCALHOST.server().sessionResumption(false).build()) {
            PairBio wire = PairBio.create(1 << 16, 1 << 16);
            TlsBio client = own(TlsBio.client(trusting, "localhost"));
            TlsBio server = own(TlsBio.server(serving));
            client.push(wire);
            server.push(wire.peer());
            for (int flight = 0; flight < 3; flight++) {
                client.handshake();
                server.handshake();
            }
            writer = client;
            reader = () -> {
                client.shutdownOutput();
                return server;
            };
        }
    }

    private void queue(MemoryBio memory) {
        writer = own(memory);
        reader = () -> {
            memory.setEndWhenEmpty(true);
            return memory;
        };
    }

    private void store(Bio sink, FilterKind.Maker source) {
        writer = own(sink);
        reader = afterClose(source);
    }

    private FilterKind.Maker afterClose(FilterKind.Maker source) {
        return () -> {
            writer.close();
            return source.make();
        };
    }

    private <T extends Bio> T own(T bio) {
        opened.push(bio);
        return bio;
    }
}
