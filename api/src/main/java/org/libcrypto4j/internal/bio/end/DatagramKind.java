package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Outcome;

/** {@code BIO_s_datagram}. It is called only when that cannot wait, and never with too little room. */
public final class DatagramKind extends NativeSocket implements Gate {
    public DatagramKind(MemorySegment bio, int number) {
        super(bio, number);
    }

    @Override
    public void checkReset(Link link) {
        throw new UnsupportedOperationException("A DatagramBio cannot be reset");
    }

    @Override
    public boolean before(Request request, @Nullable Link driven) throws IOException {
        if (request.mode() != Mode.READ) {
            return driven == null || descriptor.isReady(Libc.POLLOUT);
        }
        if (driven != null && !hasDatagram(driven)) {
            return false;
        }
        int size = Libc.available(descriptor.number());
        if (size > request.length()
                && (driven == null || Objects.requireNonNull(driven.attempt()).mayInsist(driven))) {
            throw new IOException("A datagram of " + size + " bytes does not fit in " + request.length());
        }
        return size <= request.length();
    }

    /** Drops an empty one, which C would report as the end of input. */
    private boolean hasDatagram(Link link) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment first = arena.allocate(1);
            long result = Libc.receive(descriptor.number(), first, Libc.MSG_PEEK);
            descriptor.requireLive();
            if (result == 0) {
                Libc.receive(descriptor.number(), first, 0);
            } else if (result < 0 && !Libc.isRetry(result)) {
                throw new Outcome(link, Mode.READ.verb(), false, List.of(), (int) -result).failure();
            }
            return result > 0;
        }
    }
}
