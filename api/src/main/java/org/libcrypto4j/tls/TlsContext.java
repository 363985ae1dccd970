package org.libcrypto4j.tls;

import java.io.IOException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.ssl.Alpn;
import org.libcrypto4j.internal.ssl.Context;
import org.libcrypto4j.internal.ssl.ContextSetup;
import org.libcrypto4j.internal.ssl.Identity;
import org.libcrypto4j.internal.ssl.PreSharedKeys;
import org.libcrypto4j.internal.ssl.Stapling;
import org.libcrypto4j.internal.ssl.TrustSources;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.x509.Verifier;

/**
 * An {@code SSL_CTX}: the settings that many connections share. It is thread-safe, and stays in memory until it is
 * closed and its last {@link TlsBio} is. Only its identity and its trust can change.
 *
 * {@snippet :
 * TlsContext client = TlsContext.client().build();
 * TlsContext server = TlsContext.server().identity(key, chain).build();
 * }
 *
 * <p>By default: TLS 1.2 or later, no renegotiation, session resumption, and 30 seconds for a handshake. A client
 * checks the server's chain against the system's trust store, and its name.
 */
public final class TlsContext extends NativeHandle {
    static {
        Context.findWith(handle -> ((TlsContext) handle).context);
    }

    final Context context;

    private TlsContext(Context context) {
        super(context.pointer(), _ -> context.free());
        this.context = context;
        context.ownedBy(Resource.of(this));
    }

    /** {@return a builder for the side that connects} */
    public static Builder client() {
        return new Builder(false);
    }

    /** {@return a builder for the side that accepts, which needs an {@linkplain Builder#identity identity}} */
    public static Builder server() {
        return new Builder(true);
    }

    /**
     * Gives later connections one new identity in place of all that there were. Running ones go on, and no earlier
     * session is resumed.
     *
     * @param key the private key, which stays the caller's
     * @param chain the key's certificate, and the intermediates in the order to send them
     * @throws IOException if OpenSSL refuses them; the old identity then stays
     */
    public void replaceIdentity(Key key, List<Certificate> chain) throws IOException {
        context.replaceIdentity(key, List.copyOf(chain));
    }

    /**
     * Gives later connections another trust, such as one with newer CRLs. Running ones go on, and no earlier session
     * is resumed.
     *
     * @param verifier as for {@link Builder#trust(Verifier)}
     * @throws IOException if OpenSSL fails; the old trust then stays
     */
    public void replaceTrust(Verifier verifier) throws IOException {
        context.replaceTrust(verifier);
    }

    /**
     * Replaces the identities and the trust in one step, with those of a context that was built to carry them. Its
     * other settings are not taken.
     *
     * @param source a context for the same side, which may be closed afterwards
     * @throws IllegalArgumentException if this context was told what to trust and the source was not, or a server would
     *     be left with no identity
     * @throws IOException if OpenSSL refuses an identity; nothing changes then
     */
    public void replaceCredentials(TlsContext source) throws IOException {
        context.replaceCredentials(source.context);
    }

    /**
     * The settings of a context. Handles given here stay the caller's, and must be open until {@link #build()} returns.
     * A setting for the other side throws {@link IllegalStateException}.
     */
    public static final class Builder {
        private final ContextSetup setup;

        private Builder(boolean server) {
            setup = new ContextSetup(server);
        }

        /**
         * {@code SSL_CTX_use_cert_and_key}: what this side proves itself with. Of several, a server uses those
         * for the name that the client asks for, a client those under an authority that the server names, and OpenSSL
         * then picks a type of key that the peer can check. If none suits, the first of each type is used.
         *
         * @param key the private key
         * @param chain the key's certificate, and the intermediates in the order to send them
         * @return this builder
         */
        public Builder identity(Key key, List<Certificate> chain) {
            setup.identity(Identity.setting(Objects.requireNonNull(key), List.copyOf(chain)));
            return this;
        }

        /**
         * As {@link #identity(Key, List)}, from the JDK's types.
         *
         * @param key the private key
         * @param chain the key's certificate, and the intermediates
         * @return this builder
         */
        public Builder identity(PrivateKey key, List<X509Certificate> chain) {
            setup.identity(Identity.setting(Objects.requireNonNull(key), List.copyOf(chain)));
            return this;
        }

        /**
         * Trusts certificates, whether or not they are roots. Any {@code trust} method replaces the system's store.
         *
         * @param anchors the certificates
         * @return this builder
         */
        public Builder trust(Collection<Certificate> anchors) {
            return trusting(TrustSources.of(List.copyOf(anchors)));
        }

        /**
         * Trusts the root certificates in a file, as {@code -CAfile} does, or in a hashed directory, as {@code -CApath}.
         *
         * @param path the file, in any form that {@code org.libcrypto4j.pki} reads, or the directory
         * @return this builder
         */
        public Builder trust(Path path) {
            return trusting(TrustSources.of(Objects.requireNonNull(path)));
        }

        /**
         * Trusts the certificates of a key store, as the JDK does.
         *
         * @param store a loaded store
         * @return this builder
         */
        public Builder trust(KeyStore store) {
            return trusting(TrustSources.of(Objects.requireNonNull(store)));
        }

        /**
         * Trusts what a verifier accepts, with its CRLs, policies and callback. TLS adds the purpose, unless the
         * verifier has one, and the server's name. No other {@code trust} method may be called.
         *
         * @param verifier the verifier
         * @return this builder
         */
        public Builder trust(Verifier verifier) {
            return trusting(TrustSources.of(Objects.requireNonNull(verifier)));
        }

        /**
         * Adds a check of the peer's certificate, such as a pin. It runs even if verification is skipped, but not
         * for a peer that shows no certificate.
         *
         * @param check the check, which replaces an earlier one
         * @return this builder
         */
        public Builder checkPeer(PeerCheck check) {
            setup.check = check::check;
            return this;
        }

        /** {@return this client builder, asking for an OCSP response, which must be good if the server sends one} */
        public Builder requestOcspResponse() {
            setup.requireSide(false).stapling = Stapling.Demand.IF_SENT;
            return this;
        }

        /** {@return this client builder, refusing a server that staples no good OCSP response, and never resuming} */
        public Builder requireOcspResponse() {
            setup.requireSide(false).stapling = Stapling.Demand.REQUIRED;
            return this;
        }

        /**
         * {@code SSL_CTX_set_tlsext_status_cb}: lets a server staple OCSP responses for the clients that ask.
         *
         * @param responses from the certificate in use to its response in DER, or to none. It runs in each such
         *     handshake, beneath C, so it should look one up and not fetch it
         * @return this builder
         */
        public Builder ocspResponses(Function<Certificate, Optional<byte[]>> responses) {
            setup.requireSide(true).staples = Objects.requireNonNull(responses);
            return this;
        }

        /**
         * {@code SSL_set_psk_client_callback}: proves both sides by a key that the server has too. The client then
         * takes a server's certificate instead only if it has been told what to trust, and resumes no session.
         *
         * @param identity the key's name, which is sent in the clear
         * @param key up to 256 random bytes, which are copied; never a password
         * @return this builder
         */
        public Builder preSharedKey(String identity, byte[] key) {
            setup.requireSide(false).preSharedKeys = PreSharedKeys.ofClient(identity, key);
            return this;
        }

        /**
         * {@code SSL_set_psk_server_callback}: lets clients in by a shared key, in place of certificates on either
         * side. A server that also has an identity serves other clients too: see
         * {@link TlsBio#preSharedKeyIdentity()}. It resumes no session.
         *
         * @param keys from the name that a client gives, which may be any text, to its key or to none
         * @return this builder
         */
        public Builder preSharedKeys(Function<String, Optional<byte[]>> keys) {
            setup.requireSide(true).preSharedKeys = PreSharedKeys.ofServer(Objects.requireNonNull(keys));
            return this;
        }

        /** {@return this builder, trusting the system's store too: {@code SSL_CTX_set_default_verify_paths}} */
        public Builder trustSystem() {
            return trusting(TrustSources.SYSTEM);
        }

        /** {@return this server builder, refusing a client without a certificate that it trusts} */
        public Builder requireClientCertificate() {
            setup.requireSide(true).verification = ContextSetup.Verification.REQUIRED;
            return this;
        }

        /** {@return this server builder, taking a client with no certificate or with one that it trusts} */
        public Builder requestClientCertificate() {
            setup.requireSide(true).verification = ContextSetup.Verification.IF_SENT;
            return this;
        }

        /** {@return this client builder, taking any server: anyone on the path can then read and change the data} */
        public Builder insecureSkipVerification() {
            setup.requireSide(false).verification = ContextSetup.Verification.NONE;
            return this;
        }

        /** {@return this client builder, taking a trusted certificate for any name} */
        public Builder insecureSkipHostNameCheck() {
            setup.requireSide(false).checksName = false;
            return this;
        }

        /** {@return this builder, taking a connection cut without close_notify as a clean end of input} */
        public Builder insecureAllowTruncation() {
            setup.allowTruncation();
            return this;
        }

        /**
         * {@code SSL_CTX_set_min_proto_version} and {@code SSL_CTX_set_max_proto_version}.
         *
         * @param lowest the oldest version to use
         * @param highest the newest
         * @return this builder
         */
        public Builder versions(TlsVersion lowest, TlsVersion highest) {
            if (lowest.code > highest.code) {
                throw new IllegalArgumentException(lowest + " is newer than " + highest);
            }
            setup.versions(lowest.code, highest.code);
            return this;
        }

        /**
         * {@code SSL_CTX_set_ciphersuites} and {@code SSL_CTX_set_cipher_list}. Names of TLS 1.3 suites replace its
         * list, and the others replace that of older versions. A list that gets no name stays as it was.
         *
         * @param suites standard names such as {@code TLS_AES_256_GCM_SHA384}, best first
         * @return this builder
         */
        public Builder cipherSuites(String... suites) {
            setup.cipherSuites(List.of(suites));
            return this;
        }

        /**
         * {@code SSL_CTX_set_cipher_list}, for TLS 1.2 and older.
         *
         * @param list in the syntax of {@code openssl ciphers}, such as {@code ECDHE+AESGCM}
         * @return this builder
         */
        public Builder cipherList(String list) {
            setup.ranking("CipherString", list);
            return this;
        }

        /**
         * {@code SSL_CTX_set1_groups_list}: the key exchanges. A server takes the best that the client has, which in
         * TLS 1.3 costs a round trip if the client has sent no key for it. A {@code Groups} {@link #command} avoids that.
         *
         * @param groups names such as {@code X25519}, best first
         * @return this builder
         */
        public Builder groups(String... groups) {
            setup.ranking("Groups", String.join(":", List.of(groups)));
            return this;
        }

        /**
         * Sets the application protocols (ALPN). A server picks by its own order, and refuses a client that offers only
         * others.
         *
         * @param protocols names such as {@code h2}, best first
         * @return this builder
         */
        public Builder applicationProtocols(String... protocols) {
            setup.applicationProtocols = Alpn.requireValid(List.of(protocols));
            return this;
        }

        /**
         * Lets a server choose by the name that the client asks for (SNI). The chosen context gives the identity,
         * trust, client-certificate rule, peer check, pre-shared keys, OCSP responses, application protocols and key
         * log, and may forbid resumption. It also gives the signature algorithms, security level, DH parameters and
         * server info, unless this context sets any of those. The other settings stay this context's.
         *
         * @param selector from a lower-case name, which may be any text, to an open server context, or to none for
         *     this one
         * @return this builder
         */
        public Builder selectByServerName(Function<String, Optional<TlsContext>> selector) {
            Objects.requireNonNull(selector);
            setup.requireSide(true).selector = name -> selector.apply(name).map(chosen -> chosen.context);
            return this;
        }

        /**
         * Sets whether sessions are resumed. A client context remembers those of each host and port. One whose
         * peer's chain has expired, or no longer passes the {@linkplain #trust(Verifier) verifier}, is not resumed.
         *
         * @param resume true by default
         * @return this builder
         */
        public Builder sessionResumption(boolean resume) {
            setup.resumes = resume;
            return this;
        }

        /**
         * Limits the whole of a handshake. A wait inside a plain {@link org.libcrypto4j.bio.BioHandler} cannot be cut
         * short; every other transport's can.
         *
         * @param timeout the limit, or zero for none
         * @return this builder
         */
        public Builder handshakeTimeout(Duration timeout) {
            setup.handshakeTimeout = Deadline.requireValid(timeout);
            return this;
        }

        /**
         * {@code SSL_CTX_set_keylog_callback}: gives away the traffic secrets, for a packet analyser.
         *
         * @param listener takes a line in the {@code SSLKEYLOGFILE} format, which is wiped when it returns
         * @return this builder
         */
        public Builder keyLog(Consumer<char[]> listener) {
            setup.keyLog = Objects.requireNonNull(listener);
            return this;
        }

        /**
         * {@code SSL_CONF_cmd}, for all that has no method here. Commands run in order, after the defaults. A
         * file that needs a passphrase is refused: load it as a {@link org.libcrypto4j.pki.Bundle} instead.
         *
         * @param name as in a configuration file, such as {@code SignatureAlgorithms}
         * @param value its value
         * @return this builder
         */
        public Builder command(String name, String value) {
            setup.command(name, value);
            return this;
        }

        /**
         * Sets where algorithms are fetched.
         *
         * @param context the providers; by default the system's
         * @return this builder
         */
        public Builder context(LibraryContext context) {
            setup.library = Objects.requireNonNull(context);
            return this;
        }

        /**
         * {@code SSL_CTX_new_ex}.
         *
         * @return the context, which the caller owns
         * @throws IOException if a file cannot be read, or OpenSSL refuses a setting
         */
        public TlsContext build() throws IOException {
            return new TlsContext(setup.build());
        }

        private Builder trusting(ContextSetup.Setting trust) {
            setup.trust(trust);
            return this;
        }
    }
}
