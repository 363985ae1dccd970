package org.libcrypto4j.cmp;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.bouncycastle.pkcs.jcajce.JcaPKCS10CertificationRequestBuilder;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;

/** A key and its certificate, made by Bouncy Castle. The handles stay open for the life of the tests. */
record Party(KeyPair pair, X509CertificateHolder holder, Certificate certificate, Key key) {
    private static final AtomicLong SERIAL = new AtomicLong(1000);
    private static final Extension CA = extension(Extension.basicConstraints, new BasicConstraints(true));

    static final Party ROOT = create("CN=Root", null, CA);
    static final Party STRANGER = create("CN=Stranger", null, CA);
    static final Party ISSUER = create("CN=Issuer", ROOT, CA);
    static final Party SERVER = create("CN=Server", ISSUER);
    static final Party DEVICE = create("CN=Device", ISSUER, alternativeName(GeneralName.dNSName, "old.example"));
    static final Party RENEWED = create("CN=Device", ISSUER);
    static final Party NO_SIGNER =
            create("CN=Server", ROOT, extension(Extension.keyUsage, new KeyUsage(KeyUsage.keyAgreement)));
    static final Party WEB = create("CN=Web", ROOT, alternativeName(GeneralName.iPAddress, "127.0.0.1"));
    static final Party NAMELESS = create("CN=Web", ROOT);
    static final Party KEY_AUTHORITY = create(
            "CN=Key authority",
            ROOT,
            extension(
                    Extension.extendedKeyUsage,
                    new ExtendedKeyUsage(KeyPurposeId.getInstance(new ASN1ObjectIdentifier("1.3.6.1.5.5.7.3.32")))));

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
        return CertificateRequest.fromDer(
                new JcaPKCS10CertificationRequestBuilder(holder.getSubject(), pair.getPublic())
                        .build(signer(pair))
                        .getEncoded());
    }

    X509CertificateHolder issue(X500Name subject, SubjectPublicKeyInfo publicKey) throws IOException {
        return certify(holder.getSubject(), pair, subject, publicKey);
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

    private static Party create(String name, @Nullable Party issuer, Extension... extensions) {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair pair = generator.generateKeyPair();
            X500Name subject = new X500Name(name);
            X509CertificateHolder holder = certify(
                    issuer == null ? subject : issuer.holder.getSubject(),
                    issuer == null ? pair : issuer.pair,
                    subject,
                    SubjectPublicKeyInfo.getInstance(pair.getPublic().getEncoded()),
                    extensions);
            return new Party(pair, holder, Certificate.fromDer(holder.getEncoded()), Key.of(pair.getPrivate()));
        } catch (GeneralSecurityException | IOException e) {
            throw new AssertionError(e);
        }
    }

    @SuppressWarnings("JavaUtilDate") // Bouncy Castle's API.
    private static X509CertificateHolder certify(
            X500Name issuer, KeyPair issuerKeys, X500Name subject, SubjectPublicKeyInfo key, Extension... extensions)
            throws IOException {
        Instant now = Instant.now();
        X509v3CertificateBuilder builder = new X509v3CertificateBuilder(
                issuer,
                BigInteger.valueOf(SERIAL.incrementAndGet()),
                Date.from(now.minus(Duration.ofDays(1))),
                Date.from(now.plus(Duration.ofDays(30))),
                subject,
                key);
        for (Extension extension : extensions) {
            builder.addExtension(extension);
        }
        return builder.build(signer(issuerKeys));
    }

    private static Extension alternativeName(int kind, String name) {
        return extension(Extension.subjectAlternativeName, new GeneralNames(new GeneralName(kind, name)));
    }

    private static Extension extension(ASN1ObjectIdentifier type, ASN1Encodable value) {
        try {
            return Extension.create(type, false, value);
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
