package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDR_family;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDR_new;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDR_rawaddress;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDR_rawmake;
import static org.libcrypto4j.bindings.bio_h.BIO_ADDR_rawport;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.ByteOrder;
import java.util.Optional;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Libc;

/** {@link InetSocketAddress} to and from {@code BIO_ADDR}. */
public final class Addresses {
    private static final int SOCKADDR_IN6_SIZE = 28;

    private Addresses() {}

    public static MemorySegment empty(Call call) throws IOException {
        return call.own(call.check(BIO_ADDR_new(), "create an address"), bio_h::BIO_ADDR_free);
    }

    public static MemorySegment toNative(Call call, InetSocketAddress address) throws IOException {
        byte[] bytes = resolved(address).getAddress();
        MemorySegment result = empty(call);
        call.check(
                BIO_ADDR_rawmake(result, family(address), call.bytes(bytes), bytes.length, swap(address.getPort())),
                "convert " + address);
        return result;
    }

    public static int family(InetSocketAddress address) throws UnknownHostException {
        return resolved(address).getAddress().length == 4 ? Libc.AF_INET : Libc.AF_INET6;
    }

    public static Optional<InetSocketAddress> fromNative(Call call, MemorySegment address) throws IOException {
        int family = BIO_ADDR_family(address);
        if (family != Libc.AF_INET && family != Libc.AF_INET6) {
            return Optional.empty();
        }
        MemorySegment bytes = call.allocate(family == Libc.AF_INET ? 4 : 16);
        call.check(BIO_ADDR_rawaddress(address, bytes, call.allocate(JAVA_LONG)), "read an address");
        int port = Short.toUnsignedInt(swap(BIO_ADDR_rawport(address)));
        return Optional.of(new InetSocketAddress(InetAddress.getByAddress(bytes.toArray(JAVA_BYTE)), port));
    }

    public static InetSocketAddress ofSocket(Call call, int socket, boolean peer) throws IOException {
        MemorySegment address = empty(call);
        if (Libc.socketName(peer, socket, address, call.allocateFrom(JAVA_INT, SOCKADDR_IN6_SIZE)) != 0) {
            throw new IOException("The socket is not " + (peer ? "connected" : "open"));
        }
        return fromNative(call, address).orElseThrow(() -> new IOException("Not an Internet socket"));
    }

    /** As {@code BIO_parse_hostserv} reads it. The brackets keep a colon in the host from being taken for the port's. */
    public static String text(InetSocketAddress address) {
        String host = address.isUnresolved()
                ? address.getHostString()
                : address.getAddress().getHostAddress();
        if (host.isEmpty() || host.equals("*") || host.contains("]") || host.contains("\0")) {
            throw new IllegalArgumentException("Not a host name: " + host);
        }
        return "[" + host + "]:" + address.getPort();
    }

    private static InetAddress resolved(InetSocketAddress address) throws UnknownHostException {
        if (address.isUnresolved()) {
            throw new UnknownHostException(address.getHostString());
        }
        return address.getAddress();
    }

    private static short swap(int port) {
        return ByteOrder.nativeOrder().equals(ByteOrder.BIG_ENDIAN) ? (short) port : Short.reverseBytes((short) port);
    }
}
