package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.BioSourceSinkMacros.BIO_get_read_request;
import static org.libcrypto4j.bindings.BioSourceSinkMacros.BIO_get_write_buf_size;
import static org.libcrypto4j.bindings.BioSourceSinkMacros.BIO_get_write_guarantee;
import static org.libcrypto4j.bindings.BioSourceSinkMacros.BIO_shutdown_wr;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_BIO;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl_reset_read_request;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.end.NativePair;
import org.libcrypto4j.internal.bio.end.PairEnd;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/**
 * {@code BIO_s_bio}: one end of a two-way pipe in memory. What is written to one end is read from the other. Neither
 * ever waits: a read from an empty pipe and a write to a full one would block.
 *
 * {@snippet :
 * try (PairBio near = PairBio.create(); PairBio far = near.peer()) {
 *     near.puts("ping");
 *     int count = far.read(buffer);
 * }
 * }
 *
 * <p>Each end is a chain of its own, which must be closed, and unlike in C the two may be used by different threads.
 * After one is closed the other reads what is left and then the end of input, and its writes fail.
 */
public final class PairBio extends Bio {
    private static final MemorySegment METHOD = NativeMethods.newMethod("BIO pair", BIO_TYPE_BIO());
    private static final int DEFAULT_SIZE = 17 * 1024;

    private final PairBio peer;

    private PairBio(@Nullable PairBio peer) {
        super(Link.newBio(METHOD));
        this.peer = peer == null ? CheckedKinds.orDiscard(link, () -> new PairBio(this)) : peer;
    }

    /** {@return one end of a new pair that buffers 17 KiB each way, enough for a TLS record} */
    public static PairBio create() {
        return create(DEFAULT_SIZE, DEFAULT_SIZE);
    }

    /**
     * {@code BIO_new_bio_pair}.
     *
     * @param writeSize how many bytes written to the returned end can wait to be read
     * @param peerWriteSize the same for its peer
     * @return one end
     */
    public static PairBio create(int writeSize, int peerWriteSize) {
        PairBio end = new PairBio(null);
        try {
            NativePair pair = NativePair.create(bio_h::BIO_new_bio_pair, writeSize, peerWriteSize);
            CheckedKinds.install(end.link, new PairEnd(pair, 0));
            CheckedKinds.install(end.peer.link, new PairEnd(pair, 1));
            return end;
        } catch (Throwable e) {
            end.link.discard();
            end.peer.link.discard();
            throw e;
        }
    }

    /** {@return the other end, always the same object, which the caller must also close} */
    public PairBio peer() {
        return peer;
    }

    /**
     * {@code BIO_shutdown_wr}: lets the peer meet the end of input once it has read what was written. Flush any filters
     * above this end first.
     */
    public void shutdownOutput() {
        link.query((_, bio) -> BIO_shutdown_wr(bio));
    }

    /** {@return {@code BIO_get_write_buf_size}: how many bytes written to this end can wait to be read} */
    public int writeBufferSize() {
        return link.query((_, bio) -> (int) BIO_get_write_buf_size(bio, 0));
    }

    /** {@return {@code BIO_ctrl_get_write_guarantee}: how many bytes a write would take now} */
    public int writeGuarantee() {
        return link.query((_, bio) -> BIO_get_write_guarantee(bio));
    }

    /** {@return {@code BIO_ctrl_get_read_request}: how many bytes the peer's blocked read wanted; 0 after a write} */
    public int readRequest() {
        return link.query((_, bio) -> BIO_get_read_request(bio));
    }

    /** {@code BIO_ctrl_reset_read_request}: sets {@link #readRequest()} to 0. */
    public void resetReadRequest() {
        link.query((_, bio) -> BIO_ctrl_reset_read_request(bio));
    }
}
