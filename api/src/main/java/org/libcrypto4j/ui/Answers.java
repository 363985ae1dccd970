package org.libcrypto4j.ui;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.CharConversionException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Moves answers out of C, leaving no copy that the caller cannot wipe. */
final class Answers {
    private Answers() {}

    static byte[] copy(MemorySegment pointer, int length) {
        return pointer.reinterpret(length).toArray(JAVA_BYTE);
    }

    /** The bytes of a C string; none for {@code NULL}. */
    static byte[] copy(MemorySegment pointer) {
        MemorySegment text = pointer.reinterpret(Integer.MAX_VALUE);
        int length = 0;
        while (pointer.address() != 0 && text.get(JAVA_BYTE, length) != 0) {
            length++;
        }
        return copy(pointer, length);
    }

    /** Decodes and wipes {@code utf8}. It never substitutes, which would make different passphrases one. */
    static char[] decode(byte[] utf8) {
        CharBuffer decoded = CharBuffer.allocate(utf8.length);
        try {
            if (StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(utf8), decoded, true)
                    .isError()) {
                throw new UncheckedIOException(new CharConversionException("The answer is not UTF-8"));
            }
            return Arrays.copyOf(decoded.array(), decoded.position());
        } finally {
            Arrays.fill(decoded.array(), '\0');
            Arrays.fill(utf8, (byte) 0);
        }
    }

    static void requireNoNul(byte[] answer) {
        for (byte b : answer) {
            if (b == 0) {
                throw new IllegalArgumentException("The answer has a NUL character, where C would cut it");
            }
        }
    }
}
