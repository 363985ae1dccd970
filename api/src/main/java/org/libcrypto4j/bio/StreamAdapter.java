package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;

/**
 * A BIO over blocking streams. They cannot answer "would block", so bytes are staged here and the streams are used
 * outside the native call. That is skipped where nothing gains: for one direction, on a platform thread.
 */
final class StreamAdapter extends JavaTransport implements Adapter {
    private static final int STAGE_LIMIT = 64 * 1024;

    /** One TLS record. Only a connection reads ahead: a lone stream may have another reader after us. */
    private static final int READ_AHEAD = 17 * 1024;

    private final @Nullable InputStream in;
    private final @Nullable OutputStream out;
    private final boolean duplex;
    private volatile boolean closeFlag = true;

    private final ReentrantLock readLock = new ReentrantLock();
    private byte[] inbox = {};
    private int inboxPosition;
    private int wanted;

    /** Hands the inbox between the thread that fills it, when 0, and the chain's holder. -1 is the end of input. */
    private volatile int available;

    private final ReentrantLock writeLock = new ReentrantLock();
    private Outbox staging = new Outbox();
    private Outbox sending = new Outbox();
    private boolean staged;

    private static final class Outbox {
        byte[] bytes = {};
        int length;
        boolean flush;
    }

    @FunctionalInterface
    private interface Blocking {
        boolean run() throws IOException;
    }

    StreamAdapter(@Nullable InputStream in, @Nullable OutputStream out) {
        this.in = in;
        this.out = out;
        duplex = in != null && out != null;
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        if (in == null) {
            return Adapter.super.read(destination);
        }
        if (available == 0) {
            wanted = duplex ? READ_AHEAD : (int) Math.min(destination.byteSize(), STAGE_LIMIT);
            if (stages() || !fill(in, Deadline.NEVER)) {
                return 0;
            }
        }
        if (available < 0) {
            // A file may grow, so the stream is asked again where that costs no retry.
            available = stages() ? -1 : 0;
            return -1;
        }
        int ready = available;
        int count = (int) Math.min(ready, destination.byteSize());
        MemorySegment.copy(inbox, inboxPosition, destination, JAVA_BYTE, 0, count);
        inboxPosition += count;
        available = ready - count;
        return count;
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        if (out == null) {
            return Adapter.super.write(source);
        }
        int total = 0;
        do {
            total += stage(source.asSlice(total));
            deliverUnlessStaging();
        } while (total < source.byteSize() && !stages());
        return total;
    }

    @Override
    public boolean flush() throws IOException {
        if (out != null) {
            synchronized (this) {
                staging.flush = true;
            }
            deliverUnlessStaging();
        }
        return true;
    }

    @Override
    public long pending() {
        return Math.max(0, available);
    }

    @Override
    public boolean writable() {
        return out != null;
    }

    @Override
    public void setCloseFlag(boolean close) {
        closeFlag = close;
    }

    @Override
    public void close() throws IOException {
        Arrays.fill(inbox, (byte) 0);
        Arrays.fill(staging.bytes, (byte) 0);
        Arrays.fill(sending.bytes, (byte) 0);
        closeStreams();
    }

    @Override
    public boolean end(boolean lent) {
        deferring = false;
        boolean any = staged;
        staged = false;
        return any;
    }

    @Override
    public boolean await(RetryReason reason, Deadline deadline) throws IOException {
        if (reason == RetryReason.READ && in != null) {
            return fill(in, deadline);
        }
        deliver(deadline);
        return reason == RetryReason.WRITE;
    }

    @Override
    public void deliver(Deadline deadline) throws IOException {
        if (out != null) {
            within(deadline, writeLock, () -> send(out));
        }
    }

    @Override
    public void abort() throws IOException {
        aborted = true;
        if (closeFlag) {
            closeStreams();
        }
    }

    private boolean stages() {
        return deferring && (duplex || Thread.currentThread().isVirtual());
    }

    private void deliverUnlessStaging() throws IOException {
        if (stages()) {
            staged = true;
        } else {
            deliver(Deadline.NEVER);
        }
    }

    private synchronized int stage(MemorySegment source) {
        int count = (int) Math.min(source.byteSize(), STAGE_LIMIT - staging.length);
        if (staging.length + count > staging.bytes.length) {
            byte[] old = staging.bytes;
            staging.bytes = Arrays.copyOf(old, Math.clamp(2L * old.length, staging.length + count, STAGE_LIMIT));
            Arrays.fill(old, (byte) 0);
        }
        MemorySegment.copy(source, JAVA_BYTE, 0, staging.bytes, staging.length, count);
        staging.length += count;
        return count;
    }

    private boolean send(OutputStream stream) throws IOException {
        Outbox full;
        synchronized (this) {
            full = staging;
            staging = sending;
            sending = full;
        }
        try {
            if (full.length > 0) {
                stream.write(full.bytes, 0, full.length);
            }
            if (full.flush) {
                stream.flush();
            }
            return true;
        } finally {
            full.length = 0;
            full.flush = false;
        }
    }

    private boolean fill(InputStream stream, Deadline deadline) throws IOException {
        return within(deadline, readLock, () -> {
            if (available == 0) {
                int length = Math.max(1, wanted);
                if (inbox.length < length) {
                    Arrays.fill(inbox, (byte) 0);
                    inbox = new byte[length];
                }
                int count = stream.read(inbox, 0, length);
                JavaBioState.requireCount(count, -1, length);
                inboxPosition = 0;
                available = count;
                return count != 0;
            }
            return true;
        });
    }

    /** A stream has no timeout of its own, so at the deadline it is closed. */
    private boolean within(Deadline deadline, ReentrantLock lock, Blocking work) throws IOException {
        Future<?> watchdog = deadline.isNever()
                ? null
                : ForkJoinPool.commonPool()
                        .schedule(this::closeStreams, deadline.remainingNanos(), TimeUnit.NANOSECONDS);
        lock.lock();
        try {
            return work.run();
        } catch (IOException e) {
            deadline.check("wait for the stream");
            throw e;
        } finally {
            lock.unlock();
            if (watchdog != null) {
                watchdog.cancel(false);
            }
        }
    }

    private boolean closeStreams() throws IOException {
        try (Closeable _ = in;
                Closeable _ = out) {
            return true;
        }
    }
}
