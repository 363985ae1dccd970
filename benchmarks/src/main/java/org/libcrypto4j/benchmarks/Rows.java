package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.benchmarks.Contender.other;
import static org.libcrypto4j.benchmarks.Measurements.c;
import static org.libcrypto4j.benchmarks.Measurements.enc;
import static org.libcrypto4j.benchmarks.Measurements.jmh;
import static org.libcrypto4j.benchmarks.Measurements.startup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSsl;

/** What is measured, against what, and the target for each. */
final class Rows {
    private static final String OURS = "libcrypto4j";

    /** The first contender is the one that the others are compared with. */
    record Row(String work, List<Contender> contenders) {
        Row(String work, Contender... contenders) {
            this(work, List.of(contenders));
        }

        Row withoutPeers() {
            Stream<Contender> ours = contenders.stream().filter(Contender::isOurs);
            return new Row(
                    work, Stream.concat(Stream.of(contenders.getFirst()), ours).toList());
        }
    }

    private Rows() {}

    static List<Row> all() throws IOException, InterruptedException {
        List<Row> rows = new ArrayList<>();
        for (String algorithm : List.of("base64", "SHA-256", "AES-256-CBC", "AES-256-CTR")) {
            rows.add(filter("write", algorithm));
            rows.add(filter("read", algorithm));
        }
        rows.addAll(smallCalls());
        rows.add(key("P-256", "EC", "ec_paramgen_curve:P-256"));
        rows.add(key("RSA-2048", "RSA", "rsa_keygen_bits:2048"));
        rows.addAll(tls());
        for (int size : new int[] {1, 10}) {
            rows.add(new Row(
                    "enc, " + size + " GiB",
                    other("openssl enc", enc(Path.of("openssl"), size)),
                    new Contender(OURS, 1, enc(Measurements.ROOT.resolve("examples/run"), size))));
        }
        rows.add(new Row(
                "Start to first byte",
                other("One bare FFM call", startup(OpenSsl.location())),
                new Contender(OURS, 3, startup())));
        return rows;
    }

    private static Row filter(String verb, String algorithm) {
        boolean base64 = algorithm.equals("base64");
        boolean checkedReader = base64 && verb.equals("read");
        List<Contender> contenders = new ArrayList<>(List.of(
                other("C", c(verb, algorithm)),
                new Contender(
                        OURS + ", segment",
                        checkedReader ? 1.25 : 1.05,
                        jmh(Filters.class, verb + "Segment", "algorithm", algorithm)),
                new Contender(
                        OURS + ", byte[]",
                        checkedReader ? 1.25 : 1.10,
                        jmh(Filters.class, verb + "Array", "algorithm", algorithm))));
        for (String peer : List.of("JDK", "Bouncy Castle", "Corretto")) {
            // Corretto has neither base64 nor CTR.
            if (!peer.equals("Corretto") || !(base64 || algorithm.endsWith("CTR"))) {
                String method = base64 && !peer.equals("JDK") ? verb + "BouncyBase64" : verb;
                contenders.add(other(peer, jmh(PeerFilters.class, method, "algorithm", algorithm, "peer", peer)));
            }
        }
        return new Row(algorithm + ", " + verb + " 64 KiB", contenders);
    }

    private static List<Row> smallCalls() {
        return List.of(
                new Row(
                        "Memory BIO, write and read 64 bytes",
                        other("C", c("memory")),
                        new Contender(OURS, 1.5, jmh(SmallCalls.class, "memory").showingAllocation()),
                        other("JNA", jmh(PeerCalls.class, "jnaMemory")),
                        other("tcnative, write only", jmh(PeerCalls.class, "tcnative"))),
                new Row(
                        "Write into a Java handler",
                        other("Bare FFM upcall", jmh(SmallCalls.class, "bareUpcall")),
                        new Contender(
                                OURS, 1.5, jmh(SmallCalls.class, "handler").showingAllocation()),
                        other("C callback", c("callback")),
                        other("JNA callback", jmh(PeerCalls.class, "jnaCallback"))),
                new Row(
                        "Make, use and close a Java BIO",
                        other("C", c("lifecycle")),
                        new Contender(OURS, 10, jmh(SmallCalls.class, "lifecycle"))),
                new Row(
                        "The same on two threads",
                        other(OURS + ", one thread", jmh(SmallCalls.class, "lifecycle")),
                        new Contender(
                                OURS,
                                1 / 1.8,
                                jmh(SmallCalls.class, "lifecycle").onThreads(2)),
                        other("C, one thread", c("lifecycle")),
                        other("C", c("lifecycle2"))));
    }

    private static Row key(String name, String algorithm, String option) throws IOException, InterruptedException {
        String file = file(name + ".pem");
        openssl("genpkey -algorithm " + algorithm + " -pkeyopt " + option + " -out", file);
        return new Row(
                "Load a PEM key, " + name,
                other("C", c("key", file)),
                new Contender(
                        OURS,
                        OpenSsl.isAtLeast(3, 1) ? 1 : 0.2,
                        jmh(Keys.class, "ours", "file", file).warmedFor(4)),
                other(
                        "Bouncy Castle",
                        jmh(Keys.class, "bouncyCastle", "file", file).warmedFor(4)));
    }

    private static List<Row> tls() throws IOException, InterruptedException {
        String root = file("root.pem");
        String rootKey = file("root.key");
        String identity = file("identity.pem");
        String certificate = file("leaf.pem");
        String request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj ";
        openssl(request + "/CN=Root -keyout", rootKey, "-out", root);
        openssl(
                request + "/CN=localhost -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE -CA",
                root,
                "-CAkey",
                rootKey,
                "-keyout",
                identity,
                "-out",
                certificate);
        Files.writeString(
                Path.of(identity), Files.readString(Path.of(certificate)) + Files.readString(Path.of(identity)));

        List<Row> rows = new ArrayList<>();
        for (String work : List.of("record", "handshake")) {
            int warmup = work.equals("record") ? 3 : 12;
            List<Contender> contenders = new ArrayList<>(List.of(
                    other("C", c(work, identity, root)),
                    new Contender(
                            OURS,
                            1 / 0.9,
                            jmh(Tls.class, work, "identity", identity, "root", root)
                                    .warmedFor(warmup))));
            if (work.equals("record")) {
                contenders.add(other(
                        OURS + " from byte[]",
                        jmh(Tls.class, "recordArray", "identity", identity, "root", root)
                                .warmedFor(warmup)));
            }
            for (String peer : List.of("JDK", "Conscrypt", "Netty")) {
                contenders.add(other(
                        peer,
                        jmh(PeerTls.class, work, "peer", peer, "identity", identity, "root", root)
                                .warmedFor(warmup)));
            }
            rows.add(new Row(work.equals("record") ? "TLS 1.3, 16 KiB record" : "TLS 1.3, full handshake", contenders));
        }
        return rows;
    }

    private static String file(String name) {
        return Measurements.WORK.resolve(name).toString();
    }

    private static void openssl(String words, String... more) throws IOException, InterruptedException {
        List<String> command = Measurements.command(Path.of("openssl"), words.split(" ", -1));
        command.addAll(List.of(more));
        Measurements.run(command);
    }
}
