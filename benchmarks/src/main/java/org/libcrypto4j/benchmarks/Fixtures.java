package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.pki.KeyEncoder;
import org.libcrypto4j.x509.CertificateBuilder;

/**
 * The files that C and Java both work on. All certificates have P-256 keys.
 *
 * @param identity a certificate for localhost that the root has issued, and its key
 * @param chain a certificate, and the intermediate one that leads to the root
 */
record Fixtures(String root, String identity, String chain) {
    static Fixtures create() throws IOException {
        try (Key rootKey = Key.generate("EC");
                Key middleKey = Key.generate("EC");
                Key key = Key.generate("EC");
                Certificate root = CertificateBuilder.of(rootKey)
                        .commonName("Root")
                        .authority()
                        .selfSign();
                Certificate middle = CertificateBuilder.of(middleKey)
                        .commonName("Middle")
                        .authority()
                        .issue(rootKey, root);
                Certificate server = CertificateBuilder.of(key)
                        .commonName("localhost")
                        .dnsName("localhost")
                        .issue(rootKey, root);
                Certificate leaf = CertificateBuilder.of(key).commonName("Leaf").issue(middleKey, middle)) {
            return new Fixtures(
                    write("root", root.toPem()),
                    write("identity", server.toPem(), KeyEncoder.pem().encode(key)),
                    write("chain", leaf.toPem(), middle.toPem()));
        }
    }

    /** A new key, from the words that {@code openssl genpkey -algorithm} takes. */
    static String key(String name, String... words) throws IOException, InterruptedException {
        String file = Processes.WORK.resolve(name + ".pem").toString();
        List<String> command = Processes.command(Path.of("openssl"), "genpkey", "-out", file, "-algorithm");
        command.addAll(List.of(words));
        Processes.run(command);
        return file;
    }

    private static String write(String name, byte[]... parts) throws IOException {
        Path file = Processes.WORK.resolve(name + ".pem");
        try (OutputStream output = Files.newOutputStream(file)) {
            for (byte[] part : parts) {
                output.write(part);
            }
        }
        return file.toString();
    }
}
