package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.Terminal;

class TourTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(ints = {0, 300_001})
    void printsTheFilesDigestTwice(int length) throws IOException {
        Path file = Files.write(directory.resolve("a file"), Samples.random(length));
        String sum = Command.openssl("sha256", "-r", file).succeed().text().substring(0, 64);

        Command.Result result = Command.briefJava(Main.class).with("tour", file).succeed();

        assertThat(result.errors()).isEmpty();
        assertThat(result.text().lines())
                .contains(
                        "Chain:        message digest -> cipher -> base64 encoding -> Java source/sink",
                        "Bytes in:     " + length,
                        "Bytes out:    " + length,
                        "SHA-256 in:   " + sum,
                        "SHA-256 out:  " + sum);
    }

    @Test
    void asksOnATerminalWithoutEcho() throws IOException {
        try (Terminal terminal = Terminal.start(Command.briefJava(Main.class).with("tour"))) {
            terminal.typeHidden("Pass phrase: ", "open sesame\n");
            assertThat(terminal.finish())
                    .contains("asked by a UI method", "SHA-256 out")
                    .doesNotContain("sesame");
            assertThat(terminal.exitCode()).isZero();
        }
    }

    @Test
    void anErrorIsOneLine() {
        Command.Result missing = Command.briefJava(Main.class)
                .with("tour", "absent")
                .in(directory)
                .run();
        assertThat(missing.exitCode()).isOne();
        assertThat(missing.text()).isEmpty();
        assertThat(missing.errors()).isEqualTo("error: absent: no such file or directory\n");

        Command.Result noLibrary = Command.briefJava(Main.class, "-Dlibcrypto4j.library=/absent.so")
                .with("tour")
                .run();
        assertThat(noLibrary.exitCode()).isOne();
        assertThat(noLibrary.errors()).hasLineCount(1).contains("Tried /absent.so");
    }

    @Test
    @Tag("sweep")
    void helpListsTheExamplesAndEachHasItsOwn() {
        String help = Command.briefJava(Main.class).succeed().text();
        assertThat(Command.briefJava(Main.class).with("--help").succeed().text())
                .isEqualTo(help);
        for (Class<?> example :
                Main.class.getAnnotation(picocli.CommandLine.Command.class).subcommands()) {
            String name =
                    example.getAnnotation(picocli.CommandLine.Command.class).name();
            assertThat(help).containsPattern("\n  " + name + " +[A-Z]");
            assertThat(Command.briefJava(Main.class)
                            .with(name, "--help")
                            .succeed()
                            .text())
                    .startsWith("Usage: examples/run " + name);
        }
    }
}
