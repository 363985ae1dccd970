package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.ui.UiMethod;

/** The JVM ends if the stack overflows between C and an upcall's first Java frame, so it must never get that far. */
class StackExhaustionTest {
    private static final byte[] BYTE = {1};

    @ParameterizedTest
    @ValueSource(strings = {"-Xint", "-XX:TieredStopAtLevel=1", "-XX:+TieredCompilation"})
    void anOverflowIsOnlyAnError(String mode) {
        int warmUp = mode.equals("-Xint") ? 1 : 20_000;

        assertThat(Child.lines(Child.command(Overflow.class, mode, "-Xbatch").with(warmUp)))
                .containsExactly("survived");
    }

    static final class Overflow {
        static void main(String[] arguments) throws Exception {
            Warnings.capture();
            for (int i = Integer.parseInt(arguments[0]); i > 0; i--) {
                writeThroughNewBios(2);
            }
            askThroughNewUis(2);
            for (Thread.Builder builder : List.of(Thread.ofPlatform().stackSize(512 * 1024), Thread.ofVirtual())) {
                onThread(builder, () -> assertOverflows(() -> writeThroughNewBios(Integer.MAX_VALUE)));
                onThread(builder, () -> assertOverflows(() -> askThroughNewUis(Integer.MAX_VALUE)));
                for (int filters : new int[] {0, 1, 127}) {
                    onThread(builder, () -> writeAtEveryDepth(filters));
                }
                onThread(builder, Overflow::closeAtEveryDepth);
            }
            // The innermost ones had no room to be closed in.
            Child.awaitCleaner();
            System.out.println("survived");
        }

        private static void onThread(Thread.Builder builder, Scenario.Task task) throws Exception {
            FutureTask<Void> future = new FutureTask<>(() -> {
                task.run();
                return null;
            });
            builder.start(future);
            future.get();
        }

        private static void assertOverflows(Scenario.Task task) {
            assertThatThrownBy(task::run).isInstanceOf(StackOverflowError.class);
        }

        private static void writeThroughNewBios(int depth) throws IOException {
            BioHandler recursing = new BioHandler() {
                @Override
                public int write(MemorySegment source) throws IOException {
                    if (depth > 1) {
                        writeThroughNewBios(depth - 1);
                    }
                    return 1;
                }
            };
            try (Bio bio = JavaBio.of(recursing)) {
                bio.write(BYTE);
            }
        }

        private static void askThroughNewUis(int depth) throws IOException {
            try (UiMethod method = UiMethod.of("recursing", string -> {
                if (depth > 1) {
                    askThroughNewUis(depth - 1);
                }
                string.cancel();
            })) {
                method.askPassphrase(null);
            }
        }

        /** The chain must stay usable, also from another thread, and the stack is deepest in C under a long one. */
        private static void writeAtEveryDepth(int filters) throws Exception {
            Bio chain = JavaBio.of(OutputStream.nullOutputStream());
            for (int i = 0; i < filters; i++) {
                chain = DigestBio.of("SHA256").push(chain);
            }
            try (Bio head = chain) {
                head.write(BYTE);
                atEveryDepth(() -> head.write(BYTE));

                assertThat(head.write(BYTE)).isOne();
                onThread(Thread.ofPlatform(), () -> assertThat(head.write(BYTE)).isOne());
            }
        }

        /** A close that overflowed must be one that can be repeated. */
        private static void closeAtEveryDepth() throws Exception {
            List<Bio> bios = new ArrayList<>();
            for (int i = 0; i < 3_000; i++) {
                bios.add(JavaBio.of(OutputStream.nullOutputStream()));
            }
            int[] next = {0};
            atEveryDepth(() -> bios.get(next[0]++ % bios.size()).close());
            for (Bio bio : bios) {
                bio.close();
            }
        }

        /** Runs the task with no stack left, and again in each frame above, until it has had room many times. */
        private static void atEveryDepth(Scenario.Task task) throws Exception {
            assertThat(descend(task)).isEqualTo(200);
        }

        @SuppressWarnings("InfiniteRecursion")
        private static int descend(Scenario.Task task) throws Exception {
            int successes = 0;
            try {
                successes = descend(task);
                if (successes < 200) {
                    task.run();
                    successes++;
                }
            } catch (StackOverflowError _) {
                // The next frame up has a little more room.
            }
            return successes;
        }
    }
}
