package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.internal.ErrorQueue;

/**
 * Fails one allocation of a scenario after another. Each run must throw an I/O exception, or give the right result where
 * OpenSSL can do without the block, and must leave nothing behind.
 */
@Tag("compiler")
class AllocationFailureTest {
    @ParameterizedTest
    @EnumSource(names = {"BIO", "MORE_KINDS", "SOCKETS", "UI", "ENC", "JCA"})
    void everyFailedAllocationIsAnException(Area area, @TempDir Path directory) {
        assertSound(EachAllocation.class, area, directory);
    }

    /** With keys, OpenSSL allocates thousands of times in one call, and itself leaks or crashes if some of those fail. */
    @ParameterizedTest
    @EnumSource(names = {"PKI", "X509", "CMS", "TLS", "JSSE", "CMP", "JCA_KEYS"})
    void everyCallThatRunsOutOfMemoryIsAnException(Area area, @TempDir Path directory) {
        assertSound(EachDowncall.class, area, directory);
    }

    private static void assertSound(Class<?> sweep, Area area, Path directory) {
        List<String> lines = Child.run(sweep, Allocations.compile(directory), area, directory);

        assertThat(lines).filteredOn(line -> line.startsWith("fault")).isEmpty();
        assertThat(lines).allMatch(line -> line.matches(".*: \\d+ allocations were failed"));
        // Some bad input is refused before it reaches OpenSSL.
        assertThat(lines)
                .filteredOn(line -> line.contains(": 0 "))
                .hasSizeLessThan(area == Area.PKI ? lines.size() / 3 : 1);
        assertThat(lines).isNotEmpty();
    }

    /** Runs a scenario by {@code armed}, which sets up the failure. False if that allocation never came. */
    private static boolean attempt(Scenario scenario, Allocations allocations, String where, Scenario.Task armed)
            throws Exception {
        // A crash report names the thread.
        Thread.currentThread().setName(scenario.name() + ", " + where);
        Set<String> sites = new LinkedHashSet<>();
        Set<String> faults = new LinkedHashSet<>();
        Scenario.Task run = () -> {
            // Brings back the thread's error queue, without which OpenSSL could give no reason.
            ErrorQueue.clear();
            Throwable thrown = catchThrowable(armed::run);
            String site = allocations.stopFailing();
            sites.add(site);
            if (thrown != null && (site.isEmpty() || !Scenario.isFailureReport(thrown))) {
                faults.add(thrown.toString().replaceAll("\\s+", " "));
            }
            if (!ErrorQueue.isEmpty()) {
                faults.add("errors stay queued: " + ErrorQueue.drain());
            }
            // The library must still work, and a cache that the failure emptied is filled again.
            scenario.task().run();
        };
        LeakDetector.leakOf(run, allocations).ifPresent(leak -> faults.add("leaked " + leak));
        faults.forEach(fault ->
                System.out.println("fault in " + scenario.name() + ", " + where + " at " + sites + ": " + fault));
        return !sites.equals(Set.of(""));
    }

    /** Fails the first allocation, then the second, and so on to the last. */
    static final class EachAllocation {
        static void main(String[] arguments) throws Exception {
            Allocations allocations = Allocations.install(arguments[0]);
            Warnings.capture();
            for (Scenario scenario : Area.valueOf(arguments[1]).scenarios(Path.of(arguments[2]))) {
                scenario.task().run();
                int failed = 0;
                while (fail(scenario, allocations, failed + 1)) {
                    failed++;
                }
                System.out.println(scenario.name() + ": " + failed + " allocations were failed");
            }
        }

        private static boolean fail(Scenario scenario, Allocations allocations, int n) throws Exception {
            return attempt(scenario, allocations, "allocation " + n, () -> {
                allocations.fail(n, "");
                scenario.task().run();
            });
        }
    }

    /** Fails the first allocation of each downcall; and each of the DER encoder's, some of which OpenSSL ignores. */
    static final class EachDowncall {
        private static final String ENCODER = "tasn_enc.c";

        /** Further calls of a function in one scenario mostly come from the same line of ours. */
        private static final int MAX_VISITS = 3;

        /** The nth allocation from a source file, or from any if that is empty, in one call of a function. */
        private record Point(String function, int visit, String file, int n) {}

        static void main(String[] arguments) throws Exception {
            Downcalls.intercept();
            Allocations allocations = Allocations.install(arguments[0]);
            Warnings.capture();
            Area area = Area.valueOf(arguments[1]);

            for (Scenario scenario : area.scenarios(Path.of(arguments[2]))) {
                scenario.task().run();
                int failed = 0;
                for (Point point : points(scenario, allocations)) {
                    failed += fail(scenario, allocations, point) ? 1 : 0;
                }
                System.out.println(scenario.name() + ": " + failed + " allocations were failed");
            }
        }

        private static List<Point> points(Scenario scenario, Allocations allocations) throws Exception {
            List<String> functions = new ArrayList<>(List.of("nothing yet"));
            List<List<String>> files = new ArrayList<>();
            allocations.takeLog();
            Downcalls.during(scenario.task(), function -> {
                synchronized (functions) {
                    files.add(allocations.takeLog());
                    functions.add(function);
                }
            });
            List<Point> points = new ArrayList<>();
            Map<String, Integer> visits = new HashMap<>();
            Map<String, Integer> chosen = new HashMap<>();
            for (int i = 1; i < files.size(); i++) {
                String function = functions.get(i);
                int visit = visits.merge(function, 1, Integer::sum);
                if (files.get(i).isEmpty() || chosen.merge(function, 1, Integer::sum) > MAX_VISITS) {
                    continue;
                }
                points.add(new Point(function, visit, "", 1));
                long encodings = files.get(i).stream()
                        .filter(file -> file.endsWith(ENCODER))
                        .count();
                IntStream.rangeClosed(1, (int) encodings)
                        .forEach(n -> points.add(new Point(function, visit, ENCODER, n)));
            }
            return points;
        }

        private static boolean fail(Scenario scenario, Allocations allocations, Point point) throws Exception {
            AtomicInteger visits = new AtomicInteger();
            return attempt(
                    scenario,
                    allocations,
                    point.toString(),
                    () -> Downcalls.during(scenario.task(), function -> {
                        boolean isDue = function.equals(point.function) && visits.incrementAndGet() == point.visit;
                        // The failure is for that call alone, should it not allocate this time.
                        allocations.fail(isDue ? point.n : 0, point.file);
                    }));
        }
    }
}
