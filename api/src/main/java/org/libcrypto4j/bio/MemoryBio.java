package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_INFO;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_SEEK;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_TELL;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUF_MEM_EOF_RETURN;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_MEM_RDONLY;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_NONCLEAR_RST;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_new_mem_buf;
import static org.libcrypto4j.bindings.bio_h.BIO_s_mem;
import static org.libcrypto4j.bindings.bio_h.BIO_s_secmem;
import static org.libcrypto4j.bindings.bio_h.BIO_set_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;
import static org.libcrypto4j.bindings.bio_h.C_POINTER;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_malloc;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_BUF;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Outcome;

/**
 * {@code BIO_s_mem}: bytes in native memory, wiped on close. A writable one is a queue: reading takes out what was
 * written. It grows to about 1,500 MiB, OpenSSL's limit.
 */
public final class MemoryBio extends Bio {
    private static final Kind WRITABLE = new Kind(true);
    private static final Kind READ_ONLY = new Kind(false);

    private final boolean secure;

    private MemoryBio(MemorySegment pointer, Kind kind, boolean secure) {
        super(pointer, kind);
        this.secure = secure;
    }

    /** {@return an empty, growing BIO; reading it while it is empty would block, as more may be written} */
    public static MemoryBio create() {
        return new MemoryBio(Link.newBio(BIO_s_mem()), WRITABLE, false);
    }

    /** {@return {@code BIO_s_secmem}: as {@link #create()}, on OpenSSL's secure heap if the process has set one up} */
    public static MemoryBio secure() {
        return new MemoryBio(Link.newBio(BIO_s_secmem()), WRITABLE, true);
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
            return new MemoryBio(bio, READ_ONLY, false);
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
        return link.query((call, bio) -> unread(call, bio).toArray(JAVA_BYTE));
    }

    /** The bytes not yet read, in place. Valid only until the next operation, so only for a BIO of our own. */
    MemorySegment unread() {
        return link.query(MemoryBio::unread);
    }

    void skip(long count) throws IOException {
        Control.ask(link, BIO_C_FILE_SEEK(), Control.ask(link, BIO_C_FILE_TELL(), 0) + count);
    }

    private static MemorySegment unread(Call call, MemorySegment bio) {
        MemorySegment data = call.pointerCell();
        long length = BIO_ctrl(bio, BIO_CTRL_INFO(), 0, data);
        return data.get(C_POINTER, 0).reinterpret(Math.max(0, length));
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
        if (!link.kind().writable()) {
            return of(new byte[0]);
        }
        return secure ? secure() : create();
    }

    private static final class Kind extends BioKind {
        private final boolean writable;

        Kind(boolean writable) {
            this.writable = writable;
        }

        @Override
        public boolean inMemory() {
            return true;
        }

        @Override
        public boolean readsLines() {
            return true;
        }

        @Override
        public boolean writable() {
            return writable;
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
            if (!writable) {
                BIO_ctrl(bio, BIO_CTRL_RESET(), 0, MemorySegment.NULL);
                BIO_clear_flags(bio, BIO_FLAGS_MEM_RDONLY());
                BIO_set_shutdown(bio, BIO_CLOSE());
            }
        }
    }
}
