package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_f_readbuffer;

import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Tap;
import org.libcrypto4j.internal.bio.filter.ReadBufferKind;

/**
 * {@code BIO_f_readbuffer}: keeps all that is read through it, so that {@link #seek}, {@link #tell} and {@link #reset}
 * work over a source that has no positions. It can seek only to what it has read, holds at most 2,000 MiB, and cannot
 * be written to. As in C, a read goes on until its destination is full, or the source ends or has no more
 * without a wait.
 */
public final class ReadBufferBio extends Bio {
    private ReadBufferBio() {
        super(Link.newBio(BIO_f_readbuffer()));
        ReadBufferKind kind = new ReadBufferKind(link.pointer());
        link.setKind(kind);
        Tap.setGate(link, kind);
    }

    /** {@return a new, empty read buffer} */
    public static ReadBufferBio create() {
        return new ReadBufferBio();
    }

    @Override
    Bio copy() {
        return create();
    }
}
