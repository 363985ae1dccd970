package org.libcrypto4j.examples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.x509.Verifier;
import picocli.CommandLine.Option;

/** The {@code -CAfile} and {@code -CApath} options of the examples that verify. */
final class TrustOptions {
    @Option(names = "-CAfile", paramLabel = "FILE", description = "Roots to trust besides the system's.")
    @Nullable
    Path file;

    @Option(names = "-CApath", paramLabel = "DIR", description = "A hashed directory of trusted roots.")
    @Nullable
    Path directory;

    Verifier.Builder verifier() throws IOException {
        Verifier.Builder verifier = Verifier.builder();
        if (file != null) {
            verifier.trust(file);
        }
        if (directory != null) {
            if (!Files.isDirectory(directory)) {
                throw new IOException(directory + ": not a directory");
            }
            verifier.trust(directory);
        }
        // In the command, each option replaces only its own half of the system's store.
        return file == null || directory == null ? verifier.trustSystem() : verifier;
    }
}
