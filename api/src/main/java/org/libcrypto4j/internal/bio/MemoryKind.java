package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_INFO;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_MEM_RDONLY;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl_pending;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_BUF;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;

/** {@code BIO_s_mem}. The engine knows it, because a write may move all the bytes not yet read. */
public final class MemoryKind extends BioKind {
    /** Over memory that we allocated with {@code CRYPTO_malloc}. */
    public static final MemoryKind READ_ONLY = new MemoryKind(false);

    /** The most that a critical call may have to move, as the collector waits for it. */
    private static final long SMALL = 4 << 20;

    /** How many more bytes are sure to leave it small. */
    private long room;

    private final boolean writable;

    private MemoryKind(boolean writable) {
        super(Trait.IN_MEMORY, Trait.READS_LINES, Trait.IGNORES_FLUSH);
        this.writable = writable;
        room = writable ? SMALL : 0;
    }

    /** For a new, empty BIO. */
    public static MemoryKind growing() {
        return new MemoryKind(true);
    }

    /** The bytes not yet read, in place, and so valid only until the next operation. */
    public static MemorySegment unread(Call call, MemorySegment bio) {
        MemorySegment data = call.pointerCell();
        long length = BIO_ctrl(bio, BIO_CTRL_INFO(), 0, data);
        return data.get(ADDRESS, 0).reinterpret(Math.max(0, length));
    }

    /** Counts a write to the BIO itself, without a call to C. False if it might not stay small. */
    boolean reserve(long length) {
        if (length > room) {
            return false;
        }
        room -= length;
        return true;
    }

    /**
     * Asks C for the room before a write of {@code length} bytes at {@code height} above it; what a filter makes of
     * them is unknown. False if it is no longer small.
     */
    boolean recount(MemorySegment bio, int height, long length) {
        long left = SMALL - BIO_ctrl_pending(bio);
        if (height == 0 && writable) {
            room = left - length;
        }
        return left >= 0;
    }

    /** The sink beneath {@code link} may get bytes that were not reserved. */
    static void loseCount(Link link) {
        if (link.tail().kind() instanceof MemoryKind memory && memory.room > 0) {
            memory.room = 0;
        }
    }

    public boolean isWritable() {
        return writable;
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
