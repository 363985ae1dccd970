package org.libcrypto4j.cms;

import java.io.IOException;
import java.io.InputStream;

/** Text with each line ended by CR LF, as {@code SMIME_crlf_copy} makes it, but for lines of any length. */
final class CanonicalText extends InputStream {
    private final InputStream source;
    private final byte[] buffer = new byte[Pipeline.CHUNK];
    private int position;
    private int end;

    /** Carriage returns that are content only if something other than a line's end follows them. */
    private long heldReturns;

    private boolean owesLineFeed;

    CanonicalText(InputStream source) {
        this.source = source;
    }

    @Override
    public int read() throws IOException {
        if (owesLineFeed) {
            owesLineFeed = false;
            return '\n';
        }
        for (; fill() && buffer[position] == '\r'; position++) {
            heldReturns++;
        }
        if (end < 0) {
            return -1;
        }
        if (buffer[position] == '\n') {
            position++;
            heldReturns = 0;
            owesLineFeed = true;
            return '\r';
        }
        if (heldReturns > 0) {
            heldReturns--;
            return '\r';
        }
        return buffer[position++] & 0xff;
    }

    // InputStream's own would swallow a failure that comes after the first byte.
    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = 0;
        for (int next; count < length && (next = read()) >= 0; count++) {
            target[offset + count] = (byte) next;
        }
        return count == 0 && length > 0 ? -1 : count;
    }

    private boolean fill() throws IOException {
        while (position == end) {
            end = source.read(buffer);
            position = 0;
        }
        return end > 0;
    }
}
