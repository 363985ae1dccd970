package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_ACCEPT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BIND_MODE;
import static org.libcrypto4j.bindings.bio_h.BIO_SOCK_NODELAY;
import static org.libcrypto4j.bindings.bio_h.BIO_SOCK_REUSEADDR;
import static org.libcrypto4j.bindings.bio_h.BIO_SOCK_TFO;
import static org.libcrypto4j.bindings.bio_h.BIO_SOCK_V6_ONLY;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_s_accept;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.Feature;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.end.Addresses;
import org.libcrypto4j.internal.bio.end.DescriptorEnd;
import org.libcrypto4j.internal.bio.end.ListenerKind;

/** {@code BIO_s_accept}: a TCP listener. It carries no data itself: {@link #accept()} gives a BIO for each connection. */
public final class AcceptBio extends DescriptorBio {
    /** The choices of {@code BIO_set_bind_mode}. {@code BIO_SOCK_REUSEADDR} is always set. */
    public enum Option {
        /** {@code BIO_set_tfo_accept}: takes data with the request to connect. Needs {@link Feature#TCP_FAST_OPEN}. */
        FAST_OPEN,
        /** {@code BIO_SOCK_V6_ONLY}: an IPv6 listener refuses IPv4 clients. */
        IPV6_ONLY,
        /** {@code BIO_SOCK_NODELAY}: connections send small writes at once. */
        NO_DELAY
    }

    private final ListenerKind listener;

    private AcceptBio(MemorySegment pointer, ListenerKind listener) {
        super(pointer, listener);
        this.listener = listener;
    }

    /**
     * {@code BIO_new_accept} and the first {@code BIO_do_accept}: binds and listens.
     *
     * @param address where; port 0 picks a free one, which {@link #localAddress()} tells
     * @param options how
     * @return the BIO
     * @throws IOException if it cannot bind
     */
    public static AcceptBio listen(InetSocketAddress address, Option... options) throws IOException {
        Libc.requireKnownSockets();
        String target = Addresses.text(address);
        int mode = bindMode(options);
        MemorySegment pointer = Link.newBio(BIO_s_accept());
        AcceptBio server = new AcceptBio(pointer, new ListenerKind(pointer));
        server.link.configure((call, bio) -> {
            String action = "listen on " + address;
            call.check(BIO_ctrl(bio, BIO_C_SET_ACCEPT(), 0, call.string(target)), action);
            Control.send(server.link, BIO_C_SET_BIND_MODE(), mode);
            call.check(Control.send(server.link, BIO_C_DO_STATE_MACHINE(), 0), action);
            server.listener.bound();
            return true;
        });
        return server;
    }

    /**
     * {@code BIO_get_accept_name} and {@code BIO_get_accept_port}.
     *
     * @return the address that it listens on
     * @throws IOException if the system cannot tell
     */
    public InetSocketAddress localAddress() throws IOException {
        return link.run((call, _) -> Addresses.ofSocket(call, descriptor.number(), false));
    }

    /**
     * {@code BIO_do_accept} and {@code BIO_pop}: takes the next connection.
     *
     * @return a blocking BIO with no timeout, which the caller owns
     * @throws WouldBlockException in non-blocking mode, if no connection is waiting
     * @throws IOException if accepting fails
     */
    public SocketBio accept() throws IOException {
        List<SocketBio> accepted = new ArrayList<>(1);
        if (Driver.repeat(link, "take a connection from", Deadline.NEVER, () -> tryAccept(accepted)) == 0) {
            throw new WouldBlockException("No connection is waiting", RetryReason.ACCEPT);
        }
        return accepted.getFirst();
    }

    private long tryAccept(List<SocketBio> accepted) throws IOException {
        DescriptorEnd end = listener.accept(link);
        if (end != null) {
            accepted.add(new SocketBio(end, true));
        }
        return accepted.size();
    }

    private static int bindMode(Option... options) {
        int mode = BIO_SOCK_REUSEADDR();
        for (Option option : options) {
            if (option == Option.FAST_OPEN) {
                Features.require(Feature.TCP_FAST_OPEN);
            }
            mode |= switch (option) {
                case FAST_OPEN -> BIO_SOCK_TFO();
                case IPV6_ONLY -> BIO_SOCK_V6_ONLY();
                case NO_DELAY -> BIO_SOCK_NODELAY();
            };
        }
        return mode;
    }
}
