package org.libcrypto4j.internal.jsse;

import java.nio.ByteBuffer;
import java.nio.ReadOnlyBufferException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A range of an array of buffers, taken as one. */
final class Buffers {
    private Buffers() {}

    /** Checks the range as the JDK's engine does, and returns its size, up to the most that one record needs. */
    static int measure(ByteBuffer @Nullable [] buffers, int offset, int count, boolean written) {
        if (buffers == null) {
            throw new IllegalArgumentException("The buffers cannot be null");
        }
        Objects.checkFromIndexSize(offset, count, buffers.length);
        int total = 0;
        for (int i = offset; i < offset + count; i++) {
            total = Math.min(Records.LONGEST, total + measure(buffers[i], written));
        }
        return total;
    }

    static int measure(@Nullable ByteBuffer buffer, boolean written) {
        if (buffer == null) {
            throw new IllegalArgumentException("A buffer cannot be null");
        } else if (written && buffer.isReadOnly()) {
            throw new ReadOnlyBufferException();
        }
        return Math.min(Records.LONGEST, buffer.remaining());
    }

    /** The first that is not used up. There must be one. */
    static ByteBuffer first(ByteBuffer[] buffers, int offset) {
        int i = offset;
        while (!buffers[i].hasRemaining()) {
            i++;
        }
        return buffers[i];
    }

    /** Copies to the start of {@code target}, and moves no position. */
    static void gather(ByteBuffer[] sources, int offset, ByteBuffer target, int size) {
        for (int i = offset, done = 0; done < size; i++) {
            int part = Math.min(size - done, sources[i].remaining());
            target.put(done, sources[i], sources[i].position(), part);
            done += part;
        }
    }

    /** Copies from the start of {@code source}. */
    static void scatter(ByteBuffer source, int size, ByteBuffer[] targets, int offset) {
        for (int i = offset, done = 0; done < size; i++) {
            int part = Math.min(size - done, targets[i].remaining());
            append(targets[i], source, done, part);
            done += part;
        }
    }

    static void append(ByteBuffer target, ByteBuffer source, int start, int size) {
        int position = target.position();
        target.put(position, source, start, size).position(position + size);
    }

    static void advance(ByteBuffer[] buffers, int offset, int size) {
        for (int i = offset, left = size; left > 0; i++) {
            int part = Math.min(left, buffers[i].remaining());
            buffers[i].position(buffers[i].position() + part);
            left -= part;
        }
    }
}
