package org.libcrypto4j.testcontainers;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The files that a container needs in order to run what this JVM can. */
final class HostJvm {
    private HostJvm() {}

    /** The module path too, as Maven and Gradle put a modular project's classes there. */
    static List<Path> classPath() {
        return Stream.of("java.class.path", "jdk.module.path")
                .flatMap(property -> entries(System.getProperty(property, "")).stream())
                .distinct()
                .toList();
    }

    /** Without the entries that do not exist, which a JVM ignores too. */
    static List<Path> entries(String searchPath) {
        return Stream.of(searchPath.split(File.pathSeparator))
                .filter(entry -> !entry.isEmpty())
                .map(entry -> Path.of(entry).toAbsolutePath().normalize())
                .filter(Files::exists)
                .toList();
    }

    static Path linuxHome() {
        String system = System.getProperty("os.name");
        if (!system.equals("Linux")) {
            throw new IllegalStateException("A JDK for " + system + " cannot run in a Linux container: use an image"
                    + " that has a JDK 25, and name it by withJavaHome");
        }
        return Path.of(System.getProperty("java.home"));
    }

    /** A distribution's JDK links to files in /etc, without which it lacks its trust store or does not start. */
    static List<Path> linkTargetsOutside(Path home) {
        try (Stream<Path> files = Files.walk(home)) {
            List<Path> targets = new ArrayList<>();
            for (Path link : files.filter(Files::isSymbolicLink).toList()) {
                Path target = Files.readSymbolicLink(link);
                if (target.isAbsolute() && Files.isRegularFile(target) && !targets.contains(target)) {
                    targets.add(target);
                }
            }
            return targets;
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read the JDK in " + home, e);
        }
    }
}
