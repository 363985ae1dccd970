package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.util.function.Supplier;

/** A chain as Java's streams and channels, which never answer 0 and fail with an {@link IOException} once closed. */
public final class Views {
    private static final int TRANSFER_SIZE = 64 * 1024;

    private Views() {}

    public static InputStream input(Link link) {
        Reading.beginInput(link);
        return new Input(link);
    }

    public static OutputStream output(Link link) {
        Writing.beginOutput(link);
        return new Output(link);
    }

    public static ByteChannel channel(Link link) {
        link.requireOpen();
        return new Both(link);
    }

    private static int read(Link link, MemorySegment destination) throws IOException {
        int count = Reading.read(link, destination);
        if (count == 0 && destination.byteSize() > 0) {
            throw Failures.wouldBlock(link, Mode.READ.verb());
        }
        return count;
    }

    /** Runs {@code work}, before or during which another thread may close the chain. */
    private static long whileOpen(Link link, Supplier<IOException> closed, Driver.Step work) throws IOException {
        if (!link.isOpen() && !link.isEntered()) {
            throw closed.get();
        }
        try {
            return work.attempt();
        } catch (IllegalStateException e) {
            if (link.isOpen() || link.lastThrew(e)) {
                throw e;
            }
            throw closed.get();
        }
    }

    private static IOException streamClosed() {
        return new IOException("Stream closed");
    }

    private static final class Input extends InputStream {
        private final Link link;

        Input(Link link) {
            this.link = link;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] destination, int offset, int length) throws IOException {
            MemorySegment part = MemorySegment.ofArray(destination).asSlice(offset, length);
            return (int) whileOpen(link, Views::streamClosed, () -> Views.read(link, part));
        }

        @Override
        public int available() throws IOException {
            long count = whileOpen(link, Views::streamClosed, () -> link.kind().available(link));
            return (int) Math.min(count, Integer.MAX_VALUE);
        }

        @Override
        public long transferTo(OutputStream out) throws IOException {
            byte[] buffer = new byte[TRANSFER_SIZE];
            long total = 0;
            for (int count; (count = read(buffer, 0, buffer.length)) >= 0; total += count) {
                out.write(buffer, 0, count);
            }
            return total;
        }

        @Override
        public void close() throws IOException {
            Closing.close(link);
        }
    }

    private static final class Output extends OutputStream {
        private final Link link;

        Output(Link link) {
            this.link = link;
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] source, int offset, int length) throws IOException {
            MemorySegment part = MemorySegment.ofArray(source).asSlice(offset, length);
            whileOpen(link, Views::streamClosed, () -> {
                Writing.writeAll(link, part);
                return length;
            });
        }

        // Wrappers flush as they close, often after the chain has closed; nothing is left to write then.
        @Override
        public void flush() throws IOException {
            if (link.isOpen()
                    && whileOpen(link, Views::streamClosed, () -> Flush.flush(link, Flush.Depth.SOFT) ? 1 : 0) == 0) {
                throw Failures.wouldBlock(link, "flush");
            }
        }

        @Override
        public void close() throws IOException {
            Closing.close(link);
        }
    }

    /** It never answers 0, because callers spin on a channel that they cannot select. */
    private static final class Both implements ByteChannel {
        private final Link link;

        Both(Link link) {
            this.link = link;
        }

        @Override
        public int read(ByteBuffer destination) throws IOException {
            MemorySegment room = MemorySegment.ofBuffer(destination);
            int count = (int) whileOpen(link, ClosedChannelException::new, () -> Views.read(link, room));
            destination.position(destination.position() + Math.max(count, 0));
            return count;
        }

        @Override
        public int write(ByteBuffer source) throws IOException {
            return (int) whileOpen(link, ClosedChannelException::new, () -> Writing.write(link, source, true));
        }

        @Override
        public boolean isOpen() {
            return link.isOpen();
        }

        @Override
        public void close() throws IOException {
            Closing.close(link);
        }
    }
}
