package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.Jazzer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.internal.pem.TextCleanup;
import org.libcrypto4j.testing.Command;

@Tag("fuzz")
class PemTextFuzzTest {
    private static final int RUNS = Integer.getInteger("fuzz.runs", 4000);

    @Test
    void jazzerFindsNoFaultInTheTextCleanup(@TempDir Path directory) throws IOException {
        Path corpus = Files.createDirectory(directory.resolve("corpus"));
        String seed = """
                # note
                -----BEGIN EC KEY-----
                Proc-Type: 4,ENCRYPTED
                DEK-Info: DES-CBC,0123456789ABCDEF
                Note: a
                 b

                MAMCAQ+/
                QQ==
                -----END EC KEY-----
                """;
        List<String> lineEnds =
                List.of("\n", "\r\n", " ", "\\n", "\\u000a", "\\n\" +\n\"", "%0A", "&#10;", "<br>", "\u2028");
        for (int i = 0; i < lineEnds.size(); i++) {
            Files.writeString(corpus.resolve("text" + i), seed.replace("\n", lineEnds.get(i)));
        }
        Files.writeString(corpus.resolve("wide"), seed, UTF_16);
        Files.writeString(corpus.resolve("typeset"), seed.replace("-----", "\u2014\u2013"));

        Command.Result result = Command.java(Jazzer.class, "-XX:+EnableDynamicAgentLoading", "-XX:TieredStopAtLevel=1")
                .with(
                        "--target_class=" + PemTextFuzzer.class.getName(),
                        "--instrumentation_includes=org.libcrypto4j.pki.**:org.libcrypto4j.internal.pem.**:org.libcrypto4j.internal.asn1.**")
                .with("-seed=1", "-runs=" + RUNS, "-max_len=600", corpus)
                .in(directory)
                .succeed();

        assertThat(result.errors()).contains("Instrumented " + TextCleanup.class.getName(), "Done " + RUNS + " runs");
    }
}
