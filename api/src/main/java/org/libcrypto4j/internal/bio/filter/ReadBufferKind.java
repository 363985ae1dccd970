package org.libcrypto4j.internal.bio.filter;

import static org.libcrypto4j.bindings.BioMacros.BIO_tell;
import static org.libcrypto4j.bindings.bio_h.BIO_get_retry_reason;
import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_set_retry_reason;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Refusals;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_f_readbuffer}. OpenSSL sizes its buffer with an int, and writes past the end once that overflows. */
public final class ReadBufferKind extends BioKind implements Gate {
    private static final long LIMIT = 2000L * 1024 * 1024;

    /** A retry reason that no BIO has. When the source gives no more, the filter copies the source's over it. */
    private static final int SOURCE_NOT_ASKED = -1;

    private final MemorySegment bio;

    /** No less than the position, which is asked for only when this is past the limit. */
    private long requested;

    public ReadBufferKind(MemorySegment bio) {
        super(Trait.READS_LINES, Trait.PASSES_FAILURES, Trait.KEEPS_RESET, Trait.READS_EXACTLY);
        this.bio = bio;
    }

    @Override
    public boolean before(Request request, @Nullable Link driven) throws IOException {
        if (request.mode().writes()) {
            throw new UnsupportedOperationException("A read buffer cannot be written to");
        }
        requested += request.length();
        if (requested > LIMIT && BIO_tell(bio) + request.length() > LIMIT) {
            throw new IOException("Cannot read more: a read buffer keeps all its input, and holds at most 2,000 MiB");
        }
        BIO_set_retry_reason(bio, SOURCE_NOT_ASKED);
        return true;
    }

    // OpenSSL also answers 0 when the buffer cannot grow, and forgets what it had copied out by then.
    @Override
    public boolean after(Request request, long result, @Nullable Link driven) throws IOException {
        boolean hadRoom = request.length() > (request.mode() == Mode.GETS ? 1 : 0);
        if (result == 0
                && hadRoom
                && BIO_get_retry_reason(bio) == SOURCE_NOT_ASKED
                && BIO_next(bio).address() != 0) {
            IOException failure = new OpenSslException("Cannot grow a read buffer: memory has run out", List.of());
            if (driven != null) {
                Refusals.spoil(driven, false, failure);
            }
            throw failure;
        }
        return true;
    }
}
