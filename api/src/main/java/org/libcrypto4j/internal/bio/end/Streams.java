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
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;

/** A user's blocking streams, with waits that end on a deadline, an interrupt or a close. */
public final class Streams {
    /** How soon a socket's reader sees an interrupt or a close. */
    private static final int SLICE_MILLIS = 100;

    private final @Nullable InputStream in;
    private final @Nullable OutputStream out;
    private final @Nullable SocketChannel socketChannel;
    private final @Nullable Socket socket;
    private final Watchdog.Watch reading = new Watchdog.Watch(this);
    private final Watchdog.Watch writing = new Watchdog.Watch(this);
    private volatile boolean owned = true;
    private volatile boolean aborted;
    private volatile boolean lingers;
    private volatile Duration writeTimeout = Duration.ZERO;

    private Streams(
            @Nullable InputStream in,
            @Nullable OutputStream out,
            @Nullable Socket socket,
            @Nullable SocketChannel socketChannel) {
        this.in = in;
        this.out = out;
        this.socket = socket;
        this.socketChannel = socketChannel;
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
                channel instanceof SocketChannel connection ? connection : null);
    }

    boolean canRead() {
        return in != null;
    }

    boolean canWrite() {
        return out != null;
    }

    boolean isSocket() {
        return socket != null || socketChannel != null;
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
        // An idle virtual thread should cost nothing, and the JDK ends its wait by itself.
        boolean sleeps = Thread.currentThread().isVirtual() && owned && deadline.isNever();
        return socket == null || sleeps
                ? reading.during(deadline, () -> stream.read(bytes, 0, length))
                : readInSlices(socket, stream, bytes, length, deadline);
    }

    void write(byte[] bytes, int offset, int length, Deadline deadline) throws IOException {
        writing.during(deadline.earlier(Deadline.after(writeTimeout)), () -> {
            Objects.requireNonNull(out).write(bytes, offset, length);
            return length;
        });
    }

    void flush(Deadline deadline) throws IOException {
        writing.during(deadline.earlier(Deadline.after(writeTimeout)), () -> {
            Objects.requireNonNull(out).flush();
            return 0;
        });
    }

    void abort() {
        aborted = true;
        reading.alert();
        writing.alert();
    }

    void closeIfOwned() throws IOException {
        Socket tcp = tcp();
        if (owned && !(lingers && tcp != null && JdkSockets.linger(tcp))) {
            close();
        }
    }

    int available() throws IOException {
        Socket tcp = tcp();
        return (tcp != null ? tcp.getInputStream() : Objects.requireNonNull(in)).available();
    }

    void sendAtOnce() {
        JdkSockets.sendAtOnce(tcp());
    }

    int remotePort() {
        Socket tcp = tcp();
        return tcp == null ? 0 : tcp.getPort();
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

    void close() throws IOException {
        try (Closeable _ = in;
                Closeable _ = out) {}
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
