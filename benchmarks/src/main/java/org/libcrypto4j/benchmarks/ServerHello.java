package org.libcrypto4j.benchmarks;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/** What a server has agreed to, read from the wire, so that no contender is taken at its word. */
record ServerHello(int suite, int group, boolean resumed) {
    private static final int AES_128_GCM_SHA256 = 0x1301;
    private static final int X25519 = 0x001d;
    private static final int KEY_SHARE = 51;
    private static final int PRE_SHARED_KEY = 41;

    /** The headers of the record and the message, the version and the random. */
    private static final int BEFORE_SESSION_ID = 5 + 4 + 2 + 32;

    /** {@code flight} starts with the server's first record. */
    static void require(ByteBuffer flight, boolean resumed) {
        ByteBuffer hello = flight.duplicate().clear().position(BEFORE_SESSION_ID);
        skip(hello, hello.get());
        int suite = hello.getChar();
        skip(hello, 1);
        Map<Integer, Integer> starts = new HashMap<>();
        for (int end = hello.getChar() + hello.position(); hello.position() < end; skip(hello, hello.getChar())) {
            int type = hello.getChar();
            starts.put(type, (int) hello.getChar(hello.position() + Character.BYTES));
        }
        ServerHello found =
                new ServerHello(suite, starts.getOrDefault(KEY_SHARE, 0), starts.containsKey(PRE_SHARED_KEY));
        ServerHello expected = new ServerHello(AES_128_GCM_SHA256, X25519, resumed);
        if (!found.equals(expected)) {
            throw new IllegalStateException(found + " is not " + expected);
        }
    }

    private static void skip(ByteBuffer buffer, int count) {
        buffer.position(buffer.position() + count);
    }
}
