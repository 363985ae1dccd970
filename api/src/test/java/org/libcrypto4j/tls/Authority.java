package org.libcrypto4j.tls;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A generated key with its chain, the root last. It can issue more. */
public record Authority(PrivateKey key, List<X509Certificate> chain) {
    private static final AtomicLong SERIAL = new AtomicLong();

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
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(256);
            KeyPair pair = generator.generateKeyPair();
            X500Principal subject = new X500Principal("CN=" + name);
            JcaX509v3CertificateBuilder builder = new JcaX509v3CertificateBuilder(
                    issuer == null ? subject : issuer.chain.getFirst().getSubjectX500Principal(),
                    BigInteger.valueOf(SERIAL.incrementAndGet()),
                    Date.from(Instant.now().minus(Duration.ofDays(2))),
                    Date.from(Instant.now().plus(Duration.ofDays(daysLeft))),
                    subject,
                    pair.getPublic());
            builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(isCa));
            if (!isCa) {
                builder.addExtension(Extension.subjectAlternativeName, false, new GeneralNames(new GeneralName[] {
                    new GeneralName(GeneralName.dNSName, name), new GeneralName(GeneralName.iPAddress, "127.0.0.1")
                }));
            }
            List<X509Certificate> chain = new ArrayList<>(issuer == null ? List.of() : issuer.chain);
            chain.addFirst(new JcaX509CertificateConverter()
                    .getCertificate(builder.build(new JcaContentSignerBuilder("SHA256withECDSA")
                            .build(issuer == null ? pair.getPrivate() : issuer.key))));
            return new Authority(pair.getPrivate(), chain);
        } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
            throw new AssertionError(e);
        }
    }
}
