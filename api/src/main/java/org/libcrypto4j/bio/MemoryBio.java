package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUF_MEM_EOF_RETURN;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_NONCLEAR_RST;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_MEM;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_new_mem_buf;
import static org.libcrypto4j.bindings.bio_h.BIO_s_mem;
import static org.libcrypto4j.bindings.bio_h.BIO_s_secmem;
import static org.libcrypto4j.bindings.bio_h.BIO_set_flags;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_malloc;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.MemoryKind;
import org.libcrypto4j.internal.bio.end.SegmentSource;

/**
 * {@code BIO_s_mem}: bytes in native memory, wiped on close. Reading a writable one takes out what was written. It
 * grows to about 1,500 MiB, OpenSSL's limit.
 *
 * <p>As in C, each write that follows a read moves all the bytes not yet read. For a queue, use a {@link PairBio}.
 */
public final class MemoryBio extends Bio {
    private final boolean secure;

    private MemoryBio(MemorySegment pointer, MemoryKind kind, boolean secure) {
        super(pointer, BIO_TYPE_MEM(), kind);
        this.secure = secure;
    }

    /** {@return an empty, growing BIO; reading it while it is empty would block, as more may be written} */
    public static MemoryBio create() {
        return growing(Link.newBio(BIO_s_mem()), false);
    }

    /** {@return {@code BIO_s_secmem}: as {@link #create()}, on OpenSSL's secure heap if the process has set one up} */
    public static MemoryBio secure() {
        return growing(Link.newBio(BIO_s_secmem()), true);
    }

    /**
     * {@code BIO_new_mem_buf}: a read-only, seekable source.
     *
     * @param bytes the contents, which are copied
     * @return the BIO
     */
    public static MemoryBio of(byte[] bytes) {
        return Call.get(call -> {
            MemorySegment copy = call.require(
                    CRYPTO_malloc(Math.max(1, bytes.length), MemorySegment.NULL, 0), "copy the bytes for a BIO");
            MemorySegment bio = BIO_new_mem_buf(copy, bytes.length);
            if (bio.address() == 0) {
                CRYPTO_free(copy, MemorySegment.NULL, 0);
            }
            call.require(bio, "create a memory BIO");
            MemorySegment.copy(bytes, 0, copy, JAVA_BYTE, 0, bytes.length);
            return new MemoryBio(bio, MemoryKind.READ_ONLY, false);
        });
    }

    /**
     * A read-only, seekable source that makes no copy. The segment may be native, mapped or on the heap, and of any
     * size. C never gets its address, so closing its arena early makes reads throw and cannot crash.
     *
     * @param segment the contents, which the caller goes on owning
     * @return the BIO
     */
    public static Bio wrap(MemorySegment segment) {
        return JavaBio.of(new SegmentSource(segment));
    }

    /** {@return {@code BIO_get_mem_data}: a copy of the bytes not yet read, which stay in the BIO} */
    public byte[] toByteArray() {
        return link.query((call, bio) -> MemoryKind.unread(call, bio).toArray(JAVA_BYTE));
    }

    /**
     * {@code BIO_set_mem_eof_return}: sets what reading gives when no bytes are left.
     *
     * @param end true for the end of input, false for would-block
     */
    public void setEndWhenEmpty(boolean end) {
        link.query((_, bio) -> BIO_ctrl(bio, BIO_C_SET_BUF_MEM_EOF_RETURN(), end ? 0 : -1, MemorySegment.NULL));
    }

    /**
     * {@code BIO_FLAGS_NONCLEAR_RST}: sets what {@link #reset()} does to a writable BIO.
     *
     * @param rewind true to go back over what was read since the last write, false to wipe everything
     */
    public void setRewindOnReset(boolean rewind) {
        link.query((_, bio) -> {
            if (rewind) {
                BIO_set_flags(bio, BIO_FLAGS_NONCLEAR_RST());
            } else {
                BIO_clear_flags(bio, BIO_FLAGS_NONCLEAR_RST());
            }
            return rewind;
        });
    }

    @Override
    Bio copy() {
        if (link.kind() instanceof MemoryKind kind && !kind.isWritable()) {
            return of(new byte[0]);
        }
        return secure ? secure() : create();
    }

    private static MemoryBio growing(MemorySegment pointer, boolean secure) {
        return new MemoryBio(pointer, MemoryKind.growing(), secure);
    }
}
