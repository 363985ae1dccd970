package org.libcrypto4j.cmp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.regex.Matcher;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.SocketBio;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/**
 * The BIO that OpenSSL's HTTP client speaks through, in place of the socket that it connected. It adds the tunnel and
 * TLS, and notes each response's status, which OpenSSL 3.5 does not report.
 */
final class Connection implements BioHandler {
    private static final int TUNNEL_RESPONSE_LIMIT = 64 << 10;

    private final MemorySegment socket;
    private final Bio wire;
    private final Bio face;
    private ResponseProgress response = new ResponseProgress();
    private boolean ended;

    private Connection(MemorySegment socket, Bio wire) {
        this.socket = socket;
        this.wire = wire;
        face = JavaBio.of(this);
    }

    /** OpenSSL goes on owning {@code socket}, a connected BIO. */
    static Connection open(MemorySegment socket, CmpEndpoint endpoint, boolean proxied, LibraryContext library)
            throws IOException {
        // Unlike OpenSSL's, this BIO's waits end on an interrupt.
        SocketBio plain = SocketBio.of((int) BIO_ctrl(socket, BIO_C_GET_FD(), 0, MemorySegment.NULL), false);
        Bio wire = plain;
        try {
            plain.setBlocking(true);
            // The header and the body are two writes, and the second would wait for the first to be acknowledged.
            plain.setNoDelay(true);
            if (endpoint.server.secure()) {
                if (proxied) {
                    tunnel(wire, endpoint.server);
                }
                TlsBio tls = newTls(endpoint, library);
                wire = tls.push(plain);
                tls.handshake();
            }
            return new Connection(socket, wire);
        } catch (Throwable t) {
            closeQuietly(wire);
            throw t;
        }
    }

    MemorySegment bio() {
        return face.segment();
    }

    boolean isOpen() {
        return face.isOpen();
    }

    /** Frees all but the socket, and returns that. If this threw, OpenSSL would free {@link #bio()} a second time. */
    MemorySegment disconnect() {
        closeQuietly(face);
        closeQuietly(wire);
        return socket;
    }

    void expectResponse() {
        response = new ResponseProgress();
    }

    boolean hasAnswered() {
        return response.hasBegun();
    }

    boolean hasEnded() {
        return ended;
    }

    /** The status of the response, taken to be 200 until there is a status line. */
    int status() {
        return response.status();
    }

    boolean isChunked() {
        return response.isChunked();
    }

    boolean isEmpty() {
        return response.isEmpty();
    }

    // OpenSSL goes by the length of the DER, and would wait for more than the response has.
    @Override
    public int read(MemorySegment destination) throws IOException {
        if (response.isComplete()) {
            return -1;
        }
        int count = wire.read(destination);
        ended = count < 0;
        response.accept(destination.asSlice(0, Math.max(count, 0)));
        return count;
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        return wire.write(source);
    }

    @Override
    public boolean flush() throws IOException {
        return wire.flush();
    }

    private static TlsBio newTls(CmpEndpoint endpoint, LibraryContext library) throws IOException {
        if (endpoint.tls != null) {
            return TlsBio.client(endpoint.tls, endpoint.server.host());
        }
        // The message timeout limits the handshake.
        try (TlsContext system = TlsContext.client()
                .context(library)
                .handshakeTimeout(Duration.ZERO)
                .build()) {
            return TlsBio.client(system, endpoint.server.host());
        }
    }

    // OSSL_HTTP_proxy_connect would spin if the proxy hung up without an answer.
    private static void tunnel(Bio wire, Address server) throws IOException {
        String request = "CONNECT " + server.authority() + " HTTP/1.1\r\nHost: " + server.authority() + "\r\n\r\n";
        wire.outputStream().write(request.getBytes(US_ASCII));
        Matcher line = ResponseProgress.STATUS_LINE.matcher(readHeader(wire));
        if (!line.lookingAt()) {
            throw new IOException("The proxy's answer is not HTTP");
        }
        if (!line.group(1).startsWith("2")) {
            throw new CmpHttpException(
                    Integer.parseInt(line.group(1)), "the proxy, on the way to " + server, new byte[0]);
        }
    }

    // A byte at a time, because what follows belongs to TLS.
    private static String readHeader(Bio wire) throws IOException {
        StringBuilder header = new StringBuilder();
        byte[] next = new byte[1];
        for (int read = 0; read < TUNNEL_RESPONSE_LIMIT; read++) {
            if (wire.read(next) < 0) {
                throw new IOException("The proxy closed the connection");
            }
            if (next[0] == '\n' && !header.isEmpty() && header.charAt(header.length() - 1) == '\n') {
                return header.toString();
            }
            if (next[0] != '\r') {
                header.append((char) (next[0] & 0xff));
            }
        }
        throw new IOException("The proxy's answer is over " + TUNNEL_RESPONSE_LIMIT + " bytes");
    }

    private static void closeQuietly(Bio bio) {
        try {
            bio.close();
        } catch (IOException _) {
            // The exchange is over, and the server may have hung up before TLS could say so. The BIO is freed.
        }
    }
}
