package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.BioDatagramMacros.BIO_dgram_set_no_trunc;
import static org.libcrypto4j.bindings.BioFlagMacros.BIO_should_retry;
import static org.libcrypto4j.bindings.BioMacros.BIO_pending;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Outcome;
import org.libcrypto4j.internal.bio.Tap;

/** Keeps the datagram BIOs in memory from cutting a datagram short, and from blocking for ever on a large one. */
final class DatagramQueueKind extends BioKind {
    /** UDP's limit, and less than the engine's chunk, so that one write is always one datagram. */
    static final int MAX_DATAGRAM = 65_535;

    private final boolean paired;

    private DatagramQueueKind(boolean paired) {
        this.paired = paired;
    }

    static void install(Link link, boolean paired, int largest) {
        MemorySegment bio = link.pointer();
        link.setKind(new DatagramQueueKind(paired));
        BIO_dgram_set_no_trunc(bio, 1);
        Tap.setGate(link, event -> {
            if (event.operation() != BioEvent.Operation.WRITE) {
                return;
            }
            if (event.argument() > largest) {
                throw new IllegalArgumentException("A datagram in this BIO can have at most " + largest + " bytes");
            }
            // A full queue also leaves an error, which would pass for a failure of a filter above.
            if (event.finished() && BIO_should_retry(bio) != 0) {
                ErrorQueue.clear();
            }
        });
    }

    @Override
    public void beforeReset(Link link) {
        if (paired) {
            throw new UnsupportedOperationException(
                    "Cannot reset a datagram pair: OpenSSL does it without the lock that guards the other end");
        }
    }

    @Override
    public @Nullable IOException explain(Link link, Outcome outcome) {
        int size = BIO_pending(link.pointer());
        return size > 0 && outcome.errors().isEmpty() && outcome.verb().startsWith("read")
                ? outcome.because("the next datagram has " + size + " bytes, and the destination is smaller")
                : null;
    }
}
