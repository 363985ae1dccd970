package org.libcrypto4j.pki;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.pem.Base64Text;
import org.libcrypto4j.internal.pem.Block;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.DamagedTextException;
import org.libcrypto4j.internal.pem.PemScanner;
import org.libcrypto4j.internal.pem.TextCleanup;

/** Finds what a text holds: PEM blocks, or base64 with nothing around it. */
final class PemText {
    private PemText() {}

    /** The PEM blocks of a text, which may be none. */
    static List<PemBlock> blocks(byte[] input, String source, boolean strict) throws OpenSslException {
        byte[] text = strict ? input : TextCleanup.clean(input);
        try {
            return strict ? StrictPem.scan(text, source, Integer.MAX_VALUE) : scan(input, text, source);
        } finally {
            Bytes.wipeCopy(text, input);
        }
    }

    /** As {@link #blocks}, but at least one, and bare base64 gets the label of its content. */
    static List<PemBlock> requireBlocks(byte[] input, String source, boolean strict) throws OpenSslException {
        List<PemBlock> blocks = blocks(input, source, strict);
        Optional<byte[]> bare = blocks.isEmpty() && !strict ? decodeBare(input) : Optional.empty();
        if (bare.isPresent()) {
            byte[] decoded = bare.get();
            try {
                blocks = Form.isDer(decoded) ? List.of(PemBlock.fromDer(decoded)) : blocks(decoded, source, false);
            } finally {
                Arrays.fill(decoded, (byte) 0);
            }
        }
        if (blocks.isEmpty()) {
            throw new PkiFormatException(
                    source, Form.ofFirst(input).isPresent() ? "it is DER, not PEM" : ForeignFormats.describe(input));
        }
        return List.copyOf(blocks);
    }

    /**
     * Decodes the body of a block without its BEGIN and END lines, or a whole file as the value of a Kubernetes secret
     * holds it. The caller wipes the result.
     */
    static Optional<byte[]> decodeBare(byte[] input) {
        byte[] text = TextCleanup.clean(input);
        try {
            byte[] decoded = Base64Text.decode(text, 0, text.length);
            if (Form.isDer(decoded) || Bytes.containsAny(decoded, "-----BEGIN")) {
                return Optional.of(decoded);
            }
            Arrays.fill(decoded, (byte) 0);
            return Optional.empty();
        } catch (Base64Text.InvalidException _) {
            return Optional.empty();
        } finally {
            Bytes.wipeCopy(text, input);
        }
    }

    private static List<PemBlock> scan(byte[] input, byte[] text, String source) throws PkiFormatException {
        PemScanner.Scan scan;
        try {
            scan = PemScanner.scan(text);
        } catch (DamagedTextException e) {
            throw ForeignFormats.describeWrapping(text)
                    .or(() -> ForeignFormats.describeWrapping(input))
                    .map(what -> new PkiFormatException(source, what))
                    .orElseGet(
                            () -> new PkiFormatException(source, e.line(), String.valueOf(e.getMessage()), List.of()));
        }
        try {
            if (!scan.blocks().isEmpty()) {
                Leftovers.refuse(input, text, scan, source);
            }
            return scan.blocks().stream().map(PemBlock::new).toList();
        } catch (PkiFormatException e) {
            scan.blocks().forEach(Block::wipe);
            throw e;
        }
    }
}
