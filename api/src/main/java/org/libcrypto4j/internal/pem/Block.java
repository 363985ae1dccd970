package org.libcrypto4j.internal.pem;

import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A decoded block, and the line on which it began. Whoever takes it wipes its content. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Block(String label, List<Map.Entry<String, String>> headers, byte[] content, int line) {
    public void wipe() {
        Arrays.fill(content, (byte) 0);
    }
}
