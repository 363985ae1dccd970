package org.libcrypto4j.bio;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;

/** {@link Bio#channel()}. It never answers 0, because callers spin on a channel that they cannot select. */
final class BioChannel implements ByteChannel {
    private final Bio bio;

    BioChannel(Bio bio) {
        this.bio = bio;
    }

    @Override
    public int read(ByteBuffer destination) throws IOException {
        requireOpen();
        int count = bio.read(destination);
        if (count == 0 && destination.hasRemaining()) {
            throw BioInputStream.wouldBlock(bio, "read from");
        }
        return count;
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
        requireOpen();
        int start = source.position();
        do {
            if (bio.write(source) == 0 && source.hasRemaining()) {
                WouldBlockException blocked = BioInputStream.wouldBlock(bio, "write to");
                blocked.bytesTransferred = source.position() - start;
                throw blocked;
            }
        } while (source.hasRemaining());
        return source.position() - start;
    }

    @Override
    public boolean isOpen() {
        return bio.isOpen();
    }

    @Override
    public void close() throws IOException {
        bio.close();
    }

    private void requireOpen() throws ClosedChannelException {
        if (!isOpen()) {
            throw new ClosedChannelException();
        }
    }
}
