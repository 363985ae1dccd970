package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_s_dgram_mem;

import org.libcrypto4j.Feature;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.end.DatagramQueueKind;

/**
 * {@code BIO_s_dgram_mem}: a growing queue of datagrams in memory. Each write of up to 65,535 bytes adds one, and each
 * read takes one. {@link #pending()} is the size of the next: a read into less room throws and leaves it queued, where
 * C would cut it short. Reading an empty queue would block.
 */
public final class DatagramMemoryBio extends Bio {
    private DatagramMemoryBio() {
        super(Link.newBio(BIO_s_dgram_mem()));
        DatagramQueueKind.install(link, false, DatagramQueueKind.MAX_DATAGRAM);
    }

    /**
     * {@return an empty queue}
     *
     * @throws UnsupportedOperationException without {@link Feature#DATAGRAM_MEMORY}
     */
    public static DatagramMemoryBio create() {
        Features.require(Feature.DATAGRAM_MEMORY);
        return new DatagramMemoryBio();
    }

    @Override
    Bio copy() {
        return create();
    }
}
