package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.Handle;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.ui.Ui;
import org.libcrypto4j.ui.UiMethod;

/** Memory and the code cache stay flat over a million objects, whether they are closed or dropped. */
@EnabledOnOs(OS.LINUX)
class ChurnTest {
    private static final int BATCH = 10_000;
    private static final long MIB = 1 << 20;

    @ParameterizedTest
    @CsvSource({"bio, closed", "bio, dropped", "ui, closed", "ui, dropped"})
    void aMillion(String kind, String fate) {
        // With a fixed heap, a change in resident memory is a change in native memory.
        Command child = Command.java(
                Churn.class,
                "-Xms64m",
                "-Xmx64m",
                "-XX:+AlwaysPreTouch",
                "-XX:+UseSerialGC",
                "-XX:MarkSweepAlwaysCompactCount=1",
                "-XX:TieredStopAtLevel=1");

        assertThat(Child.lines(child.with(kind, fate, 1_000_000)))
                .singleElement()
                .asString()
                .startsWith("flat");
    }

    private record Usage(long heap, long code, long resident) {
        static Usage now() throws IOException {
            System.gc();
            long code = ManagementFactory.getMemoryPoolMXBeans().stream()
                    .filter(pool -> pool.getName().startsWith("Code"))
                    .map(MemoryPoolMXBean::getUsage)
                    .mapToLong(usage -> usage.getUsed())
                    .sum();
            String resident =
                    Files.readString(Path.of("/proc/self/status")).replaceAll("(?s).*RssAnon:\\s*(\\d+).*", "$1");
            long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
            assertThat(code).isPositive();
            return new Usage(heap, code, Long.parseLong(resident) * 1024);
        }

        Usage since(Usage before) {
            return new Usage(heap - before.heap, code - before.code, resident - before.resident);
        }
    }

    static final class Churn {
        static void main(String[] arguments) throws Exception {
            Warnings.capture();
            boolean bios = arguments[0].equals("bio");
            boolean closes = arguments[1].equals("closed");
            int count = Integer.parseInt(arguments[2]);
            int warmUp = 5 * BATCH;
            churn(bios, closes, warmUp);
            Usage before = Usage.now();
            churn(bios, closes, count);
            Usage growth = Usage.now().since(before);

            // Each limit is less than the smallest block, object or stub would add if every round left one.
            assertThat(growth.heap).as("heap").isLessThan(4 * MIB);
            assertThat(growth.code).as("code cache").isLessThan(2 * MIB);
            assertThat(growth.resident).as("resident memory").isLessThan(16 * MIB);
            assertThat(Warnings.unclosed()).isEqualTo(closes ? 0 : count + warmUp);
            System.out.println("flat: " + growth);
        }

        private static void churn(boolean bios, boolean closes, int count) throws Exception {
            for (int i = 1; i <= count; i++) {
                Handle handle = bios ? usedBio() : usedUi();
                if (closes) {
                    handle.close();
                }
                handle = null;
                if (i % BATCH == 0) {
                    Child.awaitCleaner();
                }
            }
        }

        private static Bio usedBio() throws IOException {
            Bio bio = JavaBio.of(new BioHandler() {
                @Override
                public int write(MemorySegment source) {
                    return 1;
                }
            });
            bio.write(new byte[1]);
            return bio;
        }

        private static Ui usedUi() throws IOException {
            try (UiMethod method = UiMethod.of("churn", UiScenarios::answer)) {
                Ui ui = Ui.create(method);
                ui.addPassword("Password:", 0, 20);
                ui.process();
                return ui;
            }
        }
    }
}
