package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.testing.Command;

/** Child JVMs, in which a crash is a failed test and not the end of the run. */
final class Child {
    /** Has glibc overwrite freed memory at once, so that a use after free faults instead of working by luck. */
    private static final String POISON = "glibc.malloc.perturb=221:glibc.malloc.tcache_count=0";

    private Child() {}

    static Command command(Class<?> main, String... options) {
        return Command.java(main, options).environment("GLIBC_TUNABLES", POISON);
    }

    /** The lines that a program printed. It must succeed. */
    static List<String> run(Class<?> main, Object... arguments) {
        return lines(command(main, "-Xmx256m", "-XX:+UseSerialGC").with(arguments));
    }

    /** In a child: collects garbage until no Java object is left in the handle table. */
    static void awaitCleaner() throws InterruptedException {
        for (int waits = 0; HandleTable.size() > 0; waits++) {
            assertThat(waits)
                    .as("%d objects are never freed", HandleTable.size())
                    .isLessThan(10_000);
            if (waits % 100 == 0) {
                System.gc();
            }
            Thread.sleep(2);
        }
    }

    static List<String> lines(Command command) {
        return command.succeed().text().lines().toList();
    }
}
