package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.testing.CCompiler;
import org.libcrypto4j.testing.Command;

/** A running {@code native/bio-oracle.c}. */
final class Oracle implements AutoCloseable {
    private final Path directory = Files.createTempDirectory("oracle");
    private final Path program = directory.resolve("bio-oracle");
    private final Process process;

    Oracle() throws IOException {
        CCompiler.build(program, CCompiler.SOURCES.resolve("bio-oracle.c"), "-lcrypto");
        process = Command.of(program).builder().redirectErrorStream(true).start();
    }

    /** The result of each step, in the words of {@link ScriptRunner}. */
    List<String> run(List<Step> script) throws IOException {
        Writer steps = process.outputWriter();
        List<String> results = new ArrayList<>();
        for (Step step : script) {
            steps.append(step.toString()).append('\n').flush();
            String line = process.inputReader().readLine();
            assertThat(line).as("the answer to %s", step).matches("-?\\d+ \\w+ [01] \\w*");
            results.add(meaning(step, line.split(" ", -1)));
        }
        return results;
    }

    @Override
    public void close() throws IOException {
        process.destroyForcibly();
        Files.delete(program);
        Files.delete(directory);
    }

    /** What C's result, retry flags, error queue and bytes say together. */
    private static String meaning(Step step, String[] fields) {
        long result = Long.parseLong(fields[0]);
        boolean blocked = result <= 0 && !fields[1].equals("NONE");
        boolean error = fields[2].equals("1");
        String otherwise = blocked ? ScriptRunner.blocked(fields[1]) : ScriptRunner.FAILED;
        return switch (step.operation()) {
            case "read", "gets" -> {
                if (result > 0) {
                    yield (error ? ScriptRunner.FAILED + " after " : "") + fields[3];
                }
                yield result == 0 && !blocked && !error ? ScriptRunner.END : otherwise;
            }
            case "write", "puts" -> !error && result > 0 ? fields[0] : otherwise;
            case "pending", "wpending", "eof", "pop" -> fields[0];
            case "output", "digests" -> fields[3];
            default -> result > 0 ? ScriptRunner.DONE : otherwise;
        };
    }
}
