package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.benchmarks.Contender.other;
import static org.libcrypto4j.benchmarks.Jmh.jmh;
import static org.libcrypto4j.benchmarks.Processes.c;
import static org.libcrypto4j.benchmarks.Rows.OURS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.benchmarks.Rows.Row;

/** Keys, signatures, small messages and certificates. */
final class CryptoRows {
    private static final List<String> PEERS = List.of("JDK", "Corretto", "Bouncy Castle");

    private CryptoRows() {}

    static List<Row> all(Fixtures files) throws IOException, InterruptedException {
        String curve = Fixtures.key("P-256", "EC", "-pkeyopt", "ec_paramgen_curve:P-256");
        String rsa = Fixtures.key("RSA-2048", "RSA", "-pkeyopt", "rsa_keygen_bits:2048");
        String edwards = Fixtures.key("Ed25519", "ED25519");
        String montgomery = Fixtures.key("X25519", "X25519");
        List<Row> rows = new ArrayList<>();
        for (String verb : List.of("Sign", "Verify")) {
            rows.add(signature(verb, "P-256", "SHA256withECDSA", curve, 1));
            rows.add(signature(verb, "Ed25519", "Ed25519", edwards, 1));
            rows.add(signature(verb, "RSA-2048", "SHA256withRSA", rsa, 1));
        }
        rows.add(signature("Sign", "P-256, two threads", "SHA256withECDSA", curve, 2));
        // Corretto has no X25519.
        rows.add(service(
                "Agree on a secret, X25519",
                1.15,
                List.of("JDK", "Bouncy Castle"),
                peer -> jmh(c("agree", montgomery), Agreements.class, "agree", "peer", peer, "file", montgomery)
                        .warmedFor(3)));
        for (int size : List.of(64, 1024)) {
            rows.add(small("SHA-256", "digest", size));
            rows.add(small("HMAC", "mac", size));
            rows.add(small("AES-256-GCM", "seal", size));
        }
        rows.add(certificates(
                "Verify a chain of three",
                c("chain", files.chain(), files.root()),
                "verify",
                files.chain(),
                files.root()));
        String bundle = Path.of(Processes.run(List.of("openssl", "info", "-configdir")), "cert.pem")
                .toString();
        bundle = Files.exists(Path.of(bundle)) ? bundle : "/etc/ssl/certs/ca-certificates.crt";
        rows.add(certificates("Load the system's CA bundle", c("roots", bundle), "load", files.chain(), bundle));
        rows.add(key("P-256", curve));
        rows.add(key("RSA-2048", rsa));
        return rows;
    }

    private static Row signature(String verb, String name, String algorithm, String file, int threads) {
        String method = verb.toLowerCase(Locale.ROOT);
        return service(
                verb + " 300 bytes, " + name,
                1.15,
                PEERS,
                peer -> jmh(
                                c(threads, Jmh.WINDOW_MILLIS, method, file),
                                Signatures.class,
                                method,
                                "peer",
                                peer,
                                "algorithm",
                                algorithm,
                                "file",
                                file)
                        .warmedFor(3 * threads)
                        .onThreads(threads));
    }

    private static Row small(String algorithm, String method, int size) {
        return service(
                algorithm + ", " + size + " bytes",
                1.5,
                PEERS,
                peer -> jmh(
                                c("small", algorithm, String.valueOf(size)),
                                SmallMessages.class,
                                method,
                                "peer",
                                peer,
                                "size",
                                String.valueOf(size))
                        .repeated());
    }

    private static Row service(String work, double limit, List<String> peers, Function<String, Jmh> through) {
        List<Contender> contenders = new ArrayList<>(List.of(new Contender(OURS, limit, through.apply(OURS))));
        peers.forEach(peer -> contenders.add(other(peer, through.apply(peer))));
        return new Row(work, "C", contenders);
    }

    private static Row certificates(String work, List<String> inC, String method, String chain, String roots) {
        return new Row(
                work,
                "C",
                new Contender(
                        OURS,
                        1.1,
                        jmh(inC, Certificates.class, method, "chain", chain, "roots", roots)
                                .warmedFor(4)),
                other(
                        "JDK",
                        jmh(inC, Certificates.class, method + "InJdk", "chain", chain, "roots", roots)
                                .warmedFor(4)));
    }

    private static Row key(String name, String file) {
        return new Row(
                "Load a PEM key, " + name,
                "C",
                new Contender(
                        OURS,
                        OpenSsl.isAtLeast(3, 1) ? 1 : 0.2,
                        jmh(c("key", file), Keys.class, "ours", "file", file).warmedFor(4)),
                other(
                        "Bouncy Castle",
                        jmh(c("key", file), Keys.class, "bouncyCastle", "file", file)
                                .warmedFor(4)));
    }
}
