package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.BioDatagramMacros.BIO_dgram_get_mtu;
import static org.libcrypto4j.bindings.BioDatagramMacros.BIO_dgram_set_mtu;
import static org.libcrypto4j.bindings.BioSourceSinkMacros.BIO_get_write_guarantee;
import static org.libcrypto4j.bindings.bio_h.BIO_up_ref;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.Feature;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.bio.end.DatagramQueueKind;
import org.libcrypto4j.internal.bio.end.NativePair;

/**
 * {@code BIO_s_dgram_pair}: one end of a two-way datagram link in memory. Each write sends one datagram to the other
 * end, or would block while there is no room for it. Reading is as for a {@link DatagramMemoryBio}.
 *
 * <p>Each end is a chain of its own, which must be closed, and the two may be used by different threads. As with UDP,
 * an end is not told when its peer closes; it can still read what was sent.
 */
public final class DatagramPairBio extends Bio {
    private static final int DEFAULT_SIZE = 16 * 1024;

    private final DatagramPairBio peer;

    private DatagramPairBio(NativePair pair, @Nullable DatagramPairBio peer) {
        super(pair.end(peer == null ? 0 : 1));
        // One reference is this handle's; the pair drops the other when both ends are closed.
        BIO_up_ref(link.pointer());
        link.resource().afterFree(pair::release);
        DatagramQueueKind.install(link, true, largestDatagram(link.pointer()));
        this.peer = peer == null ? new DatagramPairBio(pair, this) : peer;
    }

    /**
     * {@return one end of a new pair that buffers 16 KiB each way}
     *
     * @throws UnsupportedOperationException without {@link Feature#DATAGRAM_MEMORY}
     */
    public static DatagramPairBio create() {
        return create(DEFAULT_SIZE, DEFAULT_SIZE);
    }

    /**
     * {@code BIO_new_bio_dgram_pair}. A datagram takes about 230 bytes of a buffer besides its own, and a write of one
     * that could never fit, or of more than 65,535 bytes, is refused. OpenSSL takes any size under 1,024 as 1,024.
     *
     * @param writeSize the size of the buffer for what is written to the returned end
     * @param peerWriteSize the same for its peer
     * @return one end
     * @throws UnsupportedOperationException without {@link Feature#DATAGRAM_MEMORY}
     */
    public static DatagramPairBio create(int writeSize, int peerWriteSize) {
        Features.require(Feature.DATAGRAM_MEMORY);
        return new DatagramPairBio(NativePair.create(bio_h::BIO_new_bio_dgram_pair, writeSize, peerWriteSize), null);
    }

    /** {@return the other end, always the same object, which the caller must also close} */
    public DatagramPairBio peer() {
        return peer;
    }

    /** {@return {@code BIO_get_write_guarantee}: the room for one datagram now, or 0 if that is under the MTU} */
    public int writeGuarantee() {
        return link.query((_, bio) -> BIO_get_write_guarantee(bio));
    }

    /** {@return {@code BIO_dgram_get_mtu}: the datagram size that a protocol above should keep to; at first 1,472} */
    public int mtu() {
        return link.query((_, bio) -> BIO_dgram_get_mtu(bio));
    }

    /**
     * {@code BIO_dgram_set_mtu}, for both ends. It is advice: larger datagrams still pass.
     *
     * @param mtu the size, from 1 to 65,535
     */
    public void setMtu(int mtu) {
        if (mtu <= 0 || mtu > DatagramQueueKind.MAX_DATAGRAM) {
            throw new IllegalArgumentException("An MTU must be from 1 to 65,535, not " + mtu);
        }
        link.query((_, bio) -> BIO_dgram_set_mtu(bio, mtu));
    }

    // The guarantee of an empty buffer, which OpenSSL gives as 0 if it is under the MTU.
    private static int largestDatagram(MemorySegment bio) {
        int mtu = BIO_dgram_get_mtu(bio);
        BIO_dgram_set_mtu(bio, 0);
        int room = BIO_get_write_guarantee(bio);
        BIO_dgram_set_mtu(bio, mtu);
        return Math.min(room, DatagramQueueKind.MAX_DATAGRAM);
    }
}
