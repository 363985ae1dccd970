package org.libcrypto4j.jsse;

import java.io.IOException;
import java.lang.reflect.Proxy;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.Security;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedKeyManager;
import javax.net.ssl.X509ExtendedTrustManager;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.x509.CertificateBuilder;

/** An implementation of TLS. */
public enum Stack {
    OURS(new OpenSslProvider()),
    JDK(Security.getProvider("SunJSSE"));

    public static final Authority CLIENT = Authority.INTERMEDIATE.leaf("client");

    @SuppressWarnings("ImmutableEnumChecker")
    private final Provider provider;

    Stack(Provider provider) {
        this.provider = provider;
    }

    public SSLContext context(KeyManager keys, TrustManager trust) {
        try {
            SSLContext context = SSLContext.getInstance("TLS", provider);
            context.init(
                    keys == null ? null : new KeyManager[] {keys},
                    trust == null ? null : new TrustManager[] {trust},
                    null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    /** With this identity, or none, and trusting the test root. */
    public SSLContext context(Authority identity) {
        return context(identity == null ? null : keys("SunX509", identity), trust(Authority.ROOT));
    }

    public static X509ExtendedKeyManager keys(String algorithm, Authority... identities) {
        try {
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            for (Authority each : identities) {
                store.setKeyEntry(
                        "key" + store.size(),
                        each.key(),
                        new char[0],
                        each.sent().toArray(X509Certificate[]::new));
            }
            KeyManagerFactory factory = KeyManagerFactory.getInstance(algorithm);
            factory.init(store, new char[0]);
            return (X509ExtendedKeyManager) factory.getKeyManagers()[0];
        } catch (GeneralSecurityException | IOException e) {
            throw new AssertionError(e);
        }
    }

    public static X509ExtendedTrustManager trust(Authority root) {
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
            factory.init(root.asTrustStore());
            return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
        } catch (GeneralSecurityException e) {
            throw new AssertionError(e);
        }
    }

    public interface Check {
        void check(X509Certificate[] chain, String type) throws CertificateException;
    }

    /** One that is not extended, and so knows nothing of host names. */
    public static X509TrustManager plainTrust(Check check, X509Certificate... issuers) {
        return new X509TrustManager() {
            @Override
            public void checkClientTrusted(X509Certificate[] chain, String type) throws CertificateException {
                check.check(chain, type);
            }

            @Override
            public void checkServerTrusted(X509Certificate[] chain, String type) throws CertificateException {
                check.check(chain, type);
            }

            @Override
            public X509Certificate[] getAcceptedIssuers() {
                return issuers.clone();
            }
        };
    }

    /** One that is not extended, and runs {@code onChoice} whenever it is asked. */
    public static X509KeyManager plainKeys(Authority identity, Runnable onChoice) {
        X509KeyManager real = keys("SunX509", identity);
        return (X509KeyManager) Proxy.newProxyInstance(
                Stack.class.getClassLoader(), new Class<?>[] {X509KeyManager.class}, (_, method, arguments) -> {
                    if (method.getName().startsWith("choose")) {
                        onChoice.run();
                    }
                    return method.invoke(real, arguments);
                });
    }

    /** A certificate under the test root, on a key of the JDK's making. */
    static Authority leaf(String name, String algorithm, int bits) {
        try {
            return issue(name, algorithm, bits);
        } catch (GeneralSecurityException | IOException e) {
            throw new AssertionError(e);
        }
    }

    private static Authority issue(String name, String algorithm, int bits)
            throws GeneralSecurityException, IOException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
        if (bits > 0) {
            generator.initialize(bits);
        }
        PrivateKey secret = generator.generateKeyPair().getPrivate();
        Authority root = Authority.ROOT;
        try (Key key = Key.of(secret);
                Key signer = Key.of(root.key());
                Certificate issuer = Certificate.of(root.chain().getFirst());
                Certificate issued = CertificateBuilder.of(key)
                        .commonName(name)
                        .dnsName(name)
                        .issue(signer, issuer)) {
            return new Authority(secret, List.of(issued.toJdk(), root.chain().getFirst()));
        }
    }
}
