package org.libcrypto4j.safety;

import java.util.List;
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

    static List<String> lines(Command command) {
        return command.succeed().text().lines().toList();
    }
}
