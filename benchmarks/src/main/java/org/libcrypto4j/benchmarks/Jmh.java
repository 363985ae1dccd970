package org.libcrypto4j.benchmarks;

import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** A JMH run, beside the C command that does the same work. The parameters are names and values in turn. */
record Jmh(
        List<String> inC,
        Class<?> type,
        String method,
        List<String> parameters,
        int threads,
        int warmUpSeconds,
        int forks)
        implements Callable<Ratio> {
    static final int WINDOW_MILLIS = 50;

    private static final int WINDOWS = 15;
    private static final int REPEATS = 3;

    static Jmh jmh(List<String> inC, Class<?> type, String method, String... parameters) {
        return new Jmh(inC, type, method, List.of(parameters), 1, 1, 1);
    }

    Jmh onThreads(int count) {
        return new Jmh(inC, type, method, parameters, count, warmUpSeconds, forks);
    }

    /** For work with much Java code to compile. */
    Jmh warmedFor(int seconds) {
        return new Jmh(inC, type, method, parameters, threads, seconds, forks);
    }

    /** For work so short that what else the host runs on the core can double it for a whole process. */
    Jmh repeated() {
        return new Jmh(inC, type, method, parameters, threads, warmUpSeconds, REPEATS);
    }

    @Override
    public Ratio call() throws Exception {
        ChainedOptionsBuilder options = new OptionsBuilder()
                .include(type.getName() + "\\." + method + "$")
                .mode(Mode.Throughput)
                .timeUnit(TimeUnit.NANOSECONDS)
                .forks(forks)
                // Or a short run would measure the page faults of a growing heap.
                .jvmArgsAppend("-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch", "-Dslf4j.internal.verbosity=ERROR")
                .threads(threads)
                .warmupIterations(4 * warmUpSeconds)
                .warmupTime(TimeValue.milliseconds(250))
                .measurementIterations(2 * WINDOWS)
                .measurementTime(TimeValue.milliseconds(WINDOW_MILLIS))
                .addProfiler(Yardstick.class, String.join("\n", inC))
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT);
        for (int i = 0; i < parameters.size(); i += 2) {
            options.param(parameters.get(i), parameters.get(i + 1));
        }
        RunResult result = new Runner(options.build()).runSingle();
        return new Ratio(median(result, Yardstick.RATIO), median(result, Yardstick.REFERENCE), "");
    }

    // JMH's own would count each window that was not measured as 0.
    private static double median(RunResult result, String name) {
        double[] sorted = result.getBenchmarkResults().stream()
                .flatMap(fork -> fork.getIterationResults().stream())
                .flatMap(window -> window.getRawSecondaryResults().get(name).stream())
                .mapToDouble(measured -> measured.getScore())
                .sorted()
                .toArray();
        return sorted[sorted.length / 2];
    }
}
