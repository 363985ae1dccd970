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
import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.io.IOException;
import java.io.UncheckedIOException;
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
import org.libcrypto4j.internal.ssl.Connection;
import org.libcrypto4j.internal.ssl.Exporter;
import org.libcrypto4j.internal.ssl.PeerName;
import org.libcrypto4j.internal.ssl.Stapling;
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

    private TlsBio() {
        super(Link.newBio(BIO_f_ssl()));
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
        return handshake() && Goodbye.notifyPeer(link, kind());
    }

    /** {@return {@code SSL_version}} */
    public TlsVersion version() {
        return describe((_, connection) -> TlsVersion.of(SSL_version(connection.ssl())));
    }

    /** {@return {@code SSL_CIPHER_standard_name}, such as {@code TLS_AES_256_GCM_SHA384}} */
    public String cipherSuite() {
        return describe(
                (_, connection) -> CStrings.read(SSL_CIPHER_standard_name(SSL_get_current_cipher(connection.ssl()))));
    }

    /** {@return {@code SSL_get_negotiated_group}, such as {@code x25519}; empty if the key exchange had no named group} */
    public Optional<String> group() {
        return describe((_, connection) -> {
            int group = (int) SSL_ctrl(connection.ssl(), SSL_CTRL_GET_NEGOTIATED_GROUP(), 0, NULL);
            return group == 0 ? Optional.empty() : CStrings.readOptional(SSL_group_to_name(connection.ssl(), group));
        });
    }

    /** {@return {@code SSL_get0_alpn_selected}; empty unless both sides named protocols} */
    public Optional<String> applicationProtocol() {
        return describe((call, connection) -> {
            MemorySegment name = call.pointerCell();
            MemorySegment length = call.allocate(JAVA_INT);
            SSL_get0_alpn_selected(connection.ssl(), name, length);
            byte[] bytes =
                    name.get(ADDRESS, 0).reinterpret(length.get(JAVA_INT, 0)).toArray(JAVA_BYTE);
            return Optional.of(new String(bytes, StandardCharsets.UTF_8)).filter(text -> !text.isEmpty());
        });
    }

    /** {@return whom the client meant to reach, in lower case; on a server that is the SNI name, if one was sent} */
    public Optional<String> serverName() {
        return describe((_, connection) -> Optional.of(connection.serverName()).filter(name -> !name.isEmpty()));
    }

    /** {@return {@code SSL_session_reused}} */
    public boolean isResumed() {
        return describe((_, connection) -> connection.isResumed());
    }

    /**
     * {@code SSL_get_peer_cert_chain}. A server that resumed a session from a ticket knows only the first.
     *
     * @return the certificates that the peer sent, its own first. This BIO owns them, and closes them when it closes
     */
    public List<Certificate> peerChain() {
        return describe((_, connection) -> connection.peer().sentChain());
    }

    /**
     * {@code SSL_get0_verified_chain}. Decide by this, as a peer can send any certificate in its {@link #peerChain()}.
     *
     * @return the peer's certificate first and the trusted one last, also on a resumed connection; empty if none was
     *     verified. This BIO owns them, and closes them when it closes
     */
    public List<Certificate> verifiedChain() {
        return describe((call, connection) -> connection.peer().verifiedChain(call));
    }

    /** {@return on a client that asked for one, the OCSP response that the server stapled, which has been checked} */
    public Optional<byte[]> ocspResponse() {
        return describe(Stapling::received);
    }

    /** {@return {@code SSL_get_psk_identity}: the name of the pre-shared key, if the handshake used one} */
    public Optional<String> preSharedKeyIdentity() {
        return describe((_, connection) ->
                Optional.of(connection.preSharedKeyIdentity()).filter(name -> !name.isEmpty()));
    }

    /**
     * {@code SSL_export_keying_material}: a secret that both sides derive alike, and that is this connection's alone.
     *
     * @param label what it is for
     * @param context more to bind it to, or null for none, which before TLS 1.3 differs from an empty one
     * @param length how many bytes to give
     * @return the secret, which the caller should wipe
     * @throws IOException if OpenSSL refuses the label or the length
     */
    public byte[] exportKeyingMaterial(String label, byte @Nullable [] context, int length) throws IOException {
        return ask((call, connection) -> Exporter.keyingMaterial(call, connection, label, context, length));
    }

    /**
     * Gives a value that ties an inner authentication to this connection.
     *
     * @param type which one
     * @return the value, the same on both sides
     * @throws IOException if this connection has no such value, or none that is safe
     */
    public byte[] channelBinding(ChannelBinding type) throws IOException {
        return ask(
                switch (type) {
                    case TLS_EXPORTER -> Exporter::exporterBinding;
                    case TLS_SERVER_END_POINT -> Exporter::endPointBinding;
                    case TLS_UNIQUE -> Exporter::uniqueBinding;
                });
    }

    /**
     * {@code SSL_verify_client_post_handshake}: on a TLS 1.3 server with a trust, asks a client that has shown no
     * certificate for one, and waits for the answer for as long as the handshake timeout. A client answers only while
     * it reads. No other thread should use this BIO meanwhile.
     *
     * @return true once the client has a {@link #verifiedChain()}. False if it would block, or, with no
     *     {@linkplain #retryReason() retry reason}, if data that the client sent first must be read; then call again
     * @throws VerificationException if the certificate fails a check
     * @throws IOException if the client cannot be asked, or answers with no certificate, which ends the connection
     */
    public boolean authenticateClient() throws IOException {
        return handshake() && LateAuthentication.run(link, kind());
    }

    @FunctionalInterface
    private interface Question<T> {
        T ask(Call call, Connection connection) throws IOException;
    }

    private <T> T describe(Question<T> question) {
        try {
            return ask(question);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private <T> T ask(Question<T> question) throws IOException {
        return link.run((call, _) -> {
            if (!kind().isEstablished()) {
                throw new IllegalStateException("The TLS handshake is not done");
            }
            return question.ask(call, kind().connection);
        });
    }

    private TlsKind kind() {
        return (TlsKind) link.kind();
    }

    private static TlsBio create(TlsContext context, @Nullable PeerName peer) throws IOException {
        if (context.context.policy().server() != (peer == null)) {
            throw new IllegalArgumentException("This needs a " + (peer == null ? "server" : "client") + " context");
        }
        TlsBio filter = new TlsBio();
        filter.link.configure((call, bio) -> {
            MemorySegment ssl = call.check(SSL_new(call.use(context)), "create a TLS connection");
            BIO_ctrl(bio, BIO_C_SET_SSL(), BIO_CLOSE(), ssl);
            TlsKind kind = new TlsKind(bio, new Connection(ssl, context.context));
            filter.link.setKind(kind);
            Tap.setGate(filter.link, kind);
            kind.connection.open(call, peer);
            return true;
        });
        return filter;
    }
}
