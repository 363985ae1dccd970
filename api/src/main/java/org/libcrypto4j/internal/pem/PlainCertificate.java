package org.libcrypto4j.internal.pem;

import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A certificate's block exactly as OpenSSL writes it, which every reader takes alike. A CA bundle is made of these, and
 * {@code PEM_read_bio} is slow.
 *
 * @param end the offset after the END line
 */
public record PlainCertificate(Block block, int end) {
    private static final String LABEL = "CERTIFICATE";
    private static final String BEGIN = "-----BEGIN " + LABEL + "-----\n";
    private static final String END = "-----END " + LABEL + "-----\n";
    private static final int WIDTH = 64;

    /** Null if the line that starts at {@code start} opens anything else. */
    public static @Nullable PlainCertificate at(byte[] text, int start, int line) {
        if ((start > 0 && text[start - 1] != '\n') || !Bytes.startsWith(text, start, BEGIN)) {
            return null;
        }
        int body = start + BEGIN.length();
        int last = body;
        while (text.length - last > WIDTH + 1
                && text[last + WIDTH] == '\n'
                && text[last] != '-'
                && text[last + WIDTH + 1] != '-') {
            last += WIDTH + 1;
        }
        int end = Bytes.indexOf(text, last, last + Math.min(WIDTH + 1, text.length - last), "\n") + 1;
        byte[] content = end > last + 1 && Bytes.startsWith(text, end, END) ? decode(text, body, end) : null;
        return content == null
                ? null
                : new PlainCertificate(new Block(LABEL, List.of(), content, line), end + END.length());
    }

    private static byte @Nullable [] decode(byte[] text, int from, int to) {
        byte[] digits = new byte[to - from - Math.ceilDiv(to - from, WIDTH + 1)];
        for (int done = 0, line = from; done < digits.length; done += WIDTH, line += WIDTH + 1) {
            System.arraycopy(text, line, digits, done, Math.min(WIDTH, digits.length - done));
        }
        try {
            return digits.length % 4 == 0 ? Base64.getDecoder().decode(digits) : null;
        } catch (IllegalArgumentException _) {
            return null;
        } finally {
            // The label may be wrong.
            Arrays.fill(digits, (byte) 0);
        }
    }
}
