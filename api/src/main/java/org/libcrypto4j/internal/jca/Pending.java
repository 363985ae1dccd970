package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.security.ProviderException;
import java.util.Arrays;
import org.libcrypto4j.internal.bio.MappedFiles;

/** Bytes that wait in Java for a native call. None is left behind when the array grows or is cleared. */
final class Pending {
    private static final byte[] NONE = new byte[0];
    private static final int LARGEST = Integer.MAX_VALUE - 64;
    private static final int LARGEST_KEPT = 32 * 1024;

    private byte[] bytes = NONE;
    private int size;

    int size() {
        return size;
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** Valid until the next change. */
    MemorySegment view() {
        return MemorySegment.ofArray(bytes).asSlice(0, size);
    }

    void add(byte[] data, int offset, int length) {
        makeRoom(length);
        System.arraycopy(data, offset, bytes, size, length);
        size += length;
    }

    void add(MemorySegment data) {
        int length = (int) data.byteSize();
        makeRoom(length);
        if (data.isMapped()) {
            MappedFiles.copy(data, MemorySegment.ofArray(bytes).asSlice(size), length);
        } else {
            MemorySegment.copy(data, JAVA_BYTE, 0, bytes, size, length);
        }
        size += length;
    }

    void clear() {
        if (size != 0) {
            // Threads that race can leave the size outside the array, and this is what mends it.
            byte[] used = bytes;
            Arrays.fill(used, 0, Math.clamp(size, 0, used.length), (byte) 0);
            size = 0;
            if (used.length > LARGEST_KEPT) {
                bytes = NONE;
            }
        }
    }

    private void makeRoom(int length) {
        if (length > bytes.length - size) {
            if (length > LARGEST - size) {
                throw new ProviderException("This algorithm needs its whole message in memory, and it is over 2 GiB");
            }
            byte[] old = bytes;
            bytes = Arrays.copyOf(old, (int) Math.min(LARGEST, Math.max(2L * old.length, size + length)));
            Arrays.fill(old, (byte) 0);
        }
    }
}
