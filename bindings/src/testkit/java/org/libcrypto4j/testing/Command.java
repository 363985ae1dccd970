package org.libcrypto4j.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Runs another program to its end, within a time limit: the {@code openssl} command or a child JVM. */
public final class Command {
    private static final int LIMIT_SECONDS = 110;

    private final ProcessBuilder builder;
    private byte[] input = {};

    @SuppressWarnings("ArrayRecordComponent")
    public record Result(int exitCode, byte[] bytes, String errors) {
        public String text() {
            return new String(bytes, UTF_8);
        }
    }

    private Command(List<String> words) {
        builder = new ProcessBuilder(words);
    }

    /** Each word is given by its {@code toString}, so paths and numbers can be passed as they are. */
    public static Command of(Object... words) {
        return new Command(new ArrayList<>()).with(words);
    }

    public static Command openssl(Object... arguments) {
        return of("openssl").with(arguments);
    }

    /** A JVM with the tests' class path. Add the arguments of {@code main} by {@link #with}. */
    public static Command java(Class<?> main, String... options) {
        return of(Path.of(System.getProperty("java.home"), "bin", "java"))
                .with("--enable-native-access=ALL-UNNAMED", "-XX:-CreateCoredumpOnCrash", "-XX:+ErrorFileToStderr")
                .with("-cp", System.getProperty("java.class.path"))
                .with((Object[]) options)
                .with(main.getName());
    }

    /** As {@link #java}, for a program that ends before the optimising compiler would pay for itself. */
    public static Command briefJava(Class<?> main, String... options) {
        Command command = java(main, options);
        command.builder.command().addAll(1, List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
        return command;
    }

    public Command with(Object... words) {
        for (Object word : words) {
            builder.command().add(word.toString());
        }
        return this;
    }

    public Command input(byte[] bytes) {
        input = bytes;
        return this;
    }

    public Command in(Path directory) {
        builder.directory(directory.toFile());
        return this;
    }

    public Command environment(String name, String value) {
        builder.environment().put(name, value);
        return this;
    }

    /** For a server or a dialogue; the caller stops the process. */
    public ProcessBuilder builder() {
        return builder;
    }

    /** Runs the command, which must succeed. */
    public Result succeed() {
        Result result = run();
        assertThat(result.exitCode())
                .as(() -> builder.command() + "\n" + result.errors() + result.text())
                .isZero();
        return result;
    }

    public Result run() {
        try {
            Path in = Files.write(Files.createTempFile("command", ".in"), input);
            Path out = Files.createTempFile("command", ".out");
            Path err = Files.createTempFile("command", ".err");
            try {
                builder.redirectInput(in.toFile()).redirectOutput(out.toFile()).redirectError(err.toFile());
                int exitCode = await(builder.start(), out);
                return new Result(exitCode, Files.readAllBytes(out), new String(Files.readAllBytes(err), UTF_8));
            } finally {
                Files.delete(in);
                Files.delete(out);
                Files.delete(err);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private int await(Process process, Path out) throws IOException {
        try {
            if (!process.waitFor(LIMIT_SECONDS, TimeUnit.SECONDS)) {
                // A JVM answers this signal with its threads' stacks.
                of("sh", "-c", "kill -QUIT " + process.pid()).run();
                process.waitFor(2, TimeUnit.SECONDS);
                throw new AssertionError(
                        builder.command() + " did not end in time:\n" + new String(Files.readAllBytes(out), UTF_8));
            }
            return process.exitValue();
        } catch (InterruptedException e) {
            throw new AssertionError("Interrupted while running " + builder.command(), e);
        } finally {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }
    }
}
