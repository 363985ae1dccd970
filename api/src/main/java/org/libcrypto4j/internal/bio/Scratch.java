package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.crypto_h.CRYPTO_clear_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_malloc;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.OpenSslException;

/**
 * A reused native buffer, wiped when freed. It is not in an arena: a confined one cannot move between threads, and a
 * shared one takes microseconds to close.
 */
public final class Scratch {
    private static final long SMALLEST = 256;

    private MemorySegment memory = MemorySegment.NULL;

    /** At least {@code size} bytes. Growing drops the contents. */
    public MemorySegment atLeast(long size) throws OpenSslException {
        return size <= memory.byteSize() ? memory : grow(size);
    }

    public void free() {
        if (memory.address() != 0) {
            CRYPTO_clear_free(memory, memory.byteSize(), MemorySegment.NULL, 0);
            memory = MemorySegment.NULL;
        }
    }

    private MemorySegment grow(long size) throws OpenSslException {
        long rounded = Math.max(SMALLEST, Long.highestOneBit(size - 1) << 1);
        free();
        MemorySegment allocated = CRYPTO_malloc(rounded, MemorySegment.NULL, 0);
        if (allocated.address() == 0) {
            throw new OpenSslException("Cannot allocate " + rounded + " bytes: memory has run out", List.of());
        }
        memory = allocated.asSlice(0, rounded);
        return memory;
    }
}
