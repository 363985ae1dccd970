package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyManagementException;
import java.security.KeyStore;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedKeyManager;
import javax.net.ssl.X509ExtendedTrustManager;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** The user's key and trust managers, asked in the way that suits their type and that of the connection. */
final class Managers {
    private final @Nullable X509KeyManager keys;
    private final @Nullable X509TrustManager trust;
    final NativeCertificates certificates = new NativeCertificates();

    /** A private key with its certificates. */
    record Credential(PrivateKey key, List<X509Certificate> chain) {}

    private Managers(@Nullable X509KeyManager keys, @Nullable X509TrustManager trust) {
        this.keys = keys;
        this.trust = trust;
    }

    /** As in the JDK: the first of each kind counts, no key manager means no identity, and null trust means the default. */
    static Managers of(KeyManager @Nullable [] keys, TrustManager @Nullable [] trust) throws KeyManagementException {
        return new Managers(
                first(keys, X509KeyManager.class),
                first(trust == null ? defaultTrust() : trust, X509TrustManager.class));
    }

    /** Those of the default context, by the {@code javax.net.ssl} properties. */
    static Managers ofSystemProperties() throws GeneralSecurityException {
        String file = System.getProperty("javax.net.ssl.keyStore", "");
        String type = System.getProperty("javax.net.ssl.keyStoreType", KeyStore.getDefaultType());
        String provider = System.getProperty("javax.net.ssl.keyStoreProvider", "");
        String text = System.getProperty("javax.net.ssl.keyStorePassword", "");
        if (file.isEmpty()) {
            return of(null, null);
        }
        char[] password = text.isEmpty() ? null : text.toCharArray();
        KeyStore store = provider.isEmpty() ? KeyStore.getInstance(type) : KeyStore.getInstance(type, provider);
        try (InputStream input = file.equals("NONE") ? null : Files.newInputStream(Path.of(file))) {
            store.load(input, password);
        } catch (IOException e) {
            throw new KeyManagementException("Cannot read javax.net.ssl.keyStore: " + e, e);
        }
        KeyManagerFactory factory = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        factory.init(store, password);
        return of(factory.getKeyManagers(), null);
    }

    private static TrustManager[] defaultTrust() throws KeyManagementException {
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init((KeyStore) null);
            return factory.getTrustManagers();
        } catch (GeneralSecurityException e) {
            throw new KeyManagementException("Cannot load the default trust store: " + e.getMessage(), e);
        }
    }

    private static <T> @Nullable T first(Object @Nullable [] managers, Class<T> type) {
        return Stream.ofNullable(managers)
                .flatMap(Stream::of)
                .filter(type::isInstance)
                .map(type::cast)
                .findFirst()
                .orElse(null);
    }

    /** An extended trust manager answers for endpoint identification itself. */
    boolean identifyEndpoints() {
        return trust instanceof X509ExtendedTrustManager;
    }

    List<X509Certificate> acceptedIssuers() {
        X509Certificate[] issuers = trust == null ? null : trust.getAcceptedIssuers();
        return issuers == null ? List.of() : List.of(issuers);
    }

    void check(Engine engine, X509Certificate[] chain, String type) throws CertificateException {
        boolean ofServer = engine.getUseClientMode();
        SSLSocket socket = engine.socket;
        if (trust == null) {
            throw new CertificateException("No X509TrustManager implementation available");
        } else if (trust instanceof X509ExtendedTrustManager extended) {
            if (ofServer && socket != null) {
                extended.checkServerTrusted(chain, type, socket);
            } else if (ofServer) {
                extended.checkServerTrusted(chain, type, engine);
            } else if (socket != null) {
                extended.checkClientTrusted(chain, type, socket);
            } else {
                extended.checkClientTrusted(chain, type, engine);
            }
        } else if (ofServer) {
            trust.checkServerTrusted(chain, type);
        } else {
            trust.checkClientTrusted(chain, type);
        }
    }

    Optional<Credential> ofServer(Engine engine, String keyType) {
        return credential(manager -> engine.socket == null && manager instanceof X509ExtendedKeyManager extended
                ? extended.chooseEngineServerAlias(keyType, null, engine)
                : manager.chooseServerAlias(keyType, null, engine.socket));
    }

    Optional<Credential> ofClient(Engine engine, String[] keyTypes, Principal @Nullable [] issuers) {
        return credential(manager -> engine.socket == null && manager instanceof X509ExtendedKeyManager extended
                ? extended.chooseEngineClientAlias(keyTypes, issuers, engine)
                : manager.chooseClientAlias(keyTypes, issuers, engine.socket));
    }

    private Optional<Credential> credential(Function<X509KeyManager, @Nullable String> chooser) {
        String alias = keys == null ? null : chooser.apply(keys);
        if (keys == null || alias == null) {
            return Optional.empty();
        }
        PrivateKey key = keys.getPrivateKey(alias);
        X509Certificate[] chain = keys.getCertificateChain(alias);
        return key == null || chain == null || chain.length == 0
                ? Optional.empty()
                : Optional.of(new Credential(key, List.of(chain)));
    }
}
