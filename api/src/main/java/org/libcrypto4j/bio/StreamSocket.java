package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_IN_EOF;
import static org.libcrypto4j.bindings.bio_h.BIO_test_flags;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Outcome;

/** A connected stream socket. */
class StreamSocket extends SocketDescriptor {
    volatile boolean outputShut;

    StreamSocket(MemorySegment bio, int number) {
        super(bio, number);
    }

    // The system reports a reset once, and then a clean end. A filter with bytes to return passes over that one report.
    @Override
    public final @Nullable IOException explain(Link link, Outcome outcome) {
        boolean filtered = outcome.origin().next() != null;
        boolean ended = outcome.isEnd() && outcome.errors().isEmpty() && BIO_test_flags(bio, BIO_FLAGS_IN_EOF()) != 0;
        boolean reset = ended && filtered && !outputShut && !Addresses.isConnected(number);
        return reset ? outcome.because("Connection reset by peer") : null;
    }
}
