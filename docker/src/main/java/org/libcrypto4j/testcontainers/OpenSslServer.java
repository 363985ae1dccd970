package org.libcrypto4j.testcontainers;

import java.io.IOException;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/**
 * A running {@code openssl s_server} or CMP mock server, and what a client needs in order to talk to it. Each server
 * has a root of its own, which has certified the server and one client.
 *
 * {@snippet :
 * try (OpenSslServer server = OpenSslContainer.basedOn("debian:trixie-slim").startTlsServer("-www");
 *         HttpClient client = HttpClient.newBuilder().sslContext(server.sslContext()).build()) {
 *     String page = client.send(HttpRequest.newBuilder(server.uri()).build(), BodyHandlers.ofString()).body();
 * }
 * }
 *
 * @see OpenSslContainer#startTlsServer
 * @see OpenSslContainer#startCmpServer
 */
public final class OpenSslServer implements AutoCloseable {
    private final OpenSslContainer container;
    private final URI uri;
    private final Credentials credentials;

    OpenSslServer(OpenSslContainer container, URI uri, Credentials credentials) {
        this.container = container;
        this.uri = uri;
        this.credentials = credentials;
    }

    /**
     * Where this JVM reaches the server. The server's certificate names this host.
     *
     * @return {@code https://host:port/} for TLS, and {@code http://host:port/pkix/} for CMP
     */
    public URI uri() {
        return uri;
    }

    /**
     * The root that has issued the server's certificate and the client's.
     *
     * @return the certificate to trust
     */
    public X509Certificate rootCertificate() {
        return credentials.root();
    }

    /**
     * The root, as {@code TlsContext} and a {@code TrustManagerFactory} take it.
     *
     * @return a new store that holds nothing else
     * @throws GeneralSecurityException if the JDK cannot make a store
     */
    public KeyStore trustStore() throws GeneralSecurityException {
        KeyStore store = emptyStore();
        store.setCertificateEntry("root", rootCertificate());
        return store;
    }

    /**
     * The key of {@link #clientCertificate}.
     *
     * @return a P-256 key
     */
    public PrivateKey clientKey() {
        return credentials.clientKey();
    }

    /**
     * The client that the server trusts. The CMP server also answers each enrollment with this certificate.
     *
     * @return the certificate of {@code CN=client}
     */
    public X509Certificate clientCertificate() {
        return credentials.client();
    }

    /**
     * A context of the JVM's default provider that trusts the root, and sends the client's certificate when asked.
     *
     * @return a new context
     * @throws GeneralSecurityException if the provider cannot make it
     */
    public SSLContext sslContext() throws GeneralSecurityException {
        char[] password = "in memory only".toCharArray();
        KeyStore identity = emptyStore();
        identity.setKeyEntry("client", clientKey(), password, new X509Certificate[] {clientCertificate()});
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(identity, password);
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trustStore());
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }

    /** Stops the server and removes its container. */
    @Override
    public void close() {
        container.stop();
    }

    private static KeyStore emptyStore() throws GeneralSecurityException {
        KeyStore store = KeyStore.getInstance("PKCS12");
        try {
            store.load(null, null);
        } catch (IOException e) {
            throw new GeneralSecurityException("Cannot make an empty key store", e);
        }
        return store;
    }
}
