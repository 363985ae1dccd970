package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.channels.IllegalBlockingModeException;
import java.time.Duration;
import org.libcrypto4j.internal.bio.Deadline;

/**
 * Closes a socket without destroying what the peer has yet to read. One that is closed with input unread, or that gets
 * some afterwards, is reset; and TLS always has such input, as tickets or as the peer's close_notify.
 */
final class Lingering {
    private static final int FOR_TICKETS_MILLIS = 1000;
    private static final int BETWEEN_TICKETS_MILLIS = 50;
    private static final Duration IN_THE_CALLER = Duration.ofSeconds(2);
    private static final Duration AT_MOST = Duration.ofSeconds(30);

    private Lingering() {}

    /** What is known to come is awaited here, as the process may end next. Another thread may then wait on for the peer's end. */
    static void close(Socket socket, boolean expectsTickets, boolean mayWaitOn) throws IOException {
        boolean waitsOn = false;
        try {
            if (!socket.isOutputShutdown()) {
                socket.shutdownOutput();
            }
            Deadline deadline = Deadline.after(IN_THE_CALLER);
            waitsOn = (!expectsTickets || discard(socket, FOR_TICKETS_MILLIS, BETWEEN_TICKETS_MILLIS, deadline))
                    && mayWaitOn;
            InputStream input = socket.getInputStream();
            while (input.available() > 0 && deadline.remainingNanos() > 0 && input.skip(input.available()) > 0) {
                // Each turn empties the socket's buffer.
            }
        } catch (IOException | UnsupportedOperationException | IllegalBlockingModeException _) {
            waitsOn = false;
        }
        if (waitsOn) {
            Thread.ofVirtual()
                    .name("libcrypto4j-linger")
                    .inheritInheritableThreadLocals(false)
                    .start(() -> awaitEnd(socket));
        } else {
            socket.close();
        }
    }

    private static void awaitEnd(Socket socket) {
        int millis = (int) AT_MOST.toMillis();
        try (socket) {
            discard(socket, millis, millis, Deadline.after(AT_MOST));
        } catch (IOException _) {
            // The peer is gone, and nobody is left to tell.
        }
    }

    /** False if the peer has ended its side. */
    private static boolean discard(Socket socket, int firstMillis, int laterMillis, Deadline deadline)
            throws IOException {
        byte[] bin = new byte[2048];
        try {
            for (int millis = firstMillis; deadline.remainingNanos() > 0; millis = laterMillis) {
                socket.setSoTimeout(Math.max(1, deadline.remainingMillis(millis)));
                if (socket.getInputStream().read(bin) < 0) {
                    return false;
                }
            }
        } catch (SocketTimeoutException _) {
            // Quiet for long enough.
        }
        return true;
    }
}
