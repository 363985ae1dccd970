package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.benchmarks.Contender.other;
import static org.libcrypto4j.benchmarks.Jmh.jmh;
import static org.libcrypto4j.benchmarks.Processes.c;
import static org.libcrypto4j.benchmarks.Rows.OURS;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.libcrypto4j.benchmarks.Rows.Row;

/** Records, handshakes and HTTPS. */
final class TlsRows {
    private static final List<String> PEERS = List.of("JDK", "Conscrypt", "Netty");

    private TlsRows() {}

    static List<Row> all(Fixtures files) {
        return List.of(
                record(files, "16 KiB", 16_384, 1.05, 1.15),
                record(files, "100 bytes", 100, 1.25, 1.25),
                handshake(files, "full handshake", "handshake", 1),
                handshake(files, "full handshake, two threads", "handshake", 2),
                handshake(files, "resumed handshake", "resume", 1),
                web(files, "HTTPS from Jetty, kept alive", "get"),
                web(files, "HTTPS from Jetty, a connection each", "connect"));
    }

    private static Row record(Fixtures files, String name, int size, double directLimit, double heapLimit) {
        List<String> inC = c("record", files.identity(), files.root(), String.valueOf(size));
        List<Contender> contenders = new ArrayList<>();
        for (boolean direct : List.of(true, false)) {
            String memory = direct ? " direct" : " heap";
            double limit = direct ? directLimit : heapLimit;
            contenders.add(new Contender(
                    OURS + ", TlsBio" + memory,
                    limit,
                    work(inC, Tls.class, direct ? "record" : "recordArray", files, size)
                            .warmedFor(3)));
            contenders.add(new Contender(
                    OURS + ", engine" + memory,
                    limit,
                    work(inC, Engines.class, "record", files, size, "peer", OURS, "direct", String.valueOf(direct))
                            .warmedFor(3)));
        }
        for (String peer : PEERS) {
            contenders.add(other(
                    peer,
                    work(
                                    inC,
                                    Engines.class,
                                    "record",
                                    files,
                                    size,
                                    "peer",
                                    peer,
                                    "direct",
                                    String.valueOf(!peer.equals("JDK")))
                            .warmedFor(3)));
        }
        return new Row("TLS 1.3, record of " + name, "C", contenders);
    }

    private static Row handshake(Fixtures files, String name, String method, int threads) {
        Function<Jmh, Jmh> warmed = work -> work.warmedFor(20).onThreads(threads);
        List<String> inC = c(threads, Jmh.WINDOW_MILLIS, method, files.identity(), files.root());
        List<Contender> contenders = new ArrayList<>(List.of(
                new Contender(OURS + ", TlsBio", 1.05, warmed.apply(work(inC, Tls.class, method, files, 0))),
                new Contender(
                        OURS + ", engine",
                        1.05,
                        warmed.apply(work(inC, Engines.class, method, files, 0, "peer", Engines.ON_TLS_CONTEXT))),
                new Contender(
                        OURS + ", engine with the JDK's managers",
                        1.05,
                        warmed.apply(work(inC, Engines.class, method, files, 0, "peer", OURS)))));
        for (String peer : PEERS) {
            contenders.add(other(
                    peer,
                    warmed.apply(work(
                            inC,
                            Engines.class,
                            method,
                            files,
                            0,
                            "peer",
                            peer,
                            "direct",
                            String.valueOf(!peer.equals("JDK"))))));
        }
        return new Row("TLS 1.3, " + name, "C", contenders);
    }

    private static Row web(Fixtures files, String name, String work) {
        return new Row(name, "JDK", new Contender(OURS, 1, () -> Programs.https(files.identity(), work)));
    }

    private static Jmh work(List<String> inC, Class<?> type, String method, Fixtures files, int size, String... more) {
        return jmh(
                inC,
                type,
                method,
                Stream.concat(
                                Stream.of(
                                        "identity",
                                        files.identity(),
                                        "root",
                                        files.root(),
                                        "size",
                                        String.valueOf(size)),
                                Stream.of(more))
                        .toArray(String[]::new));
    }
}
