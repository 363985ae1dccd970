package org.libcrypto4j.internal.jca;

import java.security.InvalidKeyException;
import java.security.Key;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The bytes of secret keys. */
final class Secrets {
    private Secrets() {}

    /** A copy, which the caller wipes. */
    static byte[] of(@Nullable Key key) throws InvalidKeyException {
        if (!(key instanceof SecretKey secret)) {
            throw new InvalidKeyException("A secret key is needed");
        }
        byte[] bytes = secret.isDestroyed() ? null : key.getEncoded();
        if (bytes == null) {
            throw new InvalidKeyException("The key has been destroyed, or cannot be exported from its provider");
        }
        return bytes;
    }

    /** Wipes {@code bytes}. */
    static SecretKey toKey(byte[] bytes, int from, int to, String algorithm) {
        try {
            return new SecretKeySpec(bytes, from, to - from, algorithm);
        } finally {
            wipe(bytes);
        }
    }

    static boolean haveOneEncoding(Key first, Key second) {
        byte[] one = first.getEncoded();
        byte[] other = second.getEncoded();
        boolean isSame = one != null && MessageDigest.isEqual(one, other);
        Stream.of(one, other).filter(Objects::nonNull).forEach(Secrets::wipe);
        return isSame;
    }

    static void wipe(byte[] bytes) {
        Arrays.fill(bytes, (byte) 0);
    }
}
