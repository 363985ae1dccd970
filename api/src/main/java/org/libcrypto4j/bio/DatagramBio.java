package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_GET_PEER;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_CONNECTED;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DGRAM_SET_PEER;
import static org.libcrypto4j.bindings.bio_h.BIO_bind;
import static org.libcrypto4j.bindings.bio_h.BIO_closesocket;
import static org.libcrypto4j.bindings.bio_h.BIO_connect;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_new_dgram;
import static org.libcrypto4j.bindings.bio_h.BIO_socket;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Tap;
import org.libcrypto4j.internal.bio.end.Addresses;
import org.libcrypto4j.internal.bio.end.DatagramKind;

/**
 * {@code BIO_s_datagram}: a UDP socket. Each write sends one datagram and each read takes one; empty ones are skipped.
 * A read that is too small for the next datagram throws and leaves it there, where C would cut it.
 */
public final class DatagramBio extends DescriptorBio {
    private DatagramBio(MemorySegment pointer, DatagramKind kind) {
        super(pointer, kind);
        Tap.setGate(link, kind);
    }

    /**
     * {@code BIO_bind} and {@code BIO_new_dgram}: a socket that takes datagrams from anyone, and answers the last sender.
     *
     * @param address where; port 0 picks a free one
     * @return the BIO
     * @throws IOException if it cannot bind
     */
    public static DatagramBio bind(InetSocketAddress address) throws IOException {
        DatagramBio socket = open(address);
        socket.link.configure((call, _) ->
                call.check(BIO_bind(socket.fd(), Addresses.toNative(call, address), 0), "bind to " + address));
        return socket;
    }

    /**
     * {@code BIO_connect} and {@code BIO_ctrl_set_connected}: a socket that talks to one peer.
     *
     * @param address the peer
     * @return the BIO
     * @throws IOException if the peer has no route
     */
    public static DatagramBio to(InetSocketAddress address) throws IOException {
        DatagramBio socket = open(address);
        socket.link.configure((call, bio) -> {
            MemorySegment peer = Addresses.toNative(call, address);
            call.check(BIO_connect(socket.fd(), peer, 0), "connect to " + address);
            return BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_CONNECTED(), 0, peer);
        });
        return socket;
    }

    /**
     * {@code BIO_sock_info}.
     *
     * @return this end's address
     * @throws IOException if the system cannot tell
     */
    public InetSocketAddress localAddress() throws IOException {
        return link.run((call, _) -> Addresses.ofSocket(call, descriptor.number(), false));
    }

    /**
     * {@code BIO_dgram_get_peer}.
     *
     * @return where the next write goes: on a bound socket, the last sender unless {@link #setPeer} came since
     * @throws IOException if a listener fails
     */
    public Optional<InetSocketAddress> peer() throws IOException {
        return link.run((call, bio) -> {
            MemorySegment peer = Addresses.empty(call);
            BIO_ctrl(bio, BIO_CTRL_DGRAM_GET_PEER(), 0, peer);
            return Addresses.fromNative(call, peer);
        });
    }

    /**
     * {@code BIO_dgram_set_peer}, for a bound socket.
     *
     * @param peer where the next write goes
     * @throws IOException if the address is unresolved
     */
    public void setPeer(InetSocketAddress peer) throws IOException {
        link.run((call, bio) -> {
            if (Libc.isConnected(descriptor.number())) {
                throw new IllegalStateException("A connected DatagramBio cannot change its peer");
            }
            return BIO_ctrl(bio, BIO_CTRL_DGRAM_SET_PEER(), 0, Addresses.toNative(call, peer));
        });
    }

    private static DatagramBio open(InetSocketAddress address) throws IOException {
        Libc.requireKnownSockets();
        return Call.get(call -> {
            int fd = BIO_socket(Addresses.family(address), Libc.SOCK_DGRAM, 0, 0);
            if (fd < 0) {
                throw call.failure("create a UDP socket");
            }
            MemorySegment bio = BIO_new_dgram(fd, BIO_CLOSE());
            if (bio.address() == 0) {
                OpenSslException failure = call.failure("create a BIO");
                BIO_closesocket(fd);
                throw failure;
            }
            return new DatagramBio(bio, new DatagramKind(bio, fd));
        });
    }
}
