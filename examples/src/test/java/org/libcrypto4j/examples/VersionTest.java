package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.jca.OpenSslProvider;

class VersionTest {
    @Test
    void theProviderHasTheProjectsVersion() throws IOException {
        assertThat(Files.readAllLines(Path.of("..", "pom.xml")))
                .filteredOn(line -> line.startsWith("  <version>"))
                .containsExactly("  <version>" + new OpenSslProvider().getVersionStr() + "</version>");
    }
}
