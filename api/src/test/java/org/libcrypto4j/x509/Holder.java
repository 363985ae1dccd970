package org.libcrypto4j.x509;

import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CRLReason;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PkiObject;

/** A key and its chain, the root last. The handles stay open for the life of the tests. */
public record Holder(Key key, List<Certificate> chain) {
    /** Keeps the handles from the cleaner, which would log each one. */
    private static final List<PkiObject> KEPT = Collections.synchronizedList(new ArrayList<>());

    public static final Holder ROOT = root("Root", UnaryOperator.identity());
    public static final Holder ISSUER = ROOT.issue(ca -> ca.commonName("Issuer").authority());
    public static final Holder SERVER = ISSUER.issue(web -> web.server("web.example", "192.0.2.1"));
    public static final Holder ALICE = ISSUER.issue(mail -> mail.smime("alice@example.org"));
    public static final Holder BOB = ISSUER.issue(generate("RSA"), mail -> mail.smime("bob@example.org"));
    public static final Holder STRANGER = root("Stranger", UnaryOperator.identity());

    public static Key generate(String algorithm) {
        return kept(() -> Key.generate(algorithm));
    }

    public static Holder root(String name, UnaryOperator<CertificateBuilder> settings) {
        Key key = generate("EC");
        CertificateBuilder builder = CertificateBuilder.of(key).commonName(name).authority();
        return new Holder(key, List.of(kept(settings.apply(builder)::selfSign)));
    }

    public Holder issue(UnaryOperator<CertificateBuilder> settings) {
        return issue(generate("EC"), settings);
    }

    public Holder issue(Key subjectKey, UnaryOperator<CertificateBuilder> settings) {
        Certificate issued =
                kept(() -> settings.apply(CertificateBuilder.of(subjectKey)).issue(key, certificate()));
        return new Holder(
                subjectKey, Stream.concat(Stream.of(issued), chain.stream()).toList());
    }

    /** A current CRL of this CA. */
    public Crl revoke(Holder... revoked) {
        CrlBuilder builder = CrlBuilder.create();
        for (Holder holder : revoked) {
            builder.revoke(holder.certificate(), Instant.now(), CRLReason.KEY_COMPROMISE);
        }
        return kept(() -> builder.issue(key, certificate()));
    }

    public Certificate certificate() {
        return chain.getFirst();
    }

    public List<Certificate> alone() {
        return List.of(certificate());
    }

    /** A verifier that trusts this certificate. */
    public Verifier.Builder trusted() {
        return Verifier.builder().trust(alone());
    }

    /** A new PEM file with the key and its certificate. */
    public Path file(Path directory) {
        return write(directory, List.of(certificate(), key));
    }

    /** A new PEM file. */
    public static Path write(Path directory, List<? extends PkiObject> objects) {
        return kept(() -> {
            ByteArrayOutputStream pem = new ByteArrayOutputStream();
            for (PkiObject object : objects) {
                pem.write(object.toPem());
            }
            return Files.write(Files.createTempFile(directory, "objects", ".pem"), pem.toByteArray());
        });
    }

    static <T> T kept(Callable<T> task) {
        try {
            T result = task.call();
            if (result instanceof PkiObject handle) {
                KEPT.add(handle);
            }
            return result;
        } catch (RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }
}
