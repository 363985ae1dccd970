package org.libcrypto4j.benchmarks;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyStore;
import java.security.Provider;
import java.security.Security;
import javax.net.ssl.KeyManagerFactory;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.conscrypt.Conscrypt;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.pki.Bundle;

/** The security providers, by the names in the table. */
final class Providers {
    private Providers() {}

    /** {@code service} is such as "Signature.Ed25519", since the JDK has several providers. */
    static Provider named(String peer, String service) {
        return switch (peer) {
            case Rows.OURS -> new OpenSslProvider();
            case "Corretto" -> AmazonCorrettoCryptoProvider.INSTANCE;
            case "Bouncy Castle" -> new BouncyCastleProvider();
            case "Conscrypt" ->
                Conscrypt.newProviderBuilder().provideTrustManager(true).build();
            default -> Security.getProviders(service)[0];
        };
    }

    /** The JDK's own key objects. */
    static KeyPair keyPair(String file) throws IOException, GeneralSecurityException {
        try (Bundle bundle = Bundle.read(Path.of(file))) {
            return new KeyPair(
                    bundle.privateKey().toJdkPublicKey(), bundle.privateKey().toJdkPrivateKey());
        }
    }

    static KeyStore keyStore(String file) throws IOException, GeneralSecurityException {
        try (Bundle bundle = Bundle.read(Path.of(file))) {
            return bundle.toKeyStore(new char[0]);
        }
    }

    static KeyManagerFactory keyManagers(String file) throws IOException, GeneralSecurityException {
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        keys.init(keyStore(file), new char[0]);
        return keys;
    }
}
