package org.libcrypto4j.testing;

import java.nio.charset.StandardCharsets;
import java.util.Random;

/** Test data. */
public final class Samples {
    private Samples() {}

    /** The same pseudo-random bytes for the same length. */
    public static byte[] random(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    public static byte[] utf8(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    public static String text(byte[] utf8) {
        return new String(utf8, StandardCharsets.UTF_8);
    }
}
