package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_free;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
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
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * An {@code SSL_CTX}: the settings that many connections share. It is immutable and thread-safe, and stays in memory
 * until it is closed and its last {@link TlsBio} is.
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
    final Policy policy;

    TlsContext(MemorySegment pointer, Policy policy) {
        super(pointer, context -> {
            policy.sessions().close();
            SSL_CTX_free(context);
        });
        this.policy = policy;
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
     * The settings of a context. Handles given here stay the caller's, and must be open until {@link #build()} returns.
     * A setting for the other side throws {@link IllegalStateException}.
     */
    public static final class Builder {
        private final ContextSetup setup;

        private Builder(boolean server) {
            setup = new ContextSetup(server);
        }

        /**
         * {@code SSL_CTX_use_cert_and_key}: what this side proves itself with. Call it once for each type of key.
         *
         * @param key the private key
         * @param chain the key's certificate, and the intermediates in the order to send them
         * @return this builder
         */
        public Builder identity(Key key, List<Certificate> chain) {
            setup.add(Credentials.identity(Objects.requireNonNull(key), List.copyOf(chain)));
            setup.hasIdentity = true;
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
            setup.add(Credentials.identity(Objects.requireNonNull(key), List.copyOf(chain)));
            setup.hasIdentity = true;
            return this;
        }

        /**
         * Trusts certificates, whether or not they are roots. Any {@code trust} method replaces the system's store.
         *
         * @param anchors the certificates
         * @return this builder
         */
        public Builder trust(Collection<Certificate> anchors) {
            return trusting(Credentials.trust(List.copyOf(anchors)));
        }

        /**
         * Trusts the root certificates in a file, as {@code -CAfile} does, or in a hashed directory, as {@code -CApath}.
         *
         * @param path the file, in any form that {@code org.libcrypto4j.pki} reads, or the directory
         * @return this builder
         */
        public Builder trust(Path path) {
            return trusting(Credentials.trust(Objects.requireNonNull(path)));
        }

        /**
         * Trusts the certificates of a key store, as the JDK does.
         *
         * @param store a loaded store
         * @return this builder
         */
        public Builder trust(KeyStore store) {
            return trusting(Credentials.trust(Objects.requireNonNull(store)));
        }

        /** {@return this builder, trusting the system's store too: {@code SSL_CTX_set_default_verify_paths}} */
        public Builder trustSystem() {
            return trusting(Credentials.SYSTEM_TRUST);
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
            setup.versions(lowest, highest);
            return this;
        }

        /**
         * {@code SSL_CTX_set_ciphersuites}, for TLS 1.3.
         *
         * @param suites names such as {@code TLS_AES_256_GCM_SHA384}, best first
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
            return command("CipherString", list);
        }

        /**
         * {@code SSL_CTX_set1_groups_list}: the key exchanges.
         *
         * @param groups names such as {@code X25519}, best first
         * @return this builder
         */
        public Builder groups(String... groups) {
            return command("Groups", String.join(":", List.of(groups)));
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
         * trust, client-certificate rule, application protocols and key log; the other settings stay this context's.
         *
         * @param selector from a lower-case name to an open server context, or to none for this one
         * @return this builder
         */
        public Builder selectByServerName(Function<String, Optional<TlsContext>> selector) {
            setup.requireSide(true).selector = Objects.requireNonNull(selector);
            return this;
        }

        /**
         * Sets whether sessions are resumed. A client context remembers the last session of each host.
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
            return setup.build();
        }

        private Builder trusting(ContextSetup.Setting trust) {
            setup.add(trust);
            setup.hasTrust = true;
            return this;
        }
    }
}
