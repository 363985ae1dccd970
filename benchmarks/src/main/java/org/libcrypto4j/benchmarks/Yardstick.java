package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.profile.InternalProfiler;
import org.openjdk.jmh.results.AggregationPolicy;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.ScalarResult;
import org.openjdk.jmh.runner.IterationType;

/**
 * Runs C's version of the work after every other window of JMH. Work on one thread is held to one processor once it
 * is warm, with the collector and with C, as the processors of a virtual machine differ in speed.
 */
public final class Yardstick implements InternalProfiler {
    static final String RATIO = "ratio";
    static final String REFERENCE = "reference";

    private final List<String> command;
    private boolean pinned;
    private int windows;

    /** The command has one word a line. */
    public Yardstick(String command) {
        this.command = command.lines().toList();
    }

    @Override
    public String getDescription() {
        return "Each window as a multiple of C's";
    }

    @Override
    public void beforeIteration(BenchmarkParams benchmark, IterationParams iteration) {
        if (!pinned && iteration.getType() == IterationType.MEASUREMENT && benchmark.getThreads() == 1) {
            pinned = true;
            String self = String.valueOf(ProcessHandle.current().pid());
            // Such as "pid 7's current affinity list: 0,2-5".
            String allowed = run(List.of("taskset", "--cpu-list", "--pid", self));
            List<String> ends =
                    List.of(allowed.substring(allowed.lastIndexOf(' ') + 1).split("[,-]"));
            String processor = timeOn(ends.getFirst()) <= timeOn(ends.getLast()) ? ends.getFirst() : ends.getLast();
            var _ = run(List.of("taskset", "--all-tasks", "--cpu-list", "--pid", processor, self));
        }
    }

    @Override
    public Collection<ScalarResult> afterIteration(
            BenchmarkParams benchmark, IterationParams iteration, IterationResult result) {
        // Every other window only takes the caches back from C, which has a warm-up of its own.
        if (iteration.getType() != IterationType.MEASUREMENT || windows++ % 2 == 0) {
            return List.of();
        }
        double reference = Double.parseDouble(run(command));
        return List.of(
                new ScalarResult(
                        RATIO, 1 / result.getPrimaryResult().getScore() / reference, "x", AggregationPolicy.AVG),
                new ScalarResult(REFERENCE, reference, "ns", AggregationPolicy.AVG));
    }

    private double timeOn(String processor) {
        return Double.parseDouble(run(Stream.concat(Stream.of("taskset", "--cpu-list", processor), command.stream())
                .toList()));
    }

    private static String run(List<String> words) {
        try {
            return Processes.run(words);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
