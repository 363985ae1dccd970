package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;

/** Reads a socket until a record is whole. After a timeout it goes on where it was. */
final class RecordInput {
    /** What has arrived, between position and limit. */
    final ByteBuffer buffer = ByteBuffer.allocate(Records.LONGEST).limit(0);

    private final Socket transport;
    private final boolean readsAhead;
    private final AtomicBoolean taken = new AtomicBoolean();
    private @Nullable InputStream consumed;

    /**
     * @param consumed what was read from the transport before, which comes first
     * @param readsAhead false if what follows TLS on the transport is someone else's
     */
    RecordInput(Socket transport, @Nullable InputStream consumed, boolean readsAhead) {
        this.transport = transport;
        this.consumed = consumed;
        this.readsAhead = readsAhead;
    }

    /** False if the input ends first. True also for a header that the engine will refuse. */
    boolean fill(Deadline deadline) throws IOException {
        for (int missing; (missing = missing()) > 0; ) {
            if (buffer.position() > 0) {
                buffer.compact().flip();
            }
            int end = buffer.limit();
            int count = read(end, readsAhead ? buffer.capacity() - end : missing, deadline);
            if (count < 0) {
                return false;
            }
            buffer.limit(end + count);
        }
        return true;
    }

    /** Whether a whole record that may hold content has arrived. */
    boolean hasContent() {
        return missing() <= 0 && Records.type(buffer, buffer.position()) == Records.APPLICATION_DATA;
    }

    /** A read has the transport's input until it returns, and a close for good. False if another has it. */
    boolean take() {
        return taken.compareAndSet(false, true);
    }

    private int missing() {
        if (buffer.remaining() < Records.HEADER) {
            return Records.HEADER - buffer.remaining();
        }
        return Records.isHeader(buffer, buffer.position())
                ? Records.length(buffer, buffer.position()) - buffer.remaining()
                : 0;
    }

    private int read(int offset, int length, Deadline deadline) throws IOException {
        if (!take()) {
            throw new SocketException("Socket is closed");
        }
        try {
            return readTaken(offset, length, deadline);
        } finally {
            taken.set(false);
        }
    }

    private int readTaken(int offset, int length, Deadline deadline) throws IOException {
        int count = consumed == null ? -1 : consumed.read(buffer.array(), offset, length);
        if (count >= 0) {
            return count;
        }
        consumed = null;
        if (deadline.isNever()) {
            return transport.getInputStream().read(buffer.array(), offset, length);
        }
        deadline.check("complete the TLS handshake");
        int timeout = transport.getSoTimeout();
        transport.setSoTimeout(Math.max(1, deadline.remainingMillis(timeout == 0 ? Integer.MAX_VALUE : timeout)));
        try {
            return transport.getInputStream().read(buffer.array(), offset, length);
        } finally {
            if (!transport.isClosed()) {
                transport.setSoTimeout(timeout);
            }
        }
    }
}
