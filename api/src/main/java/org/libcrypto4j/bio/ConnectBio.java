package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_NBIO;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_TFO;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_s_connect;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Retries;

/** {@code BIO_s_connect}: a TCP client, which connects on {@link #connect()} or on its first read or write. */
public final class ConnectBio extends SocketBio {
    private final Connection connection;

    private ConnectBio(Connection connection) {
        super(connection.bio, connection);
        this.connection = connection;
    }

    /**
     * {@code BIO_new_connect}. It does not connect yet.
     *
     * @param address the server; for an unresolved one OpenSSL looks up the name, with no timeout, and tries each address
     * @return the BIO
     */
    public static ConnectBio to(InetSocketAddress address) {
        String target = Addresses.text(address);
        ConnectBio client = new ConnectBio(new Connection(Link.newBio(BIO_s_connect()), address));
        try {
            client.link.configure((call, bio) -> call.check(
                    BIO_ctrl(bio, BIO_C_SET_CONNECT(), 0, call.string(target)), "set the address " + target));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return client;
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
            if (connection.number >= 0) {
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
        return connection.connect(link, Deadline.after(Deadline.requireValid(timeout)));
    }

    @Override
    Bio copy() {
        return to(connection.address);
    }

    private static final class Connection extends StreamSocket {
        final InetSocketAddress address;
        private volatile boolean connected;
        private boolean inProgress;

        /** Kept, because OpenSSL would take a second try at a failed connection for a success. */
        private @Nullable List<OpenSslError> failure;

        Connection(MemorySegment bio, InetSocketAddress address) {
            super(bio, -1);
            this.address = address;
        }

        @Override
        public boolean prepare(Link link) throws IOException {
            return connect(link, Deadline.NEVER);
        }

        boolean connect(Link link, Deadline deadline) throws IOException {
            return connected || Driver.drive(link, "reach " + address + " by", false, deadline, () -> step(link)) > 0;
        }

        // Until it is connected the socket may be replaced, and its number reused.
        @Override
        public void abort() {
            if (connected) {
                super.abort();
            }
            aborted = true;
        }

        @Override
        public void beforeReset(Link link) {
            throw new UnsupportedOperationException("A ConnectBio connects once: duplicate it to connect again");
        }

        private long step(Link link) throws OpenSslException {
            // OpenSSL would spin until the connection is made.
            if (inProgress && !poll(Libc.POLLOUT, 0)) {
                link.setRetry(RetryReason.CONNECT);
                return 0;
            }
            if (failure == null && !connected) {
                advance(link);
            }
            if (failure != null) {
                throw ErrorQueue.failure("connect to " + address, failure);
            }
            link.setRetry(connected ? RetryReason.NONE : RetryReason.CONNECT);
            return connected ? 1 : 0;
        }

        private void advance(Link link) {
            Call.run(call -> {
                Control.send(link, BIO_C_SET_NBIO(), 1);
                connected = Control.send(link, BIO_C_DO_STATE_MACHINE(), 0) > 0;
                inProgress = !connected && Retries.of(bio) != RetryReason.NONE;
                Control.send(link, BIO_C_SET_NBIO(), blocking ? 0 : 1);
                number = (int) Control.send(link, BIO_C_GET_FD(), 0);
                nonBlockingNow = true;
                if (!connected && !inProgress) {
                    // Set first, in case draining throws what a listener threw.
                    failure = List.of();
                    failure = call.drainErrors();
                }
                settingsChanged();
            });
        }
    }
}
