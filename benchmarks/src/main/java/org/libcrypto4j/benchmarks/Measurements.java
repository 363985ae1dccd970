package org.libcrypto4j.benchmarks;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.libcrypto4j.benchmarks.Contender.Measurement;
import org.libcrypto4j.benchmarks.Contender.Sample;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The ways to take a sample. Each starts a process of its own. */
final class Measurements {
    static final Path ROOT = Path.of(System.getProperty("project.root", "."));
    static final Path WORK = ROOT.resolve("benchmarks/target");

    private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");
    /** As in C, a sample is the fastest of some short windows: whatever else the machine does can only slow one down. */
    private static final int WINDOWS = 10;

    private static final TimeValue WINDOW = TimeValue.milliseconds(100);
    private static final TimeValue WARM_UP = TimeValue.milliseconds(250);

    private Measurements() {}

    /** One JMH fork. */
    record Jmh(Class<?> type, String method, List<String> parameters, int threads, int warmups, boolean showsAllocation)
            implements Measurement {
        Jmh onThreads(int count) {
            return new Jmh(type, method, parameters, count, warmups, showsAllocation);
        }

        /** For work with much Java code to compile. */
        Jmh warmedFor(int seconds) {
            return new Jmh(type, method, parameters, threads, 4 * seconds, showsAllocation);
        }

        Jmh showingAllocation() {
            return new Jmh(type, method, parameters, threads, warmups, true);
        }

        @Override
        public Sample take() throws Exception {
            ChainedOptionsBuilder options = new OptionsBuilder()
                    .include(type.getName() + "\\." + method + "$")
                    .mode(Mode.Throughput)
                    .timeUnit(TimeUnit.NANOSECONDS)
                    .forks(1)
                    // Or a short run would measure the page faults of a growing heap.
                    .jvmArgsAppend("-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch")
                    .threads(threads)
                    .warmupIterations(warmups)
                    .warmupTime(WARM_UP)
                    .measurementIterations(WINDOWS)
                    .measurementTime(WINDOW)
                    .addProfiler(GCProfiler.class)
                    .shouldFailOnError(true)
                    .verbosity(VerboseMode.SILENT);
            for (int i = 0; i < parameters.size(); i += 2) {
                options.param(parameters.get(i), parameters.get(i + 1));
            }
            RunResult result = new Runner(options.build()).runSingle();
            Result<?> allocated = result.getSecondaryResults().get("gc.alloc.rate.norm");
            return new Sample(
                    1 / result.getPrimaryResult().getStatistics().getMax(),
                    showsAllocation && allocated != null ? "%.0f bytes allocated".formatted(allocated.getScore()) : "");
        }
    }

    /** The parameters are names and values in turn. */
    static Jmh jmh(Class<?> type, String method, String... parameters) {
        return new Jmh(type, method, List.of(parameters), 1, 4, false);
    }

    static Measurement c(String... arguments) {
        return c(1, 0.2, arguments);
    }

    static Measurement c(int threads, double warmUpSeconds, String... arguments) {
        List<String> command =
                command(WORK.resolve("baseline"), String.valueOf(threads), String.valueOf(warmUpSeconds));
        command.addAll(List.of(arguments));
        return () -> new Sample(Double.parseDouble(run(command)), "");
    }

    /** Two connections of a C client against {@link WebServer}, once that has compiled its code. */
    static Measurement https(String provider, String identity, String work) {
        return () -> {
            Process server = new ProcessBuilder(command(
                            JAVA,
                            "--enable-native-access=ALL-UNNAMED",
                            "-Xms256m",
                            "-Xmx256m",
                            "-cp",
                            System.getProperty("java.class.path"),
                            WebServer.class.getName(),
                            provider,
                            identity))
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
            try (BufferedReader output = server.inputReader()) {
                return c(2, 20, work, "127.0.0.1:" + output.readLine()).take();
            } finally {
                server.destroyForcibly().waitFor();
            }
        };
    }

    static Measurement startup(String... arguments) {
        List<String> java = command(
                JAVA,
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                WORK.resolve("classes") + ":" + WORK.resolve("lib/libcrypto4j.jar") + ":"
                        + WORK.resolve("lib/libcrypto4j-bindings.jar"),
                Startup.class.getName());
        java.addAll(List.of(arguments));
        return () -> {
            double fastest = Double.MAX_VALUE;
            for (int i = 0; i < WINDOWS; i++) {
                fastest = Math.min(fastest, Double.parseDouble(run(java)));
            }
            return new Sample(fastest, "");
        };
    }

    /** Encrypts a sparse file to nowhere, less the time for an empty one. */
    static Measurement enc(Path program, int gibibytes) {
        return () -> {
            Sample empty = encrypt(program, 0);
            Sample full = encrypt(program, (long) gibibytes << 30);
            return new Sample(full.nanoseconds() - empty.nanoseconds(), full.note());
        };
    }

    static List<String> command(Path program, String... arguments) {
        List<String> words = new ArrayList<>(List.of(arguments));
        words.addFirst(program.toString());
        return words;
    }

    static String run(List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(command + " failed: " + output);
        }
        return output.strip();
    }

    private static Sample encrypt(Path program, long size) throws IOException, InterruptedException {
        Path input = WORK.resolve("sparse");
        try (RandomAccessFile file = new RandomAccessFile(input.toFile(), "rw")) {
            file.setLength(size);
            // Both contenders are to find it in the page cache.
            run(List.of("dd", "if=" + input, "of=/dev/null", "bs=1M"));
            long start = System.nanoTime();
            Process process = new ProcessBuilder(command(
                            program, "enc", "-aes-256-cbc", "-pbkdf2", "-pass", "pass:x", "-in", input.toString()))
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
            long peak = 0;
            while (!process.waitFor(20, TimeUnit.MILLISECONDS)) {
                peak = Math.max(peak, residentKibibytes(process));
            }
            if (process.exitValue() != 0) {
                throw new IOException(program + " enc failed");
            }
            return new Sample((double) (System.nanoTime() - start), peak / 1024 + " MiB resident");
        } finally {
            Files.delete(input);
        }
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
