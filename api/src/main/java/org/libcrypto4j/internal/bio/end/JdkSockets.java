package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.channels.Channel;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.SocketEnd;

/** What a {@link SocketEnd} does with one of the JDK's sockets. */
final class JdkSockets {
    private JdkSockets() {}

    /** Null unless it is a TCP channel. */
    static @Nullable Socket of(@Nullable Channel channel) {
        try {
            return channel instanceof SocketChannel socket ? socket.socket() : null;
        } catch (UnsupportedOperationException unixDomain) {
            return null;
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

    /** False if it cannot linger, and is the caller's to close. */
    static boolean linger(Socket socket) {
        try {
            // Zero asks for a reset, and more makes the close itself wait.
            if (socket.getSoLinger() >= 0) {
                return false;
            }
            socket.shutdownOutput();
        } catch (IOException | UnsupportedOperationException e) {
            return false;
        }
        Thread.ofVirtual().name("libcrypto4j-linger").start(() -> dropInput(socket));
        return true;
    }

    private static void dropInput(Socket socket) {
        Deadline deadline = Deadline.after(SocketEnd.LINGER);
        byte[] waste = new byte[4096];
        try (socket) {
            do {
                socket.setSoTimeout(Math.max(1, deadline.remainingMillis(Integer.MAX_VALUE)));
            } while (socket.getInputStream().read(waste) >= 0 && deadline.remainingNanos() > 0);
        } catch (IOException _) {
            // The peer has gone, or has had its time.
        }
    }
}
