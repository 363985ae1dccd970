package org.libcrypto4j.internal;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Optional;

/** Text between Java and C, always as UTF-8. */
public final class CStrings {
    private CStrings() {}

    /** The text at {@code pointer}, or the empty string for {@code NULL}. */
    public static String read(MemorySegment pointer) {
        return pointer.address() == 0 ? "" : pointer.reinterpret(Long.MAX_VALUE).getString(0);
    }

    public static Optional<String> readOptional(MemorySegment pointer) {
        return pointer.address() == 0 ? Optional.empty() : Optional.of(read(pointer));
    }

    /** Refuses text that C would cut short. */
    public static String withoutNul(String text) {
        int nul = text.indexOf('\0');
        if (nul >= 0) {
            throw new IllegalArgumentException("Text has a NUL character at index " + nul + ", where C would cut it");
        }
        return text;
    }

    /** Encodes a secret and leaves no other copy. The caller wipes the result. */
    public static byte[] encodeSecret(char[] secret) {
        ByteBuffer encoded = ByteBuffer.allocate(Math.multiplyExact(secret.length, 3));
        try {
            if (StandardCharsets.UTF_8
                    .newEncoder()
                    .encode(CharBuffer.wrap(secret), encoded, true)
                    .isError()) {
                throw new IllegalArgumentException("The secret is not valid Unicode: it has a lone surrogate");
            }
            return Arrays.copyOf(encoded.array(), encoded.position());
        } finally {
            Arrays.fill(encoded.array(), (byte) 0);
        }
    }
}
