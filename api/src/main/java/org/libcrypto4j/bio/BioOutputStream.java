package org.libcrypto4j.bio;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import org.libcrypto4j.internal.bio.Flush;

/** {@link Bio#outputStream()}. */
final class BioOutputStream extends OutputStream {
    private final Bio bio;

    BioOutputStream(Bio bio) {
        this.bio = bio;
    }

    @Override
    public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] source, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, source.length);
        int written = 0;
        do {
            int count = bio.write(source, offset + written, length - written);
            if (count == 0 && length > 0) {
                WouldBlockException blocked = BioInputStream.wouldBlock(bio, "write to");
                blocked.bytesTransferred = written;
                throw blocked;
            }
            written += count;
        } while (written < length);
    }

    // Wrappers flush as they close, often after the chain has closed; nothing is left to write then.
    @Override
    public void flush() throws IOException {
        if (bio.isOpen() && !Flush.flush(bio.link, true)) {
            throw BioInputStream.wouldBlock(bio, "flush");
        }
    }

    @Override
    public void close() throws IOException {
        bio.close();
    }
}
