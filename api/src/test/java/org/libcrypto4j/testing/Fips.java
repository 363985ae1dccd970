package org.libcrypto4j.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.libcrypto4j.LibraryContext;

/** A library context with the FIPS module alone. The test is skipped where that is not installed. */
public final class Fips {
    private Fips() {}

    /** The options are those of {@code openssl fipsinstall}. */
    public static LibraryContext context(Path directory, Object... options) throws IOException {
        Path module =
                Path.of(Command.openssl("info", "-modulesdir").succeed().text().strip(), "fips.so");
        assumeTrue(Files.exists(module), "the fips provider is not installed");
        Path settings = directory.resolve("fipsmodule.cnf");
        Command.openssl("fipsinstall", "-module", module, "-out", settings)
                .with(options)
                .succeed();
        Path configuration = Files.writeString(directory.resolve("openssl.cnf"), """
                openssl_conf = init
                .include %s
                [init]
                providers = providers
                [providers]
                fips = fips_sect
                """.formatted(settings));
        return LibraryContext.builder()
                .configuration(configuration)
                .provider("base")
                .propertyQuery("fips=yes")
                .build();
    }
}
