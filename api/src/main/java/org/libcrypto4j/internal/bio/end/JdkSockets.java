package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.channels.Channel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.SocketEnd;

/** What a {@link SocketEnd} does with one of the JDK's sockets. */
final class JdkSockets {
    /** The messages of the failures that sockets have met, which they report once and then as an end. */
    private static final Map<Object, String> FAILURES = Collections.synchronizedMap(new WeakHashMap<>());

    private JdkSockets() {}

    /** Null unless it is a TCP channel. */
    static @Nullable Socket of(@Nullable Channel channel) {
        try {
            return channel instanceof SocketChannel socket ? socket.socket() : null;
        } catch (UnsupportedOperationException unixDomain) {
            return null;
        }
    }

    /** Keeps a failure of {@code connection}, for every BIO on it, if it may have cut the input short. */
    static void recordFailure(Object connection, IOException failure) {
        String message = String.valueOf(failure.getMessage());
        // A broken pipe follows a true end of input, or our own shutdown.
        if (!(failure instanceof InterruptedIOException
                || failure instanceof ClosedChannelException
                || message.contains("Broken pipe"))) {
            FAILURES.putIfAbsent(connection, message);
        }
    }

    static void requireTrueEnd(Object connection) throws SocketException {
        String message = FAILURES.get(connection);
        if (message != null) {
            throw new SocketException(message);
        }
    }

    static void sendAtOnce(@Nullable Socket socket) {
        try {
            if (socket != null) {
                socket.setTcpNoDelay(true);
            }
        } catch (SocketException _) {
            // It is closed, which the first write reports.
        }
    }

    /**
     * False if it cannot linger, and is the caller's to close.
     *
     * @param leftBehind a read that another thread is still making
     */
    static boolean linger(Socket socket, @Nullable Future<?> leftBehind) {
        try {
            // Zero asks for a reset, and more makes the close itself wait.
            if (socket.getSoLinger() >= 0) {
                return false;
            }
            socket.shutdownOutput();
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
        Thread.ofVirtual().name("libcrypto4j-linger").start(() -> dropInput(socket, leftBehind));
        return true;
    }

    private static void dropInput(Socket socket, @Nullable Future<?> leftBehind) {
        Deadline deadline = Deadline.after(SocketEnd.LINGER);
        byte[] waste = new byte[4096];
        try (socket) {
            // A channel's next read would wait for that one with no limit.
            if (leftBehind != null) {
                leftBehind.get(deadline.remainingNanos(), TimeUnit.NANOSECONDS);
            }
            do {
                socket.setSoTimeout(Math.max(1, deadline.remainingMillis(Integer.MAX_VALUE)));
            } while (socket.getInputStream().read(waste) >= 0 && deadline.remainingNanos() > 0);
        } catch (IOException | ExecutionException | InterruptedException | TimeoutException _) {
            // The peer has gone, or has had its time.
        }
    }
}
