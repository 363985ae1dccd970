package org.libcrypto4j.bio;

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
        boolean reset = outcome.isEnd() && filtered && !outputShut && !Addresses.isConnected(number);
        return reset ? outcome.because("Connection reset by peer") : null;
    }
}
