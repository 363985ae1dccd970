package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.internal.HandleTable;

/** Seeded random misuse of the public API. The worst result allowed is an exception that names a refusal. */
class MisuseTest {
    private static final int STEPS = 150;

    @Test
    void oneThreadThatReentersFromCallbacks() {
        assertSurvives(0, 600, 1);
    }

    @Test
    void threadsThatRace() {
        assertSurvives(10_000, 200, 3);
    }

    @Test
    @Tag("compiler")
    void nothingIsFreedTwiceOrLeaked(@TempDir Path directory) {
        assertSurvives(20_000, 300, 1, Allocations.compile(directory));
    }

    @Test
    @Tag("slow")
    void manyMoreSeeds() {
        assertSurvives(100_000, 5_000, 1);
        assertSurvives(200_000, 2_000, 3);
    }

    private static void assertSurvives(Object... arguments) {
        assertThat(Child.run(Rounds.class, arguments)).containsExactly("survived");
    }

    /** The arguments are the first seed, the number of seeds, the number of threads, and perhaps the allocator. */
    static final class Rounds {
        static void main(String[] arguments) throws Exception {
            int first = Integer.parseInt(arguments[0]);
            int rounds = Integer.parseInt(arguments[1]);
            int threads = Integer.parseInt(arguments[2]);
            Allocations allocations = arguments.length > 3 ? Allocations.install(arguments[3]) : null;
            Warnings.capture();
            for (int seed = first; seed < first + rounds; seed++) {
                // A crash report names the thread.
                Thread.currentThread().setName("seed " + seed);
                int handles = HandleTable.size();
                int round = seed;
                if (allocations == null) {
                    play(round, threads);
                } else {
                    LeakDetector.leakOf(() -> play(round, threads), allocations)
                            .ifPresent(leak -> Misuse.FAULTS.add("leaked " + leak));
                }
                if (HandleTable.size() > handles) {
                    Misuse.FAULTS.add("a handle outlived its object: " + HandleTable.contents());
                }
                if (!Misuse.FAULTS.isEmpty()) {
                    System.out.println("seed " + seed + ": " + Misuse.FAULTS);
                    return;
                }
            }
            assertThat(List.of(Misuse.RETURNED, Misuse.REFUSED, Mischief.CALLBACKS))
                    .allMatch(count -> count.sum() > 10L * rounds);
            assertThat(Misuse.METHODS_CALLED).hasSizeGreaterThan(100);
            System.out.println("survived");
        }

        // Callbacks that entered other threads' chains could deadlock, as with any two locks, so only one thread does.
        private static void play(int seed, int threads) throws InterruptedException {
            Misuse misuse = new Misuse(seed, threads == 1);
            for (int i = 0; i < 4; i++) {
                misuse.create();
            }
            Runnable steps = () -> {
                for (int i = 1; i <= STEPS; i++) {
                    misuse.step();
                    if (i % 25 == 0) {
                        misuse.create();
                    }
                }
            };
            List<Thread> others = new ArrayList<>();
            for (int i = 1; i < threads; i++) {
                Thread.Builder builder = i % 2 == 0 ? Thread.ofVirtual() : Thread.ofPlatform();
                others.add(builder.name("seed " + seed).start(steps));
            }
            steps.run();
            // The JVM can interrupt a thread that it catches in a shared arena while closing it.
            Thread.interrupted();
            for (Thread other : others) {
                other.join();
            }
            misuse.finish();
            // A CMP transaction that was given up frees what it holds as its thread ends.
            for (Thread thread : Thread.getAllStackTraces().keySet()) {
                if (thread.getName().equals("libcrypto4j-cmp")) {
                    thread.join();
                }
            }
        }
    }
}
