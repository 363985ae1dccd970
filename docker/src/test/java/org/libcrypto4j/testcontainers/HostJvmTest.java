package org.libcrypto4j.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HostJvmTest {
    @Test
    void theClassPathHoldsTheTestsOwnClasses() {
        assertThat(HostJvm.classPath())
                .anyMatch(entry -> Files.exists(entry.resolve("org/libcrypto4j/testcontainers/HostJvmTest.class")));
    }

    @Test
    void emptyAndMissingEntriesAreLeftOut(@TempDir Path directory) {
        String searchPath = String.join(File.pathSeparator, "", directory + "/missing", directory + "/.");

        assertThat(HostJvm.entries(searchPath)).containsExactly(directory);
    }

    @Test
    void onlyLiveLinksThatLeaveTheJdkNeedAMount(@TempDir Path jdk, @TempDir Path etc) throws IOException {
        Path security = Files.createFile(etc.resolve("java.security"));
        Files.createSymbolicLink(jdk.resolve("outside"), security);
        Files.createSymbolicLink(jdk.resolve("inside"), Path.of("outside"));
        Files.createSymbolicLink(jdk.resolve("dangling"), etc.resolve("missing"));

        assertThat(HostJvm.linkTargetsOutside(jdk)).containsExactly(security);
    }
}
