package org.libcrypto4j.internal.bio.handler;

import java.io.IOException;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BioTransport;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.bio.Deadline;

/** A user's {@link BioTransport}. */
final class HandlerTransport extends BufferedTransport {
    /** It can be asked to wait for only one direction, so a wait for both looks at the other this often. */
    private static final Duration GLANCE = Duration.ofMillis(20);

    private final BioTransport handler;
    private volatile boolean aborted;

    HandlerTransport(BioTransport handler) {
        this.handler = handler;
    }

    @Override
    protected BioHandler handler() {
        return handler;
    }

    @Override
    public boolean blocks() {
        return true;
    }

    @Override
    public Deadline deadline(RetryReason reason) {
        return Deadline.NEVER;
    }

    @Override
    public void await(RetryReason reason, Deadline deadline) throws IOException {
        if (aborted) {
            throw new AsynchronousCloseException();
        }
        Deadline.requireUninterrupted();
        handler.await(reason, Duration.ofNanos(deadline.remainingNanos()));
    }

    @Override
    public void awaitEither(Deadline deadline) throws IOException {
        await(RetryReason.WRITE, deadline.earlier(Deadline.after(GLANCE)));
    }

    @Override
    public void abort() throws IOException {
        aborted = true;
        handler.abort();
    }
}
