package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.SocketEnd;
import org.libcrypto4j.internal.bio.handler.BufferedTransport;
import org.libcrypto4j.internal.bio.handler.JavaKind;
import org.libcrypto4j.internal.bio.handler.Outbox;
import org.libcrypto4j.internal.bio.handler.OwnEnd;

/**
 * A BIO over blocking streams. They cannot answer "would block", so C only meets an inbox and an outbox, and using the
 * streams is this transport's way of waiting. A read that is sure not to wait is made at once.
 */
public sealed class StreamEnd extends BufferedTransport implements OwnEnd, SocketEnd permits DatagramChannelEnd {
    static final int LARGEST_READ = 64 * 1024;

    /** One TLS record. Only a connection reads ahead: a lone stream may have another reader after us. */
    private static final int READ_AHEAD = 17 * 1024;

    /** How long the end of a socket's input waits to hear whether a write in progress met a reset. */
    private static final Duration RESET_RACE = Duration.ofMillis(200);

    private final Streams streams;
    private final ReentrantLock readLock = new ReentrantLock();
    private final ReentrantLock writeLock = new ReentrantLock();
    private byte[] inbox = {};
    private int inboxPosition;
    private volatile int wanted;

    /** Hands the inbox between the thread that fills it, when 0, and the chain's holder. -1 is the end of input. */
    private volatile int available;

    /** A failure with no input since. Many streams report one once, and then an end. */
    private volatile @Nullable IOException unsettled;

    /** Whether the stream has answered a read with 0, and so has left the waiting to our caller. */
    private volatile boolean declined;

    /** What a socket's failure is recorded under. */
    private final Object connection;

    public StreamEnd(Streams streams) {
        this.streams = streams;
        connection = Objects.requireNonNullElse(streams.connection(), streams);
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        if (!streams.canRead()) {
            return OwnEnd.super.read(destination);
        }
        if (available == 0) {
            wanted = toFetch(destination.byteSize());
            if (streams.isPrompt()) {
                fill(Deadline.NEVER);
            }
        }
        int ready = available;
        if (ready == 0) {
            return 0;
        } else if (ready < 0) {
            // A file may grow, so a lone stream is asked again.
            available = streams.canWrite() ? -1 : 0;
            return -1;
        }
        int count = (int) Math.min(ready, destination.byteSize());
        MemorySegment.copy(inbox, inboxPosition, destination, JAVA_BYTE, 0, count);
        inboxPosition += count;
        available = ready - count;
        return count;
    }

    @Override
    public boolean expect(int length, boolean filtered) throws IOException {
        wanted = Math.clamp(length, wanted, LARGEST_READ);
        // C's filters fill their caller's buffer, as far as that takes no waiting.
        return filtered && !streams.canWrite() && fetch();
    }

    @Override
    public boolean waitsFor(RetryReason reason) {
        if (reason == RetryReason.READ && declined) {
            declined = false;
            return false;
        }
        return blocks();
    }

    @Override
    public boolean isConnection() {
        return streams.canWrite();
    }

    // All output goes by the outbox.
    @Override
    public int write(MemorySegment source) throws IOException {
        return streams.canWrite() ? 0 : OwnEnd.super.write(source);
    }

    @Override
    protected BioHandler handler() {
        return this;
    }

    @Override
    protected boolean keepsWrites(boolean filtered) {
        return true;
    }

    @Override
    public void drain() throws IOException {
        if (!streams.canWrite()) {
            super.drain();
        }
    }

    @Override
    public long pending() {
        return Math.max(0, available);
    }

    @Override
    public boolean takesUnaskedOutput() {
        return streams.canWrite();
    }

    @Override
    public void setCloseFlag(boolean close) {
        streams.setOwned(close);
    }

    @Override
    public void close() throws IOException {
        Arrays.fill(inbox, (byte) 0);
        streams.closeIfOwned();
    }

    @Override
    public boolean blocks() {
        return !streams.isPrompt();
    }

    @Override
    public Deadline deadline(RetryReason reason) {
        return Deadline.NEVER;
    }

    @Override
    public void await(RetryReason reason, Deadline deadline) throws IOException {
        boolean reading = reason == RetryReason.READ && streams.canRead();
        ReentrantLock lock = reading ? readLock : writeLock;
        StackRoom.requireForLocking();
        deadline.acquire(lock);
        try {
            if (reading) {
                fill(deadline);
            } else {
                send(deadline);
            }
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void awaitEither(Deadline deadline) throws IOException {
        await(RetryReason.WRITE, deadline);
    }

    @Override
    public boolean fetch() throws IOException {
        if (!streams.canRead() || available != 0 || !readLock.tryLock()) {
            return false;
        }
        try {
            if (streams.hasInput()) {
                fill(Deadline.NEVER);
            }
            return available != 0;
        } finally {
            readLock.unlock();
        }
    }

    @Override
    public void sendAtOnce() {
        streams.sendAtOnce();
    }

    @Override
    public int remotePort() {
        return streams.remotePort();
    }

    @Override
    public void expectLinger() {
        streams.expectLinger();
    }

    @Override
    public void lingerOnClose() {
        streams.lingerOnClose();
    }

    @Override
    public boolean lingers() {
        return streams.lingers();
    }

    public void setWriteTimeout(Duration timeout) {
        streams.setWriteTimeout(timeout);
    }

    @Override
    public void abort() throws IOException {
        streams.abort();
    }

    int toFetch(long asked) {
        return streams.canWrite() ? READ_AHEAD : (int) Math.min(asked, LARGEST_READ);
    }

    private void fill(Deadline deadline) throws IOException {
        if (available != 0) {
            return;
        }
        int length = Math.max(1, wanted);
        if (inbox.length < length) {
            Arrays.fill(inbox, (byte) 0);
            inbox = new byte[length];
        }
        int count;
        try {
            count = streams.read(inbox, length, deadline);
        } catch (IOException e) {
            if (!(e instanceof InterruptedIOException)) {
                unsettled = e;
            }
            recordFailure(e);
            throw e;
        }
        JavaKind.requireCount(count, -1, length);
        if (count < 0) {
            requireTrueEnd();
        } else if (count > 0) {
            unsettled = null;
        }
        declined = count == 0 && deadline.remainingNanos() > 0;
        inboxPosition = 0;
        available = count;
    }

    private void requireTrueEnd() throws IOException {
        if (writeLock.isLocked()) {
            try {
                Deadline.after(RESET_RACE).acquire(writeLock);
                writeLock.unlock();
            } catch (SocketTimeoutException _) {
                // The peer is only slow to read.
            }
        }
        IOException failure = unsettled;
        if (failure != null) {
            throw failure;
        }
        JdkSockets.requireTrueEnd(connection);
    }

    // A socket may also come as two streams.
    private void recordFailure(IOException failure) {
        if (streams.connection() != null || failure instanceof SocketException) {
            JdkSockets.recordFailure(connection, failure);
        }
    }

    private void send(Deadline deadline) throws IOException {
        outbox.sendTo(new Outbox.Sink() {
            @Override
            public int write(byte[] bytes, int offset, int length) throws IOException {
                try {
                    streams.write(bytes, offset, length, deadline);
                    return length;
                } catch (IOException e) {
                    recordFailure(e);
                    throw e;
                }
            }

            @Override
            public boolean flush() throws IOException {
                try {
                    streams.flush(deadline);
                    return true;
                } catch (IOException e) {
                    recordFailure(e);
                    throw e;
                }
            }
        });
    }
}
