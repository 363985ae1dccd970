package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_INFO;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_BUF_MEM_PTR;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_MEM_RDONLY;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_BUF;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;

/** {@code BIO_s_mem}. The engine knows it, because a write takes as long as its buffer is large. */
public final class MemoryKind extends BioKind {
    /** Over memory that we allocated with {@code CRYPTO_malloc}. */
    public static final MemoryKind READ_ONLY = new MemoryKind(0, Trait.IN_MEMORY, Trait.READS_LINES, Trait.READ_ONLY);

    /** Of {@code BUF_MEM.max}. The generated layout would add a twentieth to the start-up. */
    private static final long CAPACITY_OFFSET = 2L * Long.BYTES;

    private final long capacityAddress;

    private MemoryKind(long capacityAddress, Trait... traits) {
        super(traits);
        this.capacityAddress = capacityAddress;
    }

    public static MemoryKind growing(MemorySegment bio) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocate(ADDRESS);
            BIO_ctrl(bio, BIO_C_GET_BUF_MEM_PTR(), 0, buffer);
            return new MemoryKind(
                    buffer.get(JAVA_LONG_UNALIGNED, 0) + CAPACITY_OFFSET, Trait.IN_MEMORY, Trait.READS_LINES);
        }
    }

    /** The bytes not yet read, in place, and so valid only until the next operation. */
    public static MemorySegment unread(Call call, MemorySegment bio) {
        MemorySegment data = call.pointerCell();
        long length = BIO_ctrl(bio, BIO_CTRL_INFO(), 0, data);
        return data.get(ADDRESS, 0).reinterpret(Math.max(0, length));
    }

    long capacityAddress() {
        return capacityAddress;
    }

    public boolean isWritable() {
        return !has(Trait.READ_ONLY);
    }

    @Override
    public boolean takesUnaskedOutput() {
        return isWritable();
    }

    @Override
    public @Nullable IOException explain(Link link, Outcome outcome) {
        return outcome.errors().stream().anyMatch(error -> error.libraryCode() == ERR_LIB_BUF())
                ? outcome.because("a memory BIO cannot grow past about 1,500 MiB, or memory has run out")
                : null;
    }

    // Hands our copy to OpenSSL, which wipes and frees it with the last reference, whoever holds that.
    @Override
    public void beforeFree(MemorySegment bio) {
        if (!isWritable()) {
            BIO_ctrl(bio, BIO_CTRL_RESET(), 0, MemorySegment.NULL);
            BIO_clear_flags(bio, BIO_FLAGS_MEM_RDONLY());
            BIO_set_shutdown(bio, BIO_CLOSE());
        }
    }
}
