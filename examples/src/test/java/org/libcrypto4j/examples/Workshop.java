package org.libcrypto4j.examples;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CRLReason;
import java.time.Instant;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.PkiObject;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.x509.CertificateBuilder;
import org.libcrypto4j.x509.CrlBuilder;

/** A directory with a small PKI, in which the same arguments go to the {@code openssl} command and to an example. */
record Workshop(Path directory) {
    static Workshop in(Path directory) throws IOException {
        Workshop workshop = new Workshop(directory);
        try (Key rootKey = Key.generate("EC");
                Key issuerKey = Key.generate("EC");
                Key ec = Key.generate("EC");
                Key rsa = Key.generate("RSA");
                Certificate root = CertificateBuilder.of(rootKey)
                        .commonName("Root")
                        .authority()
                        .selfSign();
                Certificate issuer = CertificateBuilder.of(issuerKey)
                        .commonName("Issuer")
                        .authority()
                        .issue(rootKey, root);
                Certificate web = CertificateBuilder.of(ec)
                        .server("web.example", "192.0.2.1")
                        .issue(issuerKey, issuer);
                Certificate lax = CertificateBuilder.of(ec)
                        .server("lax")
                        .extension("authorityKeyIdentifier", "none")
                        .issue(rootKey, root);
                Certificate alice =
                        CertificateBuilder.of(ec).smime("alice@example.org").issue(rootKey, root);
                Certificate bob =
                        CertificateBuilder.of(rsa).smime("bob@example.org").issue(rootKey, root);
                Crl clean = CrlBuilder.create().issue(issuerKey, issuer);
                Crl revoking = CrlBuilder.create()
                        .revoke(issuer, Instant.now(), CRLReason.CA_COMPROMISE)
                        .issue(rootKey, root)) {
            workshop.write("root.pem", root)
                    .write("issuer.pem", issuer)
                    .write("web.pem", web)
                    .write("lax.pem", lax);
            workshop.write("alice.pem", alice, ec).write("bob.crt", bob).write("bob.plain", rsa);
            workshop.write("crls.pem", clean, revoking);
            Files.createDirectory(directory.resolve("hashed"));
            workshop.write("hashed/root.pem", root);
        }
        workshop.openssl("rehash hashed").succeed();
        workshop.openssl("pkey -in bob.plain -aes128 -passout pass:secret -out bob.key")
                .succeed();
        return workshop;
    }

    Command openssl(String arguments) {
        return Command.openssl((Object[]) arguments.split(" +")).in(directory);
    }

    Command example(String arguments) {
        return Command.briefJava(Main.class)
                .with((Object[]) arguments.split(" +"))
                .in(directory);
    }

    private Workshop write(String name, PkiObject... objects) throws IOException {
        try (OutputStream out = Files.newOutputStream(directory.resolve(name))) {
            for (PkiObject object : objects) {
                out.write(object.toPem());
            }
        }
        return this;
    }
}
