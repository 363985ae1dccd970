package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.ByteArrayOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import org.libcrypto4j.internal.bio.Link;

/** Memory, a file or datagrams. The far side writes everything beforehand, or reads everything afterwards. */
final class OneWay extends Wire {
    private static final int DATAGRAM = 1_200;

    private final Kind kind;
    private final Path file = Files.createTempFile("one-way", null);
    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    private final CountDownLatch complete = new CountDownLatch(1);
    private final MemoryBio memory;
    private DatagramBio peer;
    private PacedEnd contents;

    OneWay(Kind kind, boolean writing, Random random, Faults faults, Duration timeout) throws IOException {
        this.kind = kind;
        near = switch (kind) {
            case MEMORY -> MemoryBio.create();
            case FILE -> writing ? FileBio.write(file) : FileBio.read(file);
            case FILE_CHANNEL ->
                JavaBio.of(FileChannel.open(file, writing ? StandardOpenOption.WRITE : StandardOpenOption.READ));
            case FILE_STREAM ->
                writing ? JavaBio.of(new FileOutputStream(file.toFile())) : JavaBio.of(Files.newInputStream(file));
            default -> datagrams(timeout);
        };
        memory = near.find(MemoryBio.class).orElse(null);
        if (random.nextBoolean()) {
            Layer.listen(Link.of(near).tail().owner(), faults);
        }
        far = JavaBio.of(new Far());
    }

    // A file's reader may not begin early, as it would meet the end.
    @Override
    void awaitInput() throws InterruptedException {
        complete.await();
    }

    @Override
    void reset() {
        complete.countDown();
    }

    @Override
    void endOutput() throws IOException {
        if (kind == Kind.MEMORY) {
            memory.write(bytes.toByteArray());
            memory.setEndWhenEmpty(true);
        }
        Files.write(file, bytes.toByteArray());
        contents = new PacedEnd(bytes.toByteArray());
        complete.countDown();
    }

    @Override
    void closeNear() throws IOException {
        byte[] inMemory = kind == Kind.MEMORY ? memory.toByteArray() : bytes.toByteArray();
        try {
            near.close();
        } finally {
            contents =
                    new PacedEnd(kind == Kind.MEMORY || kind == Kind.DATAGRAMS ? inMemory : Files.readAllBytes(file));
            complete.countDown();
        }
    }

    @Override
    public void close() {
        super.close();
        try (Bio _ = peer) {
            Files.delete(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Bio datagrams(Duration timeout) throws IOException {
        peer = DatagramBio.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        DatagramBio socket = DatagramBio.to(peer.localAddress());
        socket.setTimeout(timeout);
        peer.setPeer(socket.localAddress());
        return Bio.chain(BufferBio.create(), JavaBio.of(new Lockstep()), socket);
    }

    private final class Far implements BioHandler {
        @Override
        public int read(MemorySegment destination) {
            return complete.getCount() > 0 || contents == null ? 0 : contents.read(destination);
        }

        @Override
        public int write(MemorySegment source) {
            bytes.writeBytes(source.toArray(JAVA_BYTE));
            return (int) source.byteSize();
        }
    }

    /** Has one datagram under way at a time, so that the system drops none, and knows where they end. */
    private final class Lockstep extends BioFilter {
        private final byte[] datagram = new byte[DATAGRAM];
        private boolean timesOut;

        @Override
        public int read(MemorySegment destination) throws IOException {
            if (peer.bytesWritten() == next().bytesRead()) {
                if (contents.eof()) {
                    return -1;
                }
                timesOut = !timesOut && peer.bytesWritten() % (16 * DATAGRAM) == 0;
                if (!timesOut) {
                    peer.write(datagram, 0, contents.read(MemorySegment.ofArray(datagram)));
                }
            }
            return next().read(destination);
        }

        @Override
        public int write(MemorySegment source) throws IOException {
            try {
                return next().write(source.asSlice(0, Math.min(DATAGRAM, source.byteSize())));
            } finally {
                while (peer.bytesRead() < next().bytesWritten()) {
                    receive();
                }
            }
        }

        private void receive() throws IOException {
            boolean interrupted = Thread.interrupted();
            bytes.write(datagram, 0, peer.read(datagram));
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
