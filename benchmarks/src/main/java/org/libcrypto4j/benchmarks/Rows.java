package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.benchmarks.Contender.other;
import static org.libcrypto4j.benchmarks.Jmh.jmh;
import static org.libcrypto4j.benchmarks.Processes.c;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** What is measured, against what, and the target for each. */
final class Rows {
    static final String OURS = "libcrypto4j";

    record Row(String work, String reference, List<Contender> contenders) {
        Row(String work, String reference, Contender... contenders) {
            this(work, reference, List.of(contenders));
        }

        Row withoutPeers() {
            return new Row(
                    work,
                    reference,
                    contenders.stream().filter(Contender::isOurs).toList());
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
            rows.add(new Row("enc, " + size + " GiB", "openssl enc", new Contender(OURS, 1, () -> Programs.enc(size))));
        }
        rows.add(new Row("Start to first byte", "one bare FFM call", new Contender(OURS, 3, Programs::startup)));
        return rows;
    }

    private static Row filter(String verb, String algorithm) {
        boolean base64 = algorithm.equals("base64");
        boolean checkedReader = base64 && verb.equals("read");
        List<String> inC = c(verb, algorithm);
        List<Contender> contenders = new ArrayList<>(List.of(
                new Contender(
                        OURS + ", segment",
                        checkedReader ? 1.25 : 1.05,
                        jmh(inC, Filters.class, verb + "Segment", "algorithm", algorithm)),
                new Contender(
                        OURS + ", byte[]",
                        checkedReader ? 1.25 : 1.10,
                        jmh(inC, Filters.class, verb + "Array", "algorithm", algorithm))));
        for (String peer : List.of("JDK", "Bouncy Castle", "Corretto")) {
            // Corretto has neither base64 nor CTR.
            if (!peer.equals("Corretto") || !(base64 || algorithm.endsWith("CTR"))) {
                String method = base64 && !peer.equals("JDK") ? verb + "BouncyBase64" : verb;
                contenders.add(other(peer, jmh(inC, PeerFilters.class, method, "algorithm", algorithm, "peer", peer)));
            }
        }
        return new Row(algorithm + ", " + verb + " 64 KiB", "C", contenders);
    }

    private static List<Row> smallCalls() {
        List<String> memory = c("memory");
        List<String> callback = c("callback");
        return List.of(
                new Row(
                        "Memory BIO, write and read 64 bytes",
                        "C",
                        new Contender(
                                OURS,
                                1.5,
                                jmh(memory, SmallCalls.class, "memory").repeated()),
                        other("JNA", jmh(memory, PeerCalls.class, "jnaMemory").repeated()),
                        other(
                                "tcnative, write only",
                                jmh(memory, PeerCalls.class, "tcnative").repeated())),
                new Row(
                        "Write into a Java handler",
                        "C's callback",
                        new Contender(OURS, 10, jmh(callback, SmallCalls.class, "handler")),
                        other("Bare FFM upcall", jmh(callback, SmallCalls.class, "bareUpcall")),
                        other("JNA", jmh(callback, PeerCalls.class, "jnaCallback"))),
                new Row(
                        "Make, use and close a Java BIO",
                        "C",
                        new Contender(
                                OURS,
                                10,
                                jmh(c("lifecycle"), SmallCalls.class, "lifecycle")
                                        .warmedFor(2))));
    }
}
