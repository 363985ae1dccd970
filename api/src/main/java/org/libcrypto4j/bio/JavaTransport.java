package org.libcrypto4j.bio;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Transport;

/** The waiting of a Java BIO: outside C when the engine defers it, and otherwise in place, inside the upcall. */
abstract class JavaTransport implements Transport {
    /** Guarded by the chain. False under a foreign call. */
    boolean deferring;

    volatile boolean aborted;

    static @Nullable JavaTransport of(BioHandler handler) {
        if (handler instanceof JavaTransport transport) {
            return transport;
        }
        return handler instanceof BioTransport transport ? new OfHandler(transport) : null;
    }

    @Override
    public void begin(boolean defer) {
        deferring = defer;
    }

    @Override
    public boolean end(boolean lent) {
        deferring = false;
        return false;
    }

    @Override
    public Deadline deadline() {
        return Deadline.NEVER;
    }

    /** Whether it has waited, so that the handler should be asked again. */
    final boolean waitInPlace(RetryReason reason) throws IOException {
        if (aborted) {
            throw new AsynchronousCloseException();
        }
        return !deferring && await(reason, Deadline.NEVER);
    }

    private static final class OfHandler extends JavaTransport {
        private final BioTransport handler;

        OfHandler(BioTransport handler) {
            this.handler = handler;
        }

        @Override
        public boolean await(RetryReason reason, Deadline deadline) throws IOException {
            // An interrupted thread cannot park, and would spin.
            if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException("Interrupted while waiting for a BIO");
            }
            handler.await(reason, Duration.ofNanos(deadline.remainingNanos()));
            return true;
        }

        @Override
        public void abort() throws IOException {
            aborted = true;
            handler.abort();
        }
    }
}
