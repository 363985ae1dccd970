package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.pem.TextCleanup;

/** The Jazzer target for the text clean-up and the scanner, which are ours and not OpenSSL's. */
public final class PemTextFuzzer {
    private PemTextFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws OpenSslException {
        byte[] original = input.clone();
        require(TextCleanup.clean(input).length <= 3L * input.length, "the clean-up at most triples");
        require(!ForeignFormats.describe(input).isEmpty(), "every input has a description");
        require(
                Form.ofWhole(input).isEmpty() || Form.ofFirst(input).isPresent(),
                "a whole element is also a first one");
        for (PemBlock block : blocksOrNone(input)) {
            // Only a label that itself looks like an escape may read differently the second time.
            if (block.label().chars().allMatch(c -> c == ' ' || Character.isLetterOrDigit(c))) {
                requireRoundTrip(PemBlock.of(block.label(), block.content()), UTF_8);
            }
        }
        requireRoundTrip(PemBlock.of("ANY DATA", input), input.length % 2 == 0 ? UTF_16 : UTF_8);
        require(Arrays.equals(input, original), "the input is left as it was");
    }

    private static List<PemBlock> blocksOrNone(byte[] input) throws OpenSslException {
        try {
            return PemText.blocks(input, "the input", false);
        } catch (PkiFormatException _) {
            return List.of();
        }
    }

    private static void requireRoundTrip(PemBlock block, Charset charset) throws OpenSslException {
        byte[] saved = new String(block.toPem(), UTF_8).replace("\n", "\\r\\n").getBytes(charset);
        require(PemText.blocks(saved, "the input", false).equals(List.of(block)), "a block survives being escaped");
    }

    private static void require(boolean condition, String rule) {
        if (!condition) {
            throw new AssertionError("Broken rule: " + rule);
        }
    }
}
