package org.libcrypto4j.pki;

import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_set_utf8_string_param;

import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import java.util.function.BiFunction;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Der;

/** Makes the JDK's keys from OpenSSL's encodings. */
final class JdkKeys {
    @FunctionalInterface
    private interface Conversion<T> {
        T apply(KeyFactory factory, byte[] der) throws InvalidKeySpecException;
    }

    private JdkKeys() {}

    /** Wipes {@code pkcs8}. */
    static PrivateKey toPrivate(String algorithm, byte[] pkcs8, LibraryContext context)
            throws GeneralSecurityException, OpenSslException {
        byte[] readable = algorithm.startsWith("ML-") ? withoutSeed(pkcs8) : pkcs8;
        try {
            return convert(
                    algorithm,
                    readable,
                    context,
                    (factory, der) -> factory.generatePrivate(new PKCS8EncodedKeySpec(der)),
                    OtherCurveKey.Private::new);
        } finally {
            Arrays.fill(pkcs8, (byte) 0);
            Arrays.fill(readable, (byte) 0);
        }
    }

    static PublicKey toPublic(String algorithm, byte[] subjectPublicKeyInfo, LibraryContext context)
            throws GeneralSecurityException, OpenSslException {
        return convert(
                algorithm,
                subjectPublicKeyInfo,
                context,
                (factory, der) -> factory.generatePublic(new X509EncodedKeySpec(der)),
                OtherCurveKey.Public::new);
    }

    private static <T> T convert(
            String algorithm,
            byte[] der,
            LibraryContext context,
            Conversion<T> conversion,
            BiFunction<byte[], byte[], T> onOtherCurve)
            throws GeneralSecurityException, OpenSslException {
        KeyFactory factory = factory(algorithm);
        try {
            return conversion.apply(factory, der);
        } catch (InvalidKeySpecException e) {
            try (Key copy = Key.fromDer(der, context)) {
                if (!factory.getAlgorithm().equals("EC") || copy.group().isEmpty()) {
                    throw e;
                }
                // OpenSSL writes a key as it was read; the JDK knows curves only by name, and points only uncompressed.
                set(copy, "encoding", "named_curve");
                set(copy, "point-format", "uncompressed");
                byte[] plain = copy.toDer();
                try {
                    return conversion.apply(factory, plain);
                } catch (InvalidKeySpecException unknownCurve) {
                    return onOtherCurve.apply(plain, explicitParameters(copy));
                } finally {
                    Arrays.fill(plain, (byte) 0);
                }
            }
        }
    }

    private static byte[] explicitParameters(Key copy) throws OpenSslException {
        set(copy, "encoding", "explicit");
        return Der.of(copy.publicDer()).child(0).child(1).encoded();
    }

    private static void set(Key key, String name, String value) throws OpenSslException {
        Call.run(call -> call.check(
                EVP_PKEY_set_utf8_string_param(call.use(key), call.string(name), call.string(value)),
                "set the key's " + name));
    }

    private static KeyFactory factory(String algorithm) throws GeneralSecurityException {
        return KeyFactory.getInstance(
                switch (algorithm) {
                    case "RSA-PSS" -> "RSASSA-PSS";
                    case "SM2" -> "EC";
                    default -> algorithm;
                });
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
