package org.libcrypto4j.tls;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_SSL;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.ssl_h.*;
import static org.libcrypto4j.bindings.ssl_h.BIO_f_ssl;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_standard_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_NEGOTIATED_GROUP;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_alpn_selected;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_current_cipher;
import static org.libcrypto4j.bindings.ssl_h.SSL_group_to_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_new;
import static org.libcrypto4j.bindings.ssl_h.SSL_session_reused;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_accept_state;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_connect_state;
import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Tap;
import org.libcrypto4j.pki.Certificate;

/**
 * {@code BIO_f_ssl}: one TLS connection, as a filter over any BIO.
 *
 * {@snippet :
 * try (Bio tls = TlsBio.client(context, host).push(JavaBio.of(socket))) {
 *     tls.outputStream().write(request);
 *     byte[] reply = tls.inputStream().readAllBytes();
 * }
 * }
 *
 * <p>The first read or write does the handshake, unless {@link #handshake()} has. Closing sends close_notify, and input
 * that ends without one is an exception. One thread can read while another writes, over a socket or any
 * {@link org.libcrypto4j.bio.BioTransport}, unless it reads through a filter of yours.
 *
 * <p>A write that would block has been encrypted already, so the next write must start with the same bytes.
 * The methods that describe the connection throw {@link IllegalStateException} before the handshake is done.
 */
public final class TlsBio extends Bio {
    private final Link link = Link.of(this);
    private final Connection connection;

    private TlsBio(Policy policy) {
        super(Link.newBio(BIO_f_ssl()));
        connection = new Connection(link.pointer(), policy);
        link.setKind(connection);
        Tap.setGate(link, connection);
    }

    /**
     * {@code BIO_new_ssl}, for the side that connects. {@linkplain #push Push} the transport beneath it.
     *
     * @param context from {@link TlsContext#client()}
     * @param host the host name or IP address that the server's certificate must be for; a name is also sent as SNI
     * @return the filter
     * @throws IOException if OpenSSL fails
     */
    public static TlsBio client(TlsContext context, String host) throws IOException {
        return create(context, PeerName.parse(host));
    }

    /**
     * {@code BIO_new_ssl}, for the side that accepts. {@linkplain #push Push} the transport beneath it.
     *
     * @param context from {@link TlsContext#server()}
     * @return the filter
     * @throws IOException if OpenSSL fails
     */
    public static TlsBio server(TlsContext context) throws IOException {
        return create(context, null);
    }

    /**
     * {@code BIO_do_handshake}, after connecting a {@link org.libcrypto4j.bio.ConnectBio} beneath.
     *
     * @return true once it is done; false if it would block
     * @throws VerificationException if the peer's certificate fails a check
     * @throws IOException if it fails otherwise, or times out
     */
    public boolean handshake() throws IOException {
        link.requireOpen();
        return Driver.prepare(link);
    }

    /**
     * {@code SSL_shutdown}: sends close_notify, and leaves reading open. Flush the filters above first. Before TLS 1.3
     * many peers answer by closing both directions.
     *
     * @return true once it is sent; false if it would block
     * @throws IOException if sending fails
     */
    public boolean shutdownOutput() throws IOException {
        return handshake() && Shutdown.notifyPeer(link, connection);
    }

    /** {@return {@code SSL_version}} */
    public TlsVersion version() {
        return describe((_, ssl) -> TlsVersion.of(SSL_version(ssl)));
    }

    /** {@return {@code SSL_CIPHER_standard_name}, such as {@code TLS_AES_256_GCM_SHA384}} */
    public String cipherSuite() {
        return describe((_, ssl) -> CStrings.read(SSL_CIPHER_standard_name(SSL_get_current_cipher(ssl))));
    }

    /** {@return {@code SSL_get_negotiated_group}, such as {@code x25519}; empty if the key exchange had no named group} */
    public Optional<String> group() {
        return describe((_, ssl) -> {
            int group = (int) SSL_ctrl(ssl, SSL_CTRL_GET_NEGOTIATED_GROUP(), 0, NULL);
            return group == 0 ? Optional.empty() : CStrings.readOptional(SSL_group_to_name(ssl, group));
        });
    }

    /** {@return {@code SSL_get0_alpn_selected}; empty unless both sides named protocols} */
    public Optional<String> applicationProtocol() {
        return describe((call, ssl) -> {
            MemorySegment name = call.pointerCell();
            MemorySegment length = call.allocate(JAVA_INT);
            SSL_get0_alpn_selected(ssl, name, length);
            byte[] bytes =
                    name.get(ADDRESS, 0).reinterpret(length.get(JAVA_INT, 0)).toArray(JAVA_BYTE);
            return Optional.of(new String(bytes, StandardCharsets.UTF_8)).filter(text -> !text.isEmpty());
        });
    }

    /** {@return whom the client meant to reach, in lower case; on a server that is the SNI name, if one was sent} */
    public Optional<String> serverName() {
        return describe((_, _) -> Optional.of(connection.peerName).filter(name -> !name.isEmpty()));
    }

    /** {@return {@code SSL_session_reused}} */
    public boolean isResumed() {
        return describe((_, ssl) -> SSL_session_reused(ssl) != 0);
    }

    /**
     * {@code SSL_get_peer_cert_chain}. A server that resumed a session from a ticket knows only the first.
     *
     * @return the certificates that the peer sent, its own first. This BIO owns them, and closes them when it closes
     */
    public List<Certificate> peerChain() {
        return describe((_, _) -> connection.peerChain());
    }

    private <T> T describe(Link.Action<T> reader) {
        return link.query((call, _) -> {
            if (!connection.established) {
                throw new IllegalStateException("The TLS handshake is not done");
            }
            return reader.run(call, connection.ssl);
        });
    }

    private static TlsBio create(TlsContext context, @Nullable PeerName peer) throws IOException {
        if (context.policy.server() != (peer == null)) {
            throw new IllegalArgumentException("This needs a " + (peer == null ? "server" : "client") + " context");
        }
        TlsBio filter = new TlsBio(context.policy);
        filter.link.configure((call, bio) -> {
            MemorySegment ssl = call.check(SSL_new(call.use(context)), "create a TLS connection");
            BIO_ctrl(bio, BIO_C_SET_SSL(), BIO_CLOSE(), ssl);
            filter.connection.attach(call, ssl, context);
            if (peer == null) {
                SSL_set_accept_state(ssl);
            } else {
                filter.aimAt(call, ssl, peer);
            }
            return true;
        });
        return filter;
    }

    private void aimAt(Call call, MemorySegment ssl, PeerName peer) throws IOException {
        SSL_set_connect_state(ssl);
        connection.peerName = peer.text();
        peer.announce(call, ssl);
        if (connection.policy.checksName()) {
            peer.expect(call, ssl);
        }
        connection.policy.sessions().offer(peer.text(), ssl);
    }
}
