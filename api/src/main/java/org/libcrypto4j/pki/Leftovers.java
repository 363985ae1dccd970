package org.libcrypto4j.pki;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.libcrypto4j.internal.pem.Base64Text;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.PemScanner.Prose;
import org.libcrypto4j.internal.pem.PemScanner.Scan;
import org.libcrypto4j.internal.pem.TextCleanup;

/** Makes sure that what lies beside PEM blocks is only prose: nothing that would load, or be named, if it stood alone. */
final class Leftovers {
    static final String MIXED = "it joins DER and PEM; convert the DER part to PEM first";

    private static final String BASE64 =
            "the text from here on has an object in base64 outside any block; give that value alone, or as a block";

    /** Shorter runs of base64 digits hold no object. */
    private static final int SHORTEST_RUN = 40;

    private Leftovers() {}

    /** {@code text} is {@code input} after its clean-up, which spoils binary data. */
    static void refuse(byte[] input, byte[] text, Scan scan, String source) throws PkiFormatException {
        if (!Bytes.isPlainText(input)) {
            refuseBinary(input, source);
        }
        boolean markupEndsLater = false;
        for (Prose part : scan.prose().reversed()) {
            byte[] narrow = TextCleanup.narrowed(text, part.from(), part.to());
            try {
                Optional<String> problem = inspect(
                        narrow,
                        markupEndsLater,
                        part.blocksBefore() == scan.blocks().size());
                if (problem.isPresent()) {
                    throw new PkiFormatException(source, part.line(), problem.get(), List.of());
                }
                markupEndsLater |= Bytes.containsAny(narrow, "</", "/>");
            } finally {
                Arrays.fill(narrow, (byte) 0);
            }
        }
    }

    private static void refuseBinary(byte[] input, String source) throws PkiFormatException {
        Optional<String> foreign = ForeignFormats.findBinary(input);
        if (foreign.isPresent()) {
            throw new PkiFormatException(source, besideBlocks(foreign.get()));
        }
        if (DerSearch.isAmongText(input) || ForeignFormats.hasCurve(input)) {
            throw new PkiFormatException(source, MIXED);
        }
    }

    private static Optional<String> inspect(byte[] prose, boolean markupEndsLater, boolean followsAllBlocks) {
        return ForeignFormats.findText(prose)
                .or(() -> ForeignFormats.findWholePage(prose, markupEndsLater))
                .or(() -> followsAllBlocks ? ForeignFormats.findOpenPage(prose) : Optional.empty())
                .map(Leftovers::besideBlocks)
                .or(() -> hasEncodedObject(prose) ? Optional.of(BASE64) : Optional.empty());
    }

    private static String besideBlocks(String description) {
        return "beside its PEM blocks is a part of another kind: " + description;
    }

    private static boolean hasEncodedObject(byte[] prose) {
        for (int from = 0, to; from < prose.length; from = to + 1) {
            to = from;
            while (to < prose.length
                    && (Base64Text.isDigit(prose[to]) || Bytes.isSpace(prose[to]) || prose[to] == '>')) {
                to++;
            }
            // Words may run into the base64, so where its groups of four begin is unknown.
            for (int skipped = 0; skipped < 4 && to - from > SHORTEST_RUN; skipped++) {
                byte[] decoded = Base64Text.decodeDigits(prose, from, to, skipped);
                try {
                    if (Bytes.containsAny(decoded, "-----BEGIN") || DerSearch.isAmongNoise(decoded)) {
                        return true;
                    }
                } finally {
                    Arrays.fill(decoded, (byte) 0);
                }
            }
        }
        return false;
    }
}
