package org.libcrypto4j.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Programs that only some tests need. */
public final class Tools {
    private static final Set<String> REPORTED = ConcurrentHashMap.newKeySet();

    private Tools() {}

    /** Skips the test, and says so, if the program is missing. Where {@code CI} is set, that fails it instead. */
    public static void require(String program) {
        assumeFalse(skips(program), program + " is not installed");
        assertThat(isInstalled(program))
                .as("%s is installed, as CI needs", program)
                .isTrue();
    }

    /** Whether the tests that need the program are skipped, which is said the first time. */
    public static boolean skips(String program) {
        boolean skips = !isInstalled(program) && System.getenv("CI") == null;
        if (skips && REPORTED.add(program)) {
            System.err.println("Skipping the tests that need " + program + ", which is not installed");
        }
        return skips;
    }

    private static boolean isInstalled(String program) {
        return Stream.of(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
                .anyMatch(directory -> Files.isExecutable(Path.of(directory).resolve(program)));
    }
}
