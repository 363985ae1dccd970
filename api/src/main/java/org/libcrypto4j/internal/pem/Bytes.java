package org.libcrypto4j.internal.pem;

import java.util.Arrays;

/** Text that is kept as bytes, so that it can be wiped. Each char of a pattern stands for one byte. */
public final class Bytes {
    private static final byte DOS_END_OF_FILE = 0x1a;

    private Bytes() {}

    public static boolean startsWith(byte[] text, int offset, String pattern) {
        if (offset < 0 || pattern.length() > text.length - offset) {
            return false;
        }
        for (int i = 0; i < pattern.length(); i++) {
            if (text[offset + i] != (byte) pattern.charAt(i)) {
                return false;
            }
        }
        return true;
    }

    /** The first offset of {@code pattern} in the range, or -1. */
    public static int indexOf(byte[] text, int from, int to, String pattern) {
        byte first = (byte) pattern.charAt(0);
        for (int i = from; i <= to - pattern.length(); i++) {
            if (text[i] == first && startsWith(text, i, pattern)) {
                return i;
            }
        }
        return -1;
    }

    public static boolean containsAny(byte[] text, String... patterns) {
        return Arrays.stream(patterns).anyMatch(pattern -> indexOf(text, 0, text.length, pattern) >= 0);
    }

    public static int countLineEnds(byte[] text, int from, int to) {
        int count = 0;
        for (int i = from; i < to; i++) {
            count += text[i] == '\n' ? 1 : 0;
        }
        return count;
    }

    public static boolean isSpace(int b) {
        return b == ' ' || (b >= '\t' && b <= '\r');
    }

    /** Whether all is printable ASCII or white space. */
    public static boolean isPlainText(byte[] bytes) {
        for (byte b : bytes) {
            if (b < ' ' && !isSpace(b)) {
                return false;
            }
        }
        return true;
    }

    /** The first offset in the range that is not white space, or {@code to}. */
    public static int skipSpace(byte[] text, int from, int to) {
        int position = from;
        while (position < to && isSpace(text[position])) {
            position++;
        }
        return position;
    }

    /** Skips what editors and transfers leave after binary data. */
    public static int skipFiller(byte[] bytes, int from) {
        int position = from;
        while (position < bytes.length
                && (bytes[position] == 0 || bytes[position] == DOS_END_OF_FILE || isSpace(bytes[position]))) {
            position++;
        }
        return position;
    }

    /** The first {@code length} bytes. If that takes a copy, {@code buffer} is wiped. */
    public static byte[] shrink(byte[] buffer, int length) {
        if (length == buffer.length) {
            return buffer;
        }
        byte[] exact = Arrays.copyOf(buffer, length);
        Arrays.fill(buffer, (byte) 0);
        return exact;
    }

    @SuppressWarnings("ReferenceEquality") // Only the same array is no copy.
    public static void wipeCopy(byte[] copy, byte[] original) {
        if (copy != original) {
            Arrays.fill(copy, (byte) 0);
        }
    }
}
