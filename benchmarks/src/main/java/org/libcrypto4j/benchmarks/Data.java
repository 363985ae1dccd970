package org.libcrypto4j.benchmarks;

import java.util.Base64;
import java.util.Random;

/** The same sizes and inputs as native/baseline. */
final class Data {
    static final int BLOCK = 64 * 1024;
    static final int SMALL = 64;
    static final int MESSAGE = 300;
    static final int READS_A_PASS = 8;

    private Data() {}

    static byte[] random(int length) {
        byte[] bytes = new byte[length];
        new Random(length).nextBytes(bytes);
        return bytes;
    }

    /** More than one pass reads, so that the end is never met; as base64, whole lines with no padding. */
    static byte[] source(String algorithm) {
        byte[] bytes = random(2 * READS_A_PASS * BLOCK / 48 * 48);
        return algorithm.equals("base64") ? wrapping().encode(bytes) : bytes;
    }

    static Base64.Encoder wrapping() {
        return Base64.getMimeEncoder(64, new byte[] {'\n'});
    }

    /** Fails a benchmark that did less than its work. */
    static int require(int count, int expected) {
        if (count != expected) {
            throw new IllegalStateException("Moved " + count + " bytes, not " + expected);
        }
        return count;
    }
}
