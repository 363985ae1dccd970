package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.benchmarks.Contender.other;
import static org.libcrypto4j.benchmarks.Measurements.c;
import static org.libcrypto4j.benchmarks.Measurements.enc;
import static org.libcrypto4j.benchmarks.Measurements.jmh;
import static org.libcrypto4j.benchmarks.Measurements.startup;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSsl;

/** What is measured, against what, and the target for each. */
final class Rows {
    static final String OURS = "libcrypto4j";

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
        Fixtures files = Fixtures.create();
        rows.addAll(TlsRows.all(files));
        rows.addAll(CryptoRows.all(files));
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
                        new Contender(OURS, 10, jmh(SmallCalls.class, "lifecycle"))));
    }
}
