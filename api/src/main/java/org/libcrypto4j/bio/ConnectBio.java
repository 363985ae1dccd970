package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_TFO;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.libcrypto4j.Feature;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.end.ConnectEnd;

/** {@code BIO_s_connect}: a TCP client, which connects on {@link #connect()} or on its first read or write. */
public final class ConnectBio extends SocketBio {
    private final ConnectEnd end;

    private ConnectBio(ConnectEnd end) {
        super(end, true);
        this.end = end;
    }

    /**
     * {@code BIO_new_connect}. It does not connect yet.
     *
     * @param address the server; for an unresolved one OpenSSL looks up the name and tries each address
     * @return the BIO
     */
    public static ConnectBio to(InetSocketAddress address) {
        Libc.requireKnownSockets();
        return new ConnectBio(ConnectEnd.to(address));
    }

    /**
     * {@code BIO_set_tfo}: sends the first write with the request to connect. Call it before connecting.
     *
     * @param fastOpen whether to use TCP Fast Open
     * @throws UnsupportedOperationException without {@link Feature#TCP_FAST_OPEN}
     */
    public void setFastOpen(boolean fastOpen) {
        Features.require(Feature.TCP_FAST_OPEN);
        link.query((_, _) -> {
            if (descriptor.number() >= 0) {
                throw new IllegalStateException("TCP Fast Open must be set before connecting");
            }
            return Control.send(link, BIO_C_SET_TFO(), fastOpen ? 1 : 0);
        });
    }

    /**
     * {@code BIO_do_connect}, within the {@linkplain #setTimeout timeout}.
     *
     * @return true once connected; false if it would block
     * @throws IOException if it cannot connect
     */
    public boolean connect() throws IOException {
        return connect(Duration.ZERO);
    }

    /**
     * {@code BIO_do_connect_retry}: as {@link #connect()}, with a limit of its own.
     *
     * @param timeout the longest to wait, or zero for no limit
     * @return true once connected; false if it would block
     * @throws IOException if it cannot connect
     */
    public boolean connect(Duration timeout) throws IOException {
        link.requireOpen();
        return end.connect(link, Deadline.after(Deadline.requireValid(timeout)));
    }

    @Override
    Bio copy() {
        return to(end.address());
    }
}
