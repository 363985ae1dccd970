package org.libcrypto4j.internal.bio.end;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.Channel;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.bio.Deadline;

/** A user's blocking streams, with waits that end on a deadline, an interrupt or a close. */
public final class Streams {
    /** How soon a socket's reader sees an interrupt or a close. */
    private static final int SLICE_MILLIS = 100;

    private final @Nullable InputStream in;
    private final @Nullable OutputStream out;
    private final @Nullable SocketChannel socketChannel;
    private final @Nullable Socket socket;
    private final StreamHabit inHabit;
    private final StreamHabit outHabit;
    private final Relay readRelay;
    private final Relay writeRelay;
    private final Watchdog.Watch reading = new Watchdog.Watch(this);
    private final Watchdog.Watch writing = new Watchdog.Watch(this);
    private volatile boolean owned = true;
    private volatile boolean aborted;
    private volatile boolean mayLinger;
    private volatile boolean lingers;

    /** Why they were closed under a wait. */
    private volatile @Nullable IOException cut;

    private volatile Duration writeTimeout = Duration.ZERO;

    private Streams(
            @Nullable InputStream in, @Nullable OutputStream out, @Nullable Socket socket, @Nullable Channel channel) {
        this.in = in;
        this.out = out;
        this.socket = socket;
        socketChannel = channel instanceof SocketChannel connection ? connection : null;
        boolean ofTheSystem = channel instanceof SelectableChannel || channel instanceof FileChannel;
        inHabit = StreamHabit.of(in);
        outHabit = ofTheSystem ? StreamHabit.CLOSING : StreamHabit.of(out);
        readRelay = new Relay(inHabit);
        writeRelay = new Relay(outHabit);
    }

    public static Streams of(@Nullable InputStream in, @Nullable OutputStream out) {
        return new Streams(in, out, null, null);
    }

    public static Streams of(Socket socket) throws IOException {
        return new Streams(socket.getInputStream(), socket.getOutputStream(), socket, null);
    }

    public static Streams of(Channel channel) {
        return new Streams(
                channel instanceof ReadableByteChannel readable ? Channels.newInputStream(readable) : null,
                channel instanceof WritableByteChannel writable ? Channels.newOutputStream(writable) : null,
                null,
                channel);
    }

    boolean canRead() {
        return in != null;
    }

    boolean canWrite() {
        return out != null;
    }

    /** Whether they are one input that is never waited for. */
    boolean isPrompt() {
        return inHabit == StreamHabit.PROMPT && out == null;
    }

    /** The socket or socket channel, if that is known. */
    @Nullable
    Object connection() {
        if (socket == null) {
            return socketChannel;
        }
        return socket.getChannel() != null ? socket.getChannel() : socket;
    }

    boolean isOwned() {
        return owned;
    }

    boolean isAborted() {
        return aborted;
    }

    void setOwned(boolean owned) {
        this.owned = owned;
    }

    /** 0 only if the deadline has passed, or the stream answers so. */
    int read(byte[] bytes, int length, Deadline deadline) throws IOException {
        InputStream stream = Objects.requireNonNull(in);
        int count;
        Socket timed = readRelay.isPending() ? null : socketToSlice(deadline);
        if (timed != null) {
            InputStream input = socket != null ? stream : timed.getInputStream();
            count = sleeps(deadline)
                    ? readAsleep(timed, input, bytes, length)
                    : readInSlices(timed, input, bytes, length, deadline);
        } else if (inHabit == StreamHabit.PROMPT) {
            count = stream.read(bytes, 0, length);
        } else if (readRelay.isPending() || (needsRelay(stream, inHabit) && !hasInput())) {
            count = reading.duringInterruptible(deadline, () -> readRelay.read(stream, bytes, length));
        } else {
            count = reading.during(deadline, () -> stream.read(bytes, 0, length));
        }
        IOException cause = cut;
        if (count < 0 && cause != null) {
            throw new IOException("The stream was closed to end an earlier wait", cause);
        }
        return count;
    }

    void write(byte[] bytes, int offset, int length, Deadline deadline) throws IOException {
        OutputStream stream = Objects.requireNonNull(out);
        Deadline limit = deadline.earlier(Deadline.after(writeTimeout));
        if (outHabit == StreamHabit.PROMPT) {
            stream.write(bytes, offset, length);
        } else if (writeRelay.isPending() || needsRelay(stream, outHabit)) {
            writing.duringInterruptible(limit, () -> writeRelay.write(stream, bytes, offset, length));
        } else {
            writing.during(limit, () -> {
                stream.write(bytes, offset, length);
                return length;
            });
        }
    }

    void flush(Deadline deadline) throws IOException {
        OutputStream stream = Objects.requireNonNull(out);
        Deadline limit = deadline.earlier(Deadline.after(writeTimeout));
        Watchdog.Blocking flush = () -> {
            stream.flush();
            return 0;
        };
        if (outHabit == StreamHabit.PROMPT || outHabit == StreamHabit.CLOSING) {
            stream.flush();
        } else if (writeRelay.isPending() || needsRelay(stream, outHabit)) {
            writing.duringInterruptible(limit, () -> writeRelay.run(flush));
        } else {
            writing.during(limit, flush);
        }
    }

    void abort() throws IOException {
        aborted = true;
        reading.alert();
        writing.alert();
        // Its reader would see the close only after a slice.
        Socket tcp = tcp();
        if (owned && !lingers && tcp != null && hasPlainTimeout(tcp)) {
            tcp.close();
        }
    }

    void closeIfOwned() throws IOException {
        Socket tcp = tcp();
        if (owned && outHabit == StreamHabit.DEAF && writeRelay.isInStream()) {
            closeElsewhere();
        } else if (owned && !(lingers && tcp != null && JdkSockets.linger(tcp, readRelay.pending()))) {
            close();
        }
    }

    /** Closes them to end a wait. */
    void cut(IOException cause) {
        cut = cause;
        closeElsewhere();
    }

    /** Whether a read would not wait. */
    boolean hasInput() {
        if (readRelay.isPending()) {
            return !readRelay.isInStream();
        }
        // A stream that inflates answers 1 until its end, whatever has arrived.
        int surplus = inHabit == StreamHabit.UNKNOWN && out == null ? 1 : 0;
        try {
            Socket tcp = tcp();
            return (tcp != null ? tcp.getInputStream() : Objects.requireNonNull(in)).available() > surplus;
        } catch (IOException | UnsupportedOperationException cannotTell) {
            return false;
        }
    }

    boolean lingers() {
        return lingers && owned && connection() != null;
    }

    void sendAtOnce() {
        JdkSockets.sendAtOnce(tcp());
    }

    int remotePort() {
        Socket tcp = tcp();
        return tcp == null ? 0 : tcp.getPort();
    }

    void expectLinger() {
        mayLinger = true;
    }

    void lingerOnClose() {
        lingers = true;
    }

    void setWriteTimeout(Duration timeout) {
        writeTimeout = timeout;
    }

    private @Nullable Socket tcp() {
        return socket != null ? socket : JdkSockets.of(socketChannel);
    }

    private void close() throws IOException {
        try (Closeable _ = in;
                Closeable _ = out) {}
    }

    // Closing a stream may wait too.
    private void closeElsewhere() {
        Daemons.start("libcrypto4j-closer", () -> {
            try {
                close();
            } catch (IOException | RuntimeException _) {
                // The waiter is told why they were closed.
            }
        });
    }

    private boolean needsRelay(Closeable stream, StreamHabit habit) {
        return (habit == StreamHabit.DEAF || (habit == StreamHabit.CLOSING && !owned)) && !Thread.holdsLock(stream);
    }

    private @Nullable Socket socketToSlice(Deadline deadline) {
        Socket tcp = tcp();
        if (!owned || (mayLinger && tcp != null && hasPlainTimeout(tcp))) {
            return tcp;
        }
        return socket != null && !sleeps(deadline) && hasPlainTimeout(socket) ? socket : null;
    }

    // An idle virtual thread should cost nothing, and a close of the socket ends its wait.
    private boolean sleeps(Deadline deadline) {
        return owned && Thread.currentThread().isVirtual() && deadline.isNever();
    }

    /** After one slice, leaves the wait for the first byte to another thread, which a lingering close can leave there. */
    private int readAsleep(Socket timed, InputStream stream, byte[] bytes, int length) throws IOException {
        int count = readInSlices(timed, stream, bytes, length, Deadline.after(Duration.ofMillis(SLICE_MILLIS)));
        return count != 0 ? count : reading.duringInterruptible(Deadline.NEVER, () -> readRelay.read(stream, bytes, 1));
    }

    // That of an SSLSocket also limits a handshake that its writer is in.
    private static boolean hasPlainTimeout(Socket socket) {
        return socket.getClass() == Socket.class || socket.getChannel() != null;
    }

    /** A socket has a timeout, so its reader can be woken without closing it. */
    private int readInSlices(Socket timed, InputStream stream, byte[] bytes, int length, Deadline deadline)
            throws IOException {
        int users = timed.getSoTimeout();
        Deadline usersDeadline = Deadline.after(Duration.ofMillis(users));
        while (!aborted) {
            int slice = Math.max(1, deadline.earlier(usersDeadline).remainingMillis(SLICE_MILLIS));
            timed.setSoTimeout(slice);
            try {
                return stream.read(bytes, 0, length);
            } catch (SocketTimeoutException e) {
                if (usersDeadline.remainingNanos() == 0) {
                    throw e;
                }
                Deadline.requireUninterrupted();
                if (deadline.remainingNanos() == 0) {
                    return 0;
                }
            } finally {
                users = restoreTimeout(timed, slice, users);
            }
        }
        throw new AsynchronousCloseException();
    }

    /** Returns the user's timeout, which another thread may have changed meanwhile. */
    private static int restoreTimeout(Socket timed, int slice, int users) {
        try {
            int now = timed.getSoTimeout();
            if (now != slice) {
                return now;
            }
            timed.setSoTimeout(users);
        } catch (SocketException _) {
            // It is closed, which the read reports.
        }
        return users;
    }
}
