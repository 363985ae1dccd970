package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The programs that a measurement starts. */
final class Processes {
    static final Path ROOT = Path.of(System.getProperty("project.root", "."));
    static final Path WORK = ROOT.resolve("benchmarks/target");

    private Processes() {}

    /** The C program, which prints the nanoseconds of one operation. */
    static List<String> c(String... work) {
        return c(1, Jmh.WINDOW_MILLIS, work);
    }

    static List<String> c(int threads, int millis, String... work) {
        List<String> words = command(WORK.resolve("baseline"), String.valueOf(threads), String.valueOf(millis));
        words.addAll(List.of(work));
        return words;
    }

    static List<String> java(String... arguments) {
        List<String> words =
                command(Path.of(System.getProperty("java.home"), "bin", "java"), "--enable-native-access=ALL-UNNAMED");
        words.addAll(List.of(arguments));
        return words;
    }

    static List<String> command(Path program, String... arguments) {
        List<String> words = new ArrayList<>(List.of(arguments));
        words.addFirst(program.toString());
        return words;
    }

    static String run(List<String> command) throws IOException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.onExit().join().exitValue() != 0) {
            throw new IOException(command + " failed: " + output);
        }
        return output.strip();
    }

    /** The number that a command prints. */
    static double time(List<String> command) throws IOException {
        return Double.parseDouble(run(command));
    }
}
