package org.libcrypto4j.internal.jca;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.security.InvalidKeyException;
import java.security.Key;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The bytes of secret keys. */
final class Secrets {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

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

    /** Whether its bytes cannot change. */
    static boolean isConstant(Key key) {
        return key.getClass() == SecretKeySpec.class;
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
        boolean isSame = one != null && other != null && areEqual(one, other);
        Stream.of(one, other).filter(Objects::nonNull).forEach(Secrets::wipe);
        return isSame;
    }

    /** As {@code MessageDigest.isEqual}, but a word at a time, which shows beside a short message. Lengths are no secret. */
    static boolean areEqual(byte[] one, byte[] other) {
        if (one.length != other.length) {
            return false;
        }
        long difference = 0;
        int i = 0;
        for (; i <= one.length - Long.BYTES; i += Long.BYTES) {
            difference |= (long) WORDS.get(one, i) ^ (long) WORDS.get(other, i);
        }
        for (; i < one.length; i++) {
            difference |= one[i] ^ other[i];
        }
        return difference == 0;
    }

    static void wipe(byte[] bytes) {
        Arrays.fill(bytes, (byte) 0);
    }
}
