package org.libcrypto4j.internal.pem;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Turns UTF-16 and UTF-32, with or without a byte-order mark, into UTF-8. */
final class WideText {
    private static final List<Charset> CHARSETS = List.of(UTF_16LE, UTF_16BE, UTF_32LE, UTF_32BE);

    /** What two dashes look like in UTF-16 if they were saved in the other byte order, or as ASCII. */
    private static final String MISREAD_DASHES = "\u2d00\u2d2d";

    /** No language has this many characters in a row whose bytes are all ASCII text. */
    private static final int MISREAD_RUN = 10;

    /** The high byte of Japanese syllables, which is the digit 0, and so is no evidence either way. */
    private static final int KANA = 0x30;

    private WideText() {}

    /** Gives {@code text} itself if it is not wide, and otherwise a new array that is no longer. */
    static byte[] narrow(byte[] text) {
        if (!Bytes.containsAny(text, "\0")) {
            return text;
        }
        long nuls = IntStream.range(0, text.length).filter(i -> text[i] == 0).count();
        for (Charset charset : CHARSETS) {
            byte[] utf8 = nuls < text.length / 4 ? null : transcode(text, charset);
            if (utf8 != null) {
                return utf8;
            }
        }
        boolean isPartlyWide = Bytes.startsWith(text, 0, "\u00ff\u00fe")
                || Bytes.startsWith(text, 0, "\u00fe\u00ff")
                || Bytes.containsAny(text, "-\0-\0-", "-\0\0\0-\0\0\0-");
        return isPartlyWide ? dropPadding(text) : text;
    }

    /** Null unless all of the text is in this encoding, and most of it is ASCII. */
    private static byte @Nullable [] transcode(byte[] text, Charset charset) {
        CharBuffer decoded = CharBuffer.allocate(text.length / 2);
        try {
            boolean isWhole = charset.newDecoder()
                    .decode(ByteBuffer.wrap(text), decoded, true)
                    .isUnderflow();
            if (!isWhole || !isPlausible(decoded.flip())) {
                return null;
            }
            ByteBuffer utf8 = ByteBuffer.allocate(text.length);
            // With more than half of it ASCII, it fits.
            UTF_8.newEncoder().encode(decoded, utf8, true);
            return Bytes.shrink(utf8.array(), utf8.position());
        } finally {
            Arrays.fill(decoded.array(), '\0');
        }
    }

    private static boolean isPlausible(CharBuffer text) {
        return text.chars().noneMatch(c -> MISREAD_DASHES.indexOf(c) >= 0)
                && !hasMisreadAscii(text)
                && text.chars().filter(c -> c > 0 && c <= Byte.MAX_VALUE).count() > text.length() / 2;
    }

    private static boolean hasMisreadAscii(CharBuffer text) {
        int run = 0;
        for (int i = 0; i < text.length() && run < MISREAD_RUN; i++) {
            int high = text.charAt(i) >> Byte.SIZE;
            int low = text.charAt(i) & 0xff;
            if (high != KANA) {
                run = isText(high) && (low == 0 || isText(low)) ? run + 1 : 0;
            }
        }
        return run == MISREAD_RUN;
    }

    private static boolean isText(int b) {
        return Bytes.isSpace(b) || (b > ' ' && b <= '~');
    }

    /**
     * PEM is ASCII, which wide encodings only pad with NULs. Dropping those reads files that were joined from several
     * encodings, as PowerShell's {@code >>} makes them.
     */
    static byte[] dropPadding(byte[] text) {
        byte[] narrow = new byte[text.length];
        int length = 0;
        for (byte b : text) {
            if (b != 0 && b != (byte) 0xff && b != (byte) 0xfe) {
                narrow[length++] = b;
            }
        }
        return Bytes.shrink(narrow, length);
    }
}
