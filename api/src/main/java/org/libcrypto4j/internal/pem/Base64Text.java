package org.libcrypto4j.internal.pem;

import java.io.Serial;
import java.util.Arrays;
import org.libcrypto4j.internal.asn1.Der;

/** Decodes base64 however it is wrapped, indented or quoted in a mail, and refuses everything else. */
public final class Base64Text {
    private static final String ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    private static final byte[] VALUES = new byte[256];

    static {
        for (int b = 0; b < VALUES.length; b++) {
            VALUES[b] = (byte) ALPHABET.indexOf(b);
        }
    }

    /** The message says what is wrong, and holds nothing of the text. */
    public static final class InvalidException extends Exception {
        @Serial
        private static final long serialVersionUID = 1;

        final int offset;

        InvalidException(String problem, int offset) {
            super(problem, null, false, false);
            this.offset = offset;
        }
    }

    private Base64Text() {}

    public static boolean isDigit(byte b) {
        return VALUES[b & 0xff] >= 0;
    }

    public static byte[] decode(byte[] text, int from, int to) throws InvalidException {
        byte[] buffer = new byte[(int) ((to - from) * 3L / 4)];
        try {
            return Arrays.copyOf(buffer, decode(text, from, to, buffer));
        } finally {
            Arrays.fill(buffer, (byte) 0);
        }
    }

    /** Decodes the digits of a range, less the first {@code skipped}, and passes over everything else. */
    public static byte[] decodeDigits(byte[] text, int from, int to, int skipped) {
        byte[] out = new byte[(int) ((to - from) * 3L / 4)];
        int length = 0;
        int bits = 0;
        int bitCount = -6 * skipped;
        for (int i = from; i < to; i++) {
            if (isDigit(text[i])) {
                bits = (bits << 6) | VALUES[text[i] & 0xff];
                bitCount += 6;
                if (bitCount >= 8) {
                    bitCount -= 8;
                    out[length++] = (byte) (bits >> bitCount);
                }
            }
        }
        return Bytes.shrink(out, length);
    }

    private static int decode(byte[] text, int from, int to, byte[] out) throws InvalidException {
        int length = 0;
        int bits = 0;
        int bitCount = 0;
        int padding = 0;
        for (int i = from; i < to; i++) {
            int value = VALUES[text[i] & 0xff];
            if (value >= 0 && padding == 0) {
                bits = (bits << 6) | value;
                bitCount += 6;
                if (bitCount >= 8) {
                    bitCount -= 8;
                    out[length++] = (byte) (bits >> bitCount);
                }
            } else if (value >= 0) {
                throw new InvalidException("data follows the base64 padding", i);
            } else if (text[i] == '=') {
                padding++;
            } else if (!Bytes.isSpace(text[i]) && !isMailQuote(text, i)) {
                throw new InvalidException(describe(text[i]) + " is not base64", i);
            }
        }
        // Lost padding looks like lost data, unless the content states its own length.
        if (bitCount == 6 || (padding != bitCount / 2 && !statesItsLength(out, length))) {
            throw new InvalidException("the base64 is cut short or has lost a character", to);
        }
        return length;
    }

    /** What is not base64 is no part of a key, so it may be shown. */
    private static String describe(byte stray) {
        return stray > ' ' && stray <= '~' ? "the character " + (char) stray : "a character";
    }

    private static boolean isMailQuote(byte[] text, int offset) {
        return text[offset] == '>' && (offset == 0 || Bytes.isSpace(text[offset - 1]) || text[offset - 1] == '>');
    }

    private static boolean statesItsLength(byte[] content, int length) {
        try {
            Der element = Der.at(content, 0);
            return element.tag() == Der.SEQUENCE && element.end() == length;
        } catch (Der.MalformedException _) {
            return false;
        }
    }
}
