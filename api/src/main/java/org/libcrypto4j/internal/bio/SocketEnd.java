package org.libcrypto4j.internal.bio;

import java.time.Duration;

/** A transport that may be a TCP socket, with what a protocol above wants of one. Any other does nothing. */
public interface SocketEnd {
    /** How long a closed socket's peer is given to read what it was sent and hang up. */
    Duration LINGER = Duration.ofSeconds(60);

    /** Turns Nagle's algorithm off. */
    void sendAtOnce();

    /** 0 if it is not known. */
    int remotePort();

    /** Says that {@link #lingerOnClose} may come, so that no read should need a close to end it. */
    default void expectLinger() {}

    /** Makes the close end only the output, and leave a thread to drop input until the peer hangs up too. */
    void lingerOnClose();

    /** Whether the socket will outlast the close in that way. */
    default boolean lingers() {
        return false;
    }
}
