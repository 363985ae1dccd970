package org.libcrypto4j.examples;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/** Writes a file whole or not at all: a failure leaves no partial file, and an older one as it was. */
final class OutputFile {
    @FunctionalInterface
    interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    private OutputFile() {}

    static void write(Path path, Content content) throws IOException {
        write(path, "rw-rw-rw-", content);
    }

    /** As {@link #write}, but a new file is for its owner alone. */
    static void writePrivate(Path path, Content content) throws IOException {
        write(path, "rw-------", content);
    }

    private static void write(Path path, String permissions, Content content) throws IOException {
        if (Files.exists(path) && !Files.isRegularFile(path)) {
            // A device or a pipe must not be replaced.
            writeDirectly(path, content);
            return;
        }
        Path target = Files.exists(path) ? path.toRealPath() : path.toAbsolutePath();
        Path directory = target.resolveSibling("");
        if (!Files.isDirectory(directory)) {
            throw new NoSuchFileException(directory.toString());
        }
        FileAttribute<?> mode = PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions));
        Path draft = Files.createTempFile(directory, ".", ".part", mode);
        draft.toFile().deleteOnExit();
        try {
            if (Files.exists(target)) {
                Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
            }
            writeDirectly(draft, content);
            Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    private static void writeDirectly(Path path, Content content) throws IOException {
        try (OutputStream out = Files.newOutputStream(path)) {
            content.writeTo(out);
        }
    }
}
