package org.libcrypto4j.testing;

import java.nio.file.Path;

/** The C compiler: {@code cc}, or the one that {@code CC} names. Tests that use it are tagged "compiler". */
public final class CCompiler {
    /** The repository's C sources. */
    public static final Path SOURCES = Path.of("..", "native").toAbsolutePath().normalize();

    public static final String NAME = System.getenv().getOrDefault("CC", "cc");

    private CCompiler() {}

    public static Command command(Object... arguments) {
        Tools.require(NAME);
        return Command.of(NAME, "-I", SOURCES).with(arguments);
    }

    /** Compiles and links to {@code output}, which is returned. */
    public static Path build(Path output, Object... arguments) {
        command("-o", output).with(arguments).succeed();
        return output;
    }

    public static Path sharedLibrary(Path output, Object... arguments) {
        command("-shared", "-fPIC", "-o", output).with(arguments).succeed();
        return output;
    }

    /** A library that has only the two functions that the loader calls, and what {@code arguments} add. */
    public static Path versionStub(Path output, String versionNumber, Object... arguments) {
        command("-shared", "-fPIC", "-o", output, "-DVERSION=" + versionNumber, SOURCES.resolve("version-stub.c"))
                .with(arguments)
                .succeed();
        return output;
    }
}
