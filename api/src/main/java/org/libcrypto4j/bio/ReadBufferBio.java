package org.libcrypto4j.bio;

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
    private static final BioKind KIND = new BioKind() {
        @Override
        public boolean readsLines() {
            return true;
        }
    };

    private ReadBufferBio() {
        super(Link.newBio(BIO_f_readbuffer()), KIND);
        Tap.setGate(link, new Gate(link.pointer()));
    }

    /** {@return a new, empty read buffer} */
    public static ReadBufferBio create() {
        return new ReadBufferBio();
    }

    @Override
    Bio copy() {
        return create();
    }

    /** OpenSSL sizes the buffer with an int, and writes past its end once that overflows. */
    private static final class Gate implements BioListener {
        private static final long LIMIT = 2000L * 1024 * 1024;

        /** A retry reason that no BIO has. When the source gives no more, the filter copies the source's over it. */
        private static final int SOURCE_NOT_ASKED = -1;

        private final MemorySegment bio;

        /** No less than the position, which is asked for only when this is past the limit. */
        private long requested;

        Gate(MemorySegment bio) {
            this.bio = bio;
        }

        @Override
        public void on(BioEvent event) throws IOException {
            switch (event.operation()) {
                case READ, GETS -> {
                    if (event.finished()) {
                        requireTrueEnd(event);
                    } else {
                        requireRoom(event.argument());
                        BIO_set_retry_reason(bio, SOURCE_NOT_ASKED);
                    }
                }
                case WRITE, PUTS -> throw new UnsupportedOperationException("A read buffer cannot be written to");
                default -> {}
            }
        }

        // OpenSSL also answers 0 when the buffer cannot grow.
        private void requireTrueEnd(BioEvent event) throws IOException {
            boolean hadRoom = event.argument() > (event.operation() == BioEvent.Operation.GETS ? 1 : 0);
            if (event.result() == 0
                    && hadRoom
                    && BIO_get_retry_reason(bio) == SOURCE_NOT_ASKED
                    && BIO_next(bio).address() != 0) {
                throw new OpenSslException("Cannot grow a read buffer: memory has run out", ErrorQueue.drain());
            }
        }

        private void requireRoom(long length) throws IOException {
            requested += length;
            if (requested > LIMIT && BIO_tell(bio) + length > LIMIT) {
                throw new IOException(
                        "Cannot read more: a read buffer keeps all its input, and holds at most 2,000 MiB");
            }
        }
    }
}
