package org.libcrypto4j.interop;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.Pkcs12Encoder;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.x509.CertificateBuilder;

/** A directory with a root and the identities under it, each as PEM (key and certificate) and as PKCS#12. */
record Pki(Path directory) {
    static final String PASSWORD = "changeit";
    static final String ADDRESS = "127.0.0.1";

    static final String ROOT = "root";
    static final String SERVER = "server";
    static final String CLIENT = "alice";

    /** A server that is good for {@link #ADDRESS}, but not for {@code localhost}. */
    static final String MISNAMED = "misnamed";

    static Pki in(Path directory) throws IOException {
        Pki pki = new Pki(directory);
        try (Key rootKey = Key.generate("EC");
                Key ec = Key.generate("EC");
                Key rsa = Key.generate("RSA", 2048);
                Certificate root = CertificateBuilder.of(rootKey)
                        .commonName(ROOT)
                        .authority()
                        .selfSign();
                UiMethod password = UiMethod.fixed(PASSWORD.toCharArray())) {
            Files.write(pki.pem(ROOT), root.toPem());
            Files.write(
                    pki.pkcs12(ROOT),
                    Pkcs12Encoder.of(password)
                            .iterations(1000)
                            .trust(ROOT, root)
                            .encode());
            pki.write(
                    SERVER, rsa, CertificateBuilder.of(rsa).server("localhost").issue(rootKey, root));
            pki.write(
                    MISNAMED,
                    ec,
                    CertificateBuilder.of(ec).server("other.test", ADDRESS).issue(rootKey, root));
            pki.write(
                    CLIENT,
                    ec,
                    CertificateBuilder.of(ec).commonName(CLIENT).client().issue(rootKey, root));
        }
        return pki;
    }

    Path pem(String name) {
        return directory.resolve(name + ".pem");
    }

    Path pkcs12(String name) {
        return directory.resolve(name + ".p12");
    }

    KeyStore keyStore(String name) throws IOException, GeneralSecurityException {
        return KeyStore.getInstance(pkcs12(name).toFile(), PASSWORD.toCharArray());
    }

    private void write(String name, Key key, Certificate certificate) throws IOException {
        try (certificate;
                OutputStream out = Files.newOutputStream(pem(name));
                UiMethod password = UiMethod.fixed(PASSWORD.toCharArray())) {
            out.write(certificate.toPem());
            out.write(key.toPem());
            Files.write(
                    pkcs12(name),
                    Pkcs12Encoder.of(password)
                            .iterations(1000)
                            .identity(name, key, List.of(certificate))
                            .encode());
        }
    }
}
