package org.libcrypto4j.tls;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.x509.CertificateBuilder;

/** A generated key with its chain, the root last. It can issue more. */
public record Authority(PrivateKey key, List<X509Certificate> chain) {
    public static final Authority ROOT = root("Test Root");
    public static final Authority INTERMEDIATE = issue(ROOT, "Test Intermediate", true, 1);
    public static final Authority LOCALHOST = INTERMEDIATE.leaf("localhost");

    public static Authority root(String name) {
        return issue(null, name, true, 1);
    }

    /** A certificate for this name, and for 127.0.0.1. */
    public Authority leaf(String name) {
        return issue(this, name, false, 1);
    }

    public Authority expiredLeaf(String name) {
        return issue(this, name, false, -1);
    }

    /** What a peer sends. */
    public List<X509Certificate> sent() {
        return chain.subList(0, Math.max(1, chain.size() - 1));
    }

    public TlsContext.Builder server() {
        return TlsContext.server().identity(key, sent());
    }

    /** A client that trusts this certificate. */
    public TlsContext.Builder client() {
        return TlsContext.client().trust(asTrustStore());
    }

    public KeyStore asTrustStore() {
        try {
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setCertificateEntry("anchor", chain.getFirst());
            return store;
        } catch (GeneralSecurityException | IOException e) {
            throw new AssertionError(e);
        }
    }

    /** The JDK's TLS with this identity, trusting the root. */
    public SSLContext jdkContext() throws GeneralSecurityException {
        KeyStore own = ROOT.asTrustStore();
        own.setKeyEntry("own", key, new char[0], sent().toArray(X509Certificate[]::new));
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        keys.init(own, new char[0]);
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(ROOT.asTrustStore());
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }

    /** Writes the key and the chain to one PEM file. */
    public Path write(Path file) throws IOException, GeneralSecurityException {
        StringBuilder text = new StringBuilder(pem("PRIVATE KEY", key.getEncoded()));
        for (X509Certificate certificate : sent()) {
            text.append(pem("CERTIFICATE", certificate.getEncoded()));
        }
        return Files.writeString(file, text);
    }

    private static String pem(String label, byte[] der) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }

    private static Authority issue(Authority issuer, String name, boolean isCa, int daysLeft) {
        try (Key key = Key.generate("EC")) {
            Instant now = Instant.now();
            CertificateBuilder builder = CertificateBuilder.of(key)
                    .commonName(name)
                    .validity(now.minus(Duration.ofDays(2)), now.plus(Duration.ofDays(daysLeft)));
            if (isCa) {
                builder.authority();
            } else {
                builder.dnsName(name).ipAddress(InetAddress.ofLiteral("127.0.0.1"));
            }
            List<X509Certificate> chain = new ArrayList<>(issuer == null ? List.of() : issuer.chain);
            try (Certificate issued = issuer == null ? builder.selfSign() : issuer.sign(builder)) {
                chain.addFirst(issued.toJdk());
            }
            return new Authority(key.toJdkPrivateKey(), chain);
        } catch (GeneralSecurityException | IOException e) {
            throw new AssertionError(e);
        }
    }

    private Certificate sign(CertificateBuilder builder) throws GeneralSecurityException, IOException {
        try (Key own = Key.of(key);
                Certificate certificate = Certificate.of(chain.getFirst())) {
            return builder.issue(own, certificate);
        }
    }
}
