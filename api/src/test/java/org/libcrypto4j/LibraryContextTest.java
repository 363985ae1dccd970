package org.libcrypto4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LibraryContextTest {
    @Test
    void loadingAProviderLeavesTheSystemContextAlone() throws IOException {
        LibraryContext legacy = LibraryContext.builder().provider("legacy").build();

        assertThat(legacy.providers()).containsExactly("legacy");
        assertThat(LibraryContext.system().providers()).contains("default").doesNotContain("legacy");
    }

    @Test
    void equalSettingsShareOneContext() throws IOException {
        LibraryContext base = LibraryContext.builder().provider("base").build();

        assertThat(LibraryContext.builder().provider("base").build()).isEqualTo(base);
        assertThat(LibraryContext.builder().provider("null").build()).isNotEqualTo(base);
    }

    @Test
    void aMissingProviderIsNamed() {
        assertThatThrownBy(LibraryContext.builder().provider("base").provider("absent")::build)
                .isInstanceOf(OpenSslException.class)
                .hasMessageStartingWith("Cannot load the provider absent: ");
    }

    @Test
    void aConfigurationFileActivatesProvidersAndAnEditCounts(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("openssl.cnf");
        for (String provider : new String[] {"base", "legacy"}) {
            Files.writeString(file, """
                    openssl_conf = init
                    [init]
                    providers = providers
                    [providers]
                    %s = on
                    [on]
                    activate = 1
                    """.formatted(provider));

            assertThat(LibraryContext.builder().configuration(file).build().providers())
                    .containsExactly(provider);
        }
    }

    @Test
    void aMissingConfigurationOrABadQueryIsRefused(@TempDir Path directory) {
        assertThatThrownBy(LibraryContext.builder().configuration(directory.resolve("none"))::build)
                .isInstanceOf(NoSuchFileException.class);
        assertThatThrownBy(LibraryContext.builder().propertyQuery("a=='")::build)
                .hasMessageStartingWith("Cannot use the property query");
    }
}
