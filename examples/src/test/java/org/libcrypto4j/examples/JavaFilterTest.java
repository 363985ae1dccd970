package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class JavaFilterTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 100_001})
    void itEncodesAsTheJdkDoes(int length) {
        byte[] data = Samples.random(length);

        Command.Result result =
                Command.briefJava(Main.class).with("java-filter").input(data).succeed();

        assertThat(result.text()).isEqualTo(Base64.getUrlEncoder().encodeToString(data) + "\n");
        assertThat(result.errors()).isEqualTo("chain: base64 encoding -> Java filter -> buffer -> file descriptor\n");
    }

    @Test
    void itReadsAFileAndNamesOneThatIsMissing(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("data");
        Command command = Command.briefJava(Main.class).with("java-filter", file);

        Command.Result missing = command.run();
        assertThat(missing.exitCode()).isNotZero();
        assertThat(missing.text() + missing.errors()).isEqualTo("error: " + file + ": no such file or directory\n");

        Files.write(file, new byte[] {(byte) 0xfb, (byte) 0xff});
        assertThat(command.succeed().text()).isEqualTo("-_8=\n");
    }
}
