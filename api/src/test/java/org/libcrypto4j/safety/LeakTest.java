package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.ui.UiMethod;

/** Each scenario, failure paths included, gives back all of OpenSSL's memory and all of our handles. */
@Tag("compiler")
class LeakTest {
    private static final String DELIBERATE = "deliberate";
    private static final int RUNS = 3;

    private static Path allocator;

    @BeforeAll
    static void compile(@TempDir Path directory) {
        allocator = Allocations.compile(directory);
    }

    @ParameterizedTest
    @EnumSource
    void nothingLeaks(Area area, @TempDir Path directory) {
        assertThat(Child.run(Measure.class, allocator, area, directory))
                .isNotEmpty()
                .allSatisfy(line -> assertThat(line).endsWith(": clean"));
    }

    @Test
    void theDetectorCatchesEachKindOfLeak() {
        assertThat(Child.run(Measure.class, allocator, DELIBERATE))
                .satisfiesExactly(
                        line -> assertThat(line).matches("a raw BIO: [1-9]\\d* blocks, 0 handles, .*bio_lib.c.*"),
                        line -> assertThat(line).startsWith("a table entry: 0 blocks, " + RUNS + " handles"),
                        line -> assertThat(line)
                                .startsWith("an unclosed method: ")
                                .doesNotContain("clean"));
    }

    static final class Measure {
        static void main(String[] arguments) throws Exception {
            Allocations allocations = Allocations.install(arguments[0]);
            Warnings.capture();
            List<Scenario> scenarios = arguments[1].equals(DELIBERATE)
                    ? deliberateLeaks()
                    : Area.valueOf(arguments[1]).scenarios(Path.of(arguments[2]));
            for (Scenario scenario : scenarios) {
                String verdict =
                        LeakDetector.leakOf(() -> repeat(scenario), allocations).orElse("clean");
                System.out.println(scenario.name() + ": " + verdict);
            }
        }

        private static void repeat(Scenario scenario) throws Exception {
            for (int i = 0; i < RUNS; i++) {
                scenario.task().run();
            }
        }

        private static List<Scenario> deliberateLeaks() {
            return List.of(
                    new Scenario("a raw BIO", () -> bio_h.BIO_new(bio_h.BIO_s_null())),
                    new Scenario("a table entry", () -> HandleTable.add("leak")),
                    new Scenario("an unclosed method", () -> UiMethod.of("leak", _ -> {})));
        }
    }
}
