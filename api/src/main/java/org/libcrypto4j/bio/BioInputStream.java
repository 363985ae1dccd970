package org.libcrypto4j.bio;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;

/** {@link Bio#inputStream()}. */
final class BioInputStream extends InputStream {
    private static final int TRANSFER_SIZE = 64 * 1024;

    private final Bio bio;

    BioInputStream(Bio bio) {
        this.bio = bio;
    }

    static WouldBlockException wouldBlock(Bio bio, String verb) {
        return new WouldBlockException("Cannot " + verb + " " + bio + " now: it would block", bio.link.retry());
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
    }

    @Override
    public int read(byte[] destination, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, destination.length);
        int count = bio.read(destination, offset, length);
        if (count == 0 && length > 0) {
            throw wouldBlock(bio, "read from");
        }
        return count;
    }

    // What a filter has pending may be input that yields nothing yet, so only a source's count is a promise.
    @Override
    public int available() throws IOException {
        return bio.link.isFilter() ? 0 : (int) Math.min(bio.pending(), Integer.MAX_VALUE);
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
        bio.close();
    }
}
