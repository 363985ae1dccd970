package org.libcrypto4j.internal.bio.handler;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.AsynchronousCloseException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Upcalls;

/** Output that a transport has taken and not yet passed on. One thread may add to it while another sends. */
public final class Outbox {
    /** Far more than filters make of one write. Only beyond it does a filter meet "would block". */
    private static final int LIMIT = 4 << 20;

    /** Where the output goes. Each method answers 0 or false if it would block. */
    public interface Sink {
        int write(byte[] bytes, int offset, int length) throws IOException;

        boolean flush() throws IOException;
    }

    private static final class Batch {
        byte[] bytes = {};
        int start;
        int end;
        boolean flush;

        long size() {
            return (long) end - start + (flush ? 1 : 0);
        }
    }

    private final AtomicLong size = new AtomicLong();
    private Batch filling = new Batch();
    private Batch sending = new Batch();
    private volatile @Nullable Throwable loss;

    /** The bytes in it, and one more for a flush. */
    long size() {
        return size.get();
    }

    @Nullable
    Throwable loss() {
        return loss;
    }

    /** Throws if output was dropped, as nothing may follow the gap. */
    void requireWhole() {
        Throwable cause = loss;
        if (cause != null) {
            throw Upcalls.rethrow(cause);
        }
    }

    synchronized int add(MemorySegment source) {
        int count = (int) Math.min(source.byteSize(), LIMIT - filling.end);
        int end = filling.end + count;
        if (end > filling.bytes.length) {
            byte[] old = filling.bytes;
            filling.bytes = Arrays.copyOf(old, Math.clamp(2L * old.length, end, LIMIT));
            Arrays.fill(old, (byte) 0);
        }
        MemorySegment.copy(source, JAVA_BYTE, 0, filling.bytes, filling.end, count);
        filling.end = end;
        size.addAndGet(count);
        return count;
    }

    synchronized void addFlush() {
        if (!filling.flush) {
            filling.flush = true;
            size.incrementAndGet();
        }
    }

    /** Sends until it is empty or the sink would block. Only one thread may be here. */
    public void sendTo(Sink sink) throws IOException {
        while (sending.size() > 0 || swap()) {
            if (!(sending.start < sending.end ? sendBytes(sink) : sendFlush(sink))) {
                return;
            }
        }
    }

    /** Gives up all that is in it, for good. */
    private synchronized void lose(Throwable cause) {
        if (loss == null) {
            // A timeout would invite the caller to go on.
            loss = cause instanceof InterruptedIOException
                    ? new IOException("Cannot write: output was lost when an earlier write was cut short", cause)
                    : cause;
        }
        wipe();
    }

    synchronized void wipe() {
        if (loss == null && size() > 0) {
            loss = new AsynchronousCloseException();
        }
        for (Batch batch : List.of(filling, sending)) {
            Arrays.fill(batch.bytes, (byte) 0);
            size.addAndGet(-batch.size());
        }
        filling = new Batch();
        sending = new Batch();
    }

    private boolean sendBytes(Sink sink) throws IOException {
        try {
            int count = sink.write(sending.bytes, sending.start, sending.end - sending.start);
            sending.start += count;
            size.addAndGet(-count);
            return count > 0;
        } catch (Throwable t) {
            lose(t);
            throw t;
        }
    }

    // One that fails has lost nothing, and can be asked for again.
    private boolean sendFlush(Sink sink) throws IOException {
        boolean over = true;
        try {
            over = sink.flush();
            return over;
        } finally {
            if (over) {
                sending.flush = false;
                size.decrementAndGet();
            }
        }
    }

    private synchronized boolean swap() {
        Batch empty = sending;
        empty.start = 0;
        empty.end = 0;
        sending = filling;
        filling = empty;
        return sending.size() > 0;
    }
}
