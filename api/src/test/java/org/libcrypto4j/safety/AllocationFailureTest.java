package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.internal.ErrorQueue;

/**
 * Fails the first allocation of each scenario, then the second, and so on to the last. Each run must throw an I/O
 * exception, or give the right result where OpenSSL can do without the block, and must leave nothing behind.
 */
@Tag("compiler")
class AllocationFailureTest {
    @ParameterizedTest
    @EnumSource(names = {"BIO", "MORE_KINDS", "SOCKETS", "UI", "ENC"})
    void everyFailedAllocationIsAnException(Area area, @TempDir Path directory) {
        List<String> lines = Child.run(Sweep.class, Allocations.compile(directory), area, directory);

        assertThat(lines).filteredOn(line -> line.startsWith("fault")).isEmpty();
        assertThat(lines).isNotEmpty().allMatch(line -> line.matches(".*: [1-9]\\d* allocations were failed"));
    }

    static final class Sweep {
        static void main(String[] arguments) throws Exception {
            Allocations allocations = Allocations.install(arguments[0]);
            Warnings.capture();
            for (Scenario scenario : Area.valueOf(arguments[1]).scenarios(Path.of(arguments[2]))) {
                sweep(scenario, allocations);
            }
        }

        private static void sweep(Scenario scenario, Allocations allocations) throws Exception {
            scenario.task().run();
            for (int n = 1; ; n++) {
                LeakDetector detector = new LeakDetector(allocations);
                // Brings back the thread's error queue, without which OpenSSL could give no reason.
                ErrorQueue.clear();
                allocations.fail(n);
                Throwable thrown = catchThrowable(scenario.task()::run);
                String site = allocations.stopFailing();
                if (site.isEmpty()) {
                    assertThat(thrown).isNull();
                    System.out.printf("%s: %d allocations were failed%n", scenario.name(), n - 1);
                    return;
                }
                String fault = "fault in %s, allocation %d at %s: ".formatted(scenario.name(), n, site);
                if (thrown != null && !Scenario.isFailureReport(thrown)) {
                    System.out.println(fault + thrown.toString().replaceAll("\\s+", " "));
                }
                if (!ErrorQueue.isEmpty()) {
                    System.out.println(fault + "errors stay queued: " + ErrorQueue.drain());
                }
                // The library must still work, and a cache that the failure emptied is filled again.
                scenario.task().run();
                detector.leak().ifPresent(leak -> System.out.println(fault + "leaked " + leak));
            }
        }
    }
}
