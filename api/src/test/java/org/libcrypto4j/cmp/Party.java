package org.libcrypto4j.cmp;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.x509.CertificateBuilder;
import org.libcrypto4j.x509.CertificateRequestBuilder;
import org.libcrypto4j.x509.KeyUsage;

/** A key and its certificate, also in the types of the JDK and Bouncy Castle. The handles stay open for the tests' life. */
record Party(KeyPair pair, X509CertificateHolder holder, Certificate certificate, Key key) {
    private static final AtomicLong SERIAL = new AtomicLong(1000);

    static final Party ROOT = create("Root", null, CertificateBuilder::authority);
    static final Party STRANGER = create("Stranger", null, CertificateBuilder::authority);
    static final Party ISSUER = create("Issuer", ROOT, CertificateBuilder::authority);
    static final Party SERVER = create("Server", ISSUER, it -> it);
    static final Party DEVICE = create("Device", ISSUER, it -> it.dnsName("old.example"));
    static final Party RENEWED = create("Device", ISSUER, it -> it);
    static final Party NO_SIGNER = create("Server", ROOT, it -> it.keyUsage(KeyUsage.KEY_AGREEMENT));
    static final Party WEB = create("Web", ROOT, it -> it.server("127.0.0.1"));
    static final Party NAMELESS = create("Web", ROOT, it -> it);
    static final Party KEY_AUTHORITY = create("Key authority", ROOT, it -> it.extendedKeyUsage("1.3.6.1.5.5.7.3.32"));

    static final String SECRET = "correct horse battery";

    static CmpCredentials secret() {
        return CmpCredentials.secret("device-7", SECRET.toCharArray());
    }

    /** A request for the key of {@link #DEVICE}. */
    static EnrollmentRequest request() {
        return EnrollmentRequest.initialization(DEVICE.key).subject(DEVICE.name());
    }

    X500Principal name() {
        return new X500Principal(holder.getSubject().toString());
    }

    CmpCredentials credentials() {
        return CmpCredentials.certificate(certificate, key, List.of(ISSUER.certificate));
    }

    List<Certificate> alone() {
        return List.of(certificate);
    }

    CertificateRequest csr() throws IOException {
        return CertificateRequestBuilder.of(key).subject(name()).sign();
    }

    /** By Bouncy Castle, so that the server's side of a test owes nothing to OpenSSL. */
    @SuppressWarnings("JavaUtilDate") // Its API.
    X509CertificateHolder issue(X500Name subject, SubjectPublicKeyInfo publicKey) throws IOException {
        BigInteger serial = BigInteger.valueOf(SERIAL.incrementAndGet());
        return new X509v3CertificateBuilder(
                        holder.getSubject(), serial, holder.getNotBefore(), holder.getNotAfter(), subject, publicKey)
                .build(signer(pair));
    }

    Path certificateFile(Path directory) throws IOException {
        return Files.write(Files.createTempFile(directory, "certificate", ".pem"), certificate.toPem());
    }

    Path keyFile(Path directory) throws IOException {
        return Files.write(Files.createTempFile(directory, "key", ".pem"), key.toPem());
    }

    static ContentSigner signer(KeyPair pair) {
        try {
            return new JcaContentSignerBuilder("SHA256withECDSA").build(pair.getPrivate());
        } catch (OperatorCreationException e) {
            throw new AssertionError(e);
        }
    }

    private static Party create(String name, @Nullable Party issuer, UnaryOperator<CertificateBuilder> settings) {
        try {
            Key key = Key.generate("EC");
            CertificateBuilder builder =
                    settings.apply(CertificateBuilder.of(key).commonName(name));
            Certificate certificate =
                    issuer == null ? builder.selfSign() : builder.issue(issuer.key, issuer.certificate);
            KeyPair pair = new KeyPair(key.toJdkPublicKey(), key.toJdkPrivateKey());
            return new Party(pair, new X509CertificateHolder(certificate.toDer()), certificate, key);
        } catch (GeneralSecurityException | IOException e) {
            throw new AssertionError(e);
        }
    }
}
