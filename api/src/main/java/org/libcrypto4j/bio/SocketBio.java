package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_KTLS_RECV;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_KTLS_SEND;
import static org.libcrypto4j.bindings.bio_h.BIO_new_socket;
import static org.libcrypto4j.bindings.bio_h.BIO_set_tcp_ndelay;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetSocketAddress;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Failures;
import org.libcrypto4j.internal.bio.end.Addresses;
import org.libcrypto4j.internal.bio.end.Descriptor;
import org.libcrypto4j.internal.bio.end.DescriptorEnd;

/**
 * {@code BIO_s_socket}: a connected stream socket. One thread can read while another writes, and a reset by the peer is
 * an exception. For a {@link java.net.Socket}, see {@link JavaBio}.
 */
public sealed class SocketBio extends DescriptorBio permits ConnectBio {
    SocketBio(DescriptorEnd end, boolean close) {
        super(end, close);
    }

    /**
     * {@code BIO_new_socket}.
     *
     * @param fd a connected socket, which other BIOs may share
     * @param close whether this BIO owns it; never true for one that the JVM owns
     * @return the BIO
     */
    public static SocketBio of(int fd, boolean close) {
        Descriptor.requireOpen(fd);
        MemorySegment bio = Call.get(call -> call.require(BIO_new_socket(fd, close ? 1 : 0), "create a BIO"));
        return new SocketBio(new DescriptorEnd(bio, fd, false), close);
    }

    /**
     * {@code BIO_sock_info}.
     *
     * @return this end's address
     * @throws IOException if there is no Internet socket
     */
    public final InetSocketAddress localAddress() throws IOException {
        return link.run((call, _) -> Addresses.ofSocket(call, descriptor.number(), false));
    }

    /**
     * {@code BIO_get_peer_name} and {@code BIO_get_conn_address}.
     *
     * @return the peer's address
     * @throws IOException if the socket is not connected
     */
    public final InetSocketAddress remoteAddress() throws IOException {
        return link.run((call, _) -> Addresses.ofSocket(call, descriptor.number(), true));
    }

    /**
     * {@code BIO_set_tcp_ndelay}, once connected.
     *
     * @param noDelay true to send small writes at once
     * @throws IOException if this is not a TCP connection
     */
    public final void setNoDelay(boolean noDelay) throws IOException {
        link.run((call, _) -> call.check(BIO_set_tcp_ndelay(descriptor.number(), noDelay ? 1 : 0), "set TCP_NODELAY"));
    }

    /**
     * Gives the peer the end of input, and leaves reading open. Flush the filters above first.
     *
     * @throws IOException if the socket is not connected
     */
    public final void shutdownOutput() throws IOException {
        if (!Driver.deliverFlush(link)) {
            throw Failures.wouldBlock(link, "flush");
        }
        if (link.run((_, _) -> Libc.shutdown(descriptor.number(), Libc.SHUT_WR)) != 0) {
            throw new IOException("Cannot shut down the output: the socket is not connected");
        }
    }

    /**
     * {@code BIO_get_ktls_send}.
     *
     * @return whether the kernel encrypts this socket's TLS records
     * @throws IOException if a listener fails
     */
    public final boolean kernelTlsSends() throws IOException {
        return Control.ask(link, BIO_CTRL_GET_KTLS_SEND(), 0) > 0;
    }

    /**
     * {@code BIO_get_ktls_recv}.
     *
     * @return whether the kernel decrypts this socket's TLS records
     * @throws IOException if a listener fails
     */
    public final boolean kernelTlsReceives() throws IOException {
        return Control.ask(link, BIO_CTRL_GET_KTLS_RECV(), 0) > 0;
    }
}
