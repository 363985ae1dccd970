package org.libcrypto4j.internal.bio.handler;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.internal.bio.Transport;

/**
 * A transport in Java. While it blocks it takes every write from a filter whole, and keeps what it cannot pass on at
 * once. So no filter is left half way through a write by a timeout, and none has to wait inside C.
 */
public abstract class BufferedTransport implements Transport {
    /** Each write is copied for the handler, which may take little of it. */
    private static final int LARGEST_COPY = 64 * 1024;

    protected final Outbox outbox = new Outbox();

    /** A write that never waits: a count, or 0 if it would block. */
    @FunctionalInterface
    interface Offer {
        int write(MemorySegment source) throws IOException;
    }

    /** The sink itself, which never waits. */
    protected abstract BioHandler handler();

    /** Whether a write is to be kept if the sink cannot take it now. */
    protected boolean keepsWrites(boolean filtered) {
        return filtered && blocks();
    }

    @Override
    public final long backlog() {
        return outbox.size();
    }

    @Override
    public final @Nullable Throwable loss() {
        return outbox.loss();
    }

    @Override
    public void drain() throws IOException {
        outbox.sendTo(new Outbox.Sink() {
            @Override
            public int write(byte[] bytes, int offset, int length) throws IOException {
                try (Arena scope = Arena.ofConfined()) {
                    MemorySegment copy = scope.allocate(Math.min(length, LARGEST_COPY));
                    MemorySegment.copy(bytes, offset, copy, JAVA_BYTE, 0, (int) copy.byteSize());
                    try {
                        int count = handler().write(copy.asReadOnly());
                        JavaKind.requireCount(count, 0, (int) copy.byteSize());
                        return count;
                    } finally {
                        crypto_h.OPENSSL_cleanse(copy, copy.byteSize());
                    }
                }
            }

            @Override
            public boolean flush() throws IOException {
                return handler().flush();
            }
        });
    }

    /** A write from C. {@code offer} gives bytes to the sink, in the way in which they came. */
    final int take(MemorySegment source, boolean filtered, Offer offer) throws IOException {
        outbox.requireWhole();
        boolean keeps = keepsWrites(filtered);
        if (!keeps && backlog() > 0) {
            drain();
        }
        int count = backlog() == 0 ? offer.write(source) : 0;
        if (keeps && count < source.byteSize()) {
            count += outbox.add(source.asSlice(count));
        }
        if (count == 0 && keeps) {
            // The outbox is full. The wait that follows must not be for room that is there already.
            drain();
            count = outbox.add(source);
        }
        return count;
    }

    /** A flush from C, which is done when the backlog is. */
    final void beginFlush() throws IOException {
        outbox.requireWhole();
        outbox.addFlush();
        drain();
    }
}
