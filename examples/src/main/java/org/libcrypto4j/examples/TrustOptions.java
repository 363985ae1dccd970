package org.libcrypto4j.examples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.x509.Verifier;
import picocli.CommandLine.Option;

/** The {@code -CAfile} and {@code -CApath} options of the examples that verify. */
final class TrustOptions {
    @Option(names = "-CAfile", paramLabel = "FILE", description = "Roots to trust, in place of the system's file.")
    @Nullable
    Path file;

    @Option(names = "-CApath", paramLabel = "DIR", description = "Hashed roots, in place of the system's directory.")
    @Nullable
    Path directory;

    Verifier.Builder verifier() throws IOException {
        Verifier.Builder verifier = Verifier.builder();
        // As in the command, each option replaces its own half of the system's store.
        if (file == null) {
            verifier.trustSystemFile();
        } else {
            verifier.trust(file);
        }
        if (directory == null) {
            return verifier.trustSystemDirectory();
        }
        if (!Files.isDirectory(directory)) {
            throw new IOException(directory + ": not a directory");
        }
        return verifier.trust(directory);
    }
}
