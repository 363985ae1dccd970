package org.libcrypto4j.benchmarks;

import static org.libcrypto4j.benchmarks.Processes.WORK;
import static org.libcrypto4j.benchmarks.Processes.c;
import static org.libcrypto4j.benchmarks.Processes.command;
import static org.libcrypto4j.benchmarks.Processes.java;
import static org.libcrypto4j.benchmarks.Processes.run;
import static org.libcrypto4j.benchmarks.Processes.time;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSsl;

/** Measurements of whole programs, each in turn with its reference. */
final class Programs {
    private static final int TURNS = 15;
    private static final int SERVER_WARM_UP_MILLIS = 25_000;
    private static final int SERVER_WINDOW_MILLIS = 200;

    private Programs() {}

    /** Two connections of a C client against {@link WebServer}, beside the same on the JDK's provider. */
    static Ratio https(String identity, String work) throws Exception {
        List<Process> servers = new ArrayList<>();
        try {
            List<Callable<Double>> clients = new ArrayList<>();
            for (String provider : List.of("JDK", Rows.OURS)) {
                servers.add(new ProcessBuilder(java(
                                "-Xms256m",
                                "-Xmx256m",
                                "-cp",
                                System.getProperty("java.class.path"),
                                WebServer.class.getName(),
                                provider,
                                identity))
                        .redirectError(ProcessBuilder.Redirect.DISCARD)
                        .start());
                String address = "127.0.0.1:" + servers.getLast().inputReader().readLine();
                run(c(2, SERVER_WARM_UP_MILLIS, work, address));
                clients.add(() -> time(c(2, SERVER_WINDOW_MILLIS, work, address)));
            }
            return Ratio.alternating(TURNS, clients.getFirst(), clients.getLast());
        } finally {
            servers.forEach(Process::destroyForcibly);
        }
    }

    static Ratio startup() throws Exception {
        String classes = WORK.resolve("classes") + ":" + WORK.resolve("lib/libcrypto4j.jar") + ":"
                + WORK.resolve("lib/libcrypto4j-bindings.jar");
        String main = Startup.class.getName();
        return Ratio.alternating(
                TURNS,
                () -> time(java("-cp", classes, main, OpenSsl.location())),
                () -> time(java("-cp", classes, main)));
    }

    /** Encrypts a sparse file to nowhere, less the time for an empty one. */
    static Ratio enc(int gibibytes) throws Exception {
        Path input = WORK.resolve("sparse");
        Path empty = Files.write(WORK.resolve("empty"), new byte[0]);
        Path theirs = Path.of("openssl");
        Path ours = Processes.ROOT.resolve("examples/run");
        LongSummaryStatistics resident = new LongSummaryStatistics();
        try (RandomAccessFile file = new RandomAccessFile(input.toFile(), "rw")) {
            file.setLength((long) gibibytes << 30);
            // Both are to find it in the page cache.
            run(List.of("dd", "if=" + input, "of=/dev/null", "bs=1M"));
            return Ratio.alternating(
                            gibibytes == 1 ? 5 : 1,
                            () -> encrypt(theirs, input, _ -> {}) - encrypt(theirs, empty, _ -> {}),
                            () -> encrypt(ours, input, resident) - encrypt(ours, empty, _ -> {}))
                    .noting(resident.getMax() / 1024 + " MiB resident");
        } finally {
            Files.delete(input);
        }
    }

    private static double encrypt(Path program, Path input, LongConsumer resident)
            throws IOException, InterruptedException {
        long start = System.nanoTime();
        Process process = new ProcessBuilder(
                        command(program, "enc", "-aes-256-cbc", "-pbkdf2", "-pass", "pass:x", "-in", input.toString()))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
        while (!process.waitFor(20, TimeUnit.MILLISECONDS)) {
            resident.accept(residentKibibytes(process));
        }
        if (process.exitValue() != 0) {
            throw new IOException(program + " enc failed");
        }
        return (double) (System.nanoTime() - start);
    }

    private static long residentKibibytes(Process process) {
        try (Stream<String> status = Files.lines(Path.of("/proc/" + process.pid() + "/status"))) {
            return status.filter(line -> line.startsWith("VmHWM"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        } catch (IOException | UncheckedIOException ended) {
            return 0;
        }
    }
}
