package org.libcrypto4j.internal.jsse;

import java.nio.ByteBuffer;

/** Whole records that wait for a {@code wrap}: those of a handshake, and alerts. */
final class Backlog {
    private static final ByteBuffer NONE = ByteBuffer.allocate(0);

    private ByteBuffer bytes = NONE;

    boolean isEmpty() {
        return !bytes.hasRemaining();
    }

    void add(ByteBuffer more) {
        bytes = ByteBuffer.allocate(bytes.remaining() + more.remaining())
                .put(bytes.duplicate())
                .put(more)
                .flip();
    }

    void add(Backlog other) {
        if (!other.isEmpty()) {
            add(other.bytes);
        }
    }

    /** Moves as many records as fit, and returns their size. */
    int moveTo(ByteBuffer target) {
        int start = bytes.position();
        int end = start;
        while (end < bytes.limit() && end - start + lengthAt(end) <= target.remaining()) {
            end += lengthAt(end);
        }
        target.put(bytes.slice(start, end - start));
        bytes = end == bytes.limit() ? NONE : bytes.position(end);
        return end - start;
    }

    /** A failure can leave the last record unfinished. */
    private int lengthAt(int at) {
        int left = bytes.limit() - at;
        return left < Records.HEADER ? left : Math.min(left, Records.length(bytes, at));
    }
}
