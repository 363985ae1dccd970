package org.libcrypto4j.bio;

import org.libcrypto4j.internal.bio.filter.ReadBufferKind;
import static org.libcrypto4j.bindings.BioMacros.BIO_tell;
import static org.libcrypto4j.bindings.bio_h.BIO_f_readbuffer;
import static org.libcrypto4j.bindings.bio_h.BIO_get_retry_reason;
import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_set_retry_reason;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Tap;

/**
 * {@code BIO_f_readbuffer}: keeps all that is read through it, so that {@link #seek}, {@link #tell} and {@link #reset}
 * work over a source that has no positions. It can seek only to what it has read, holds at most 2,000 MiB, and cannot
 * be written to. As in C, a read goes on until its destination is full, or the source would block or ends.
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
