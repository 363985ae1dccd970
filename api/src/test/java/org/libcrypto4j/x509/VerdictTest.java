package org.libcrypto4j.x509;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.testing.Command;

/** Random PKIs with one defect each get the code and depth that {@code openssl verify} gives. */
class VerdictTest {
    private static final int SEEDS = 8;
    private static final Pattern ERROR = Pattern.compile("error \\d+ at \\d+ depth");

    @ParameterizedTest
    @EnumSource
    void agreesWithTheCommand(RandomPki.Defect defect, @TempDir Path directory) throws IOException {
        Random seeds = new Random(defect.name().hashCode());
        for (long seed : seeds.longs(SEEDS).toArray()) {
            RandomPki pki = new RandomPki(defect, seed);

            assertThat(ourVerdict(pki))
                    .as("seed %d with %s", seed, pki.options)
                    .isEqualTo(commandsVerdict(pki, directory))
                    .startsWith(defect.code == 0 ? "a chain of" : "error " + defect.code + " ");
        }
    }

    private static String ourVerdict(RandomPki pki) throws IOException {
        try (VerifiedChain chain = pki.verify()) {
            return "a chain of " + chain.certificates().size();
        } catch (InvalidChainException e) {
            return "error " + e.code() + " at " + e.depth() + " depth";
        }
    }

    private static String commandsVerdict(RandomPki pki, Path directory) {
        Command command = Command.openssl("verify", "-show_chain", "-no-CApath", "-no-CAstore")
                .with("-CAfile", Holder.write(directory, pki.trusted))
                .with(pki.options.toArray());
        if (!pki.untrusted.isEmpty()) {
            command.with("-untrusted", Holder.write(directory, pki.untrusted));
        }
        if (!pki.crls.isEmpty()) {
            command.with("-CRLfile", Holder.write(directory, pki.crls));
        }
        Command.Result result = command.input(pki.leaf().toPem()).run();
        if (result.exitCode() == 0) {
            return "a chain of "
                    + result.text()
                            .lines()
                            .filter(line -> line.startsWith("depth="))
                            .count();
        }
        return ERROR.matcher(result.errors())
                .results()
                .findFirst()
                .map(MatchResult::group)
                .orElse(result.errors());
    }
}
