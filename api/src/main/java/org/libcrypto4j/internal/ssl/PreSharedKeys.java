package org.libcrypto4j.internal.ssl;

import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.function.Function;
import org.libcrypto4j.internal.CStrings;

/** Keys that stand in for certificates: a client's one, or a server's way to find each client's. */
public final class PreSharedKeys {
    /** OpenSSL's limits in the oldest release. */
    private static final int LONGEST_IDENTITY = 128;

    private static final int LONGEST_KEY = 256;

    private final String identity;
    private final Function<String, Optional<byte[]>> keys;

    private PreSharedKeys(String identity, Function<String, Optional<byte[]>> keys) {
        this.identity = identity;
        this.keys = keys;
    }

    public static PreSharedKeys ofClient(String identity, byte[] key) {
        int length = CStrings.withoutNul(identity).getBytes(StandardCharsets.UTF_8).length;
        if (length == 0 || length > LONGEST_IDENTITY) {
            throw new IllegalArgumentException("An identity has 1 to " + LONGEST_IDENTITY + " bytes, not " + length);
        }
        byte[] copy = requireKey(key).clone();
        return new PreSharedKeys(identity, _ -> Optional.of(copy));
    }

    public static PreSharedKeys ofServer(Function<String, Optional<byte[]>> keys) {
        return new PreSharedKeys("", keys);
    }

    /** Fills in a client's identity, and returns it. */
    String identify(MemorySegment room) {
        room.setString(0, identity);
        return identity;
    }

    /** Copies the key of an identity, and returns its length; 0 if there is none. */
    int fill(String asked, MemorySegment room) {
        Optional<byte[]> key = keys.apply(asked).map(PreSharedKeys::requireKey);
        key.ifPresent(bytes -> room.copyFrom(MemorySegment.ofArray(bytes)));
        return key.map(bytes -> bytes.length).orElse(0);
    }

    private static byte[] requireKey(byte[] key) {
        if (key.length == 0 || key.length > LONGEST_KEY) {
            throw new IllegalArgumentException("A shared key has 1 to " + LONGEST_KEY + " bytes, not " + key.length);
        }
        return key;
    }
}
