package org.libcrypto4j.pki;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import org.libcrypto4j.internal.asn1.Der;

/** Makes the JDK's keys from OpenSSL's encodings. */
final class JdkKeys {
    private JdkKeys() {}

    /** Wipes {@code pkcs8}. */
    static PrivateKey toPrivate(String algorithm, byte[] pkcs8) throws GeneralSecurityException {
        byte[] readable = algorithm.startsWith("ML-") ? withoutSeed(pkcs8) : pkcs8;
        try {
            return factory(algorithm).generatePrivate(new PKCS8EncodedKeySpec(readable));
        } finally {
            Arrays.fill(pkcs8, (byte) 0);
            Arrays.fill(readable, (byte) 0);
        }
    }

    static PublicKey toPublic(String algorithm, byte[] subjectPublicKeyInfo) throws GeneralSecurityException {
        return factory(algorithm).generatePublic(new X509EncodedKeySpec(subjectPublicKeyInfo));
    }

    private static KeyFactory factory(String algorithm) throws GeneralSecurityException {
        return KeyFactory.getInstance(algorithm.equals("RSA-PSS") ? "RSASSA-PSS" : algorithm);
    }

    /** OpenSSL writes an ML-DSA or ML-KEM key as its seed and its expansion; Java 25 reads only the expansion. */
    private static byte[] withoutSeed(byte[] pkcs8) {
        Der info = Der.of(pkcs8);
        byte[] key = info.child(2).content();
        try {
            if (key[0] != Der.SEQUENCE) {
                return pkcs8;
            }
            byte[] expanded = Der.wrap(Der.OCTET_STRING, Der.of(key).child(1).encoded());
            return Der.wrap(Der.SEQUENCE, info.child(0).encoded(), info.child(1).encoded(), expanded);
        } finally {
            Arrays.fill(key, (byte) 0);
        }
    }
}
