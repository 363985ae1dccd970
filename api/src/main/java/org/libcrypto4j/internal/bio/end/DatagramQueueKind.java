package org.libcrypto4j.internal.bio.end;

import static org.libcrypto4j.bindings.BioDatagramMacros.BIO_dgram_set_no_trunc;
import static org.libcrypto4j.bindings.BioFlagMacros.BIO_should_retry;
import static org.libcrypto4j.bindings.BioMacros.BIO_pending;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Outcome;
import org.libcrypto4j.internal.bio.Tap;

/** Keeps the datagram BIOs in memory from cutting a datagram short, and from blocking for ever on a large one. */
public final class DatagramQueueKind extends BioKind implements Gate {
    /** UDP's limit, and less than the engine's chunk, so that one write is always one datagram. */
    public static final int MAX_DATAGRAM = 65_535;

    private final MemorySegment bio;
    private final boolean paired;
    private final int largest;

    private DatagramQueueKind(MemorySegment bio, boolean paired, int largest) {
        this.bio = bio;
        this.paired = paired;
        this.largest = largest;
    }

    public static void install(Link link, boolean paired, int largest) {
        DatagramQueueKind kind = new DatagramQueueKind(link.pointer(), paired, largest);
        link.setKind(kind);
        BIO_dgram_set_no_trunc(link.pointer(), 1);
        Tap.setGate(link, kind);
    }

    @Override
    public boolean before(Request request, @Nullable Link driven) throws IOException {
        if (request.mode() == Mode.WRITE && request.length() > largest) {
            throw new IllegalArgumentException("A datagram in this BIO can have at most " + largest + " bytes");
        }
        if (request.mode() != Mode.READ || driven == null) {
            return true;
        }
        int size = Tap.unheard(driven, () -> BIO_pending(bio));
        if (size > request.length() && Objects.requireNonNull(driven.attempt()).mayInsist(driven)) {
            throw new Outcome(driven, Mode.READ.verb(), false, List.of(), 0)
                    .because("the next datagram has " + size + " bytes, and the destination is smaller");
        }
        // One that arrived only now, from another thread, might not fit.
        return size > 0 && size <= request.length();
    }

    // A full queue also leaves an error, which would pass for a failure of a filter above.
    @Override
    public boolean after(Request request, long result, @Nullable Link driven) {
        if (driven != null && BIO_should_retry(bio) != 0) {
            ErrorQueue.clear();
        }
        return true;
    }

    @Override
    public void checkReset(Link link) {
        if (paired) {
            throw new UnsupportedOperationException(
                    "Cannot reset a datagram pair: OpenSSL does it without the lock that guards the other end");
        }
    }
}
