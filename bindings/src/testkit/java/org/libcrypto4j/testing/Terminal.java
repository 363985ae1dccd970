package org.libcrypto4j.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;

/** Plays the person at a program that runs under a real pseudo-terminal, which util-linux's {@code script} makes. */
public final class Terminal implements AutoCloseable {
    private static final Duration LIMIT = Duration.ofSeconds(90);

    private final Path screen = Files.createTempFile("terminal", ".out");
    private final Process process;

    private Terminal(Command command, String redirections) throws IOException {
        ProcessBuilder builder = command.builder();
        String words = builder.command().stream()
                .map(word -> "'" + word.replace("'", "'\\''") + "'")
                .collect(Collectors.joining(" "));
        builder.environment().put("SHELL", "/bin/sh");
        process = builder.command("script", "-qefc", "tty; exec " + words + " " + redirections, "/dev/null")
                .redirectErrorStream(true)
                .redirectOutput(screen.toFile())
                .start();
    }

    public static Terminal start(Command command) throws IOException {
        return start(command, "");
    }

    /** With redirections in the shell's syntax, which take streams away from the terminal. */
    public static Terminal start(Command command, String redirections) throws IOException {
        return new Terminal(command, redirections);
    }

    /** Types once {@code prompt} is the last thing on the screen. */
    public void type(String prompt, String keys) throws IOException {
        await(() -> screen().endsWith(prompt));
        process.getOutputStream().write(keys.getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    /** As {@link #type}, but waits for echo to be off too: OpenSSL shows its prompt first. */
    public void typeHidden(String prompt, String keys) throws IOException {
        await(() -> screen().endsWith(prompt));
        String device = screen().lines().findFirst().orElseThrow();
        await(() -> Command.of("stty", "-a", "-F", device).run().text().contains(" -echo "));
        type(prompt, keys);
    }

    /** Waits for the program to end, and returns all that the screen showed. */
    public String finish() {
        await(() -> !process.isAlive());
        return screen();
    }

    public int exitCode() {
        return process.exitValue();
    }

    @Override
    public void close() throws IOException {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
        Files.delete(screen);
    }

    private void await(BooleanSupplier condition) {
        Instant deadline = Instant.now().plus(LIMIT);
        for (boolean alive = true; !condition.getAsBoolean(); alive = process.isAlive()) {
            assertThat(Instant.now().isBefore(deadline) && (alive || condition.getAsBoolean()))
                    .as(() -> "Gave up on a terminal that shows:\n" + screen())
                    .isTrue();
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
    }

    private String screen() {
        try {
            return new String(Files.readAllBytes(screen), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
