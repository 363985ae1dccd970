package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_sigalgs;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.AlgorithmConstraints;
import java.security.CryptoPrimitive;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.libcrypto4j.internal.Call;

/**
 * A TLS signature scheme.
 *
 * @param name the standard name
 * @param algorithm the JDK's signature algorithm
 * @param keyType what a key manager calls its keys
 * @param spelling how OpenSSL's lists name it
 */
record Scheme(int code, String name, String algorithm, String keyType, String spelling) {
    static final List<Scheme> ALL = List.of(
            new Scheme(0x0403, "ecdsa_secp256r1_sha256", "SHA256withECDSA", "EC"),
            new Scheme(0x0503, "ecdsa_secp384r1_sha384", "SHA384withECDSA", "EC"),
            new Scheme(0x0603, "ecdsa_secp521r1_sha512", "SHA512withECDSA", "EC"),
            new Scheme(0x081a, "ecdsa_brainpoolP256r1tls13_sha256", "SHA256withECDSA", "EC"),
            new Scheme(0x081b, "ecdsa_brainpoolP384r1tls13_sha384", "SHA384withECDSA", "EC"),
            new Scheme(0x081c, "ecdsa_brainpoolP512r1tls13_sha512", "SHA512withECDSA", "EC"),
            new Scheme(0x0807, "ed25519", "Ed25519", "EdDSA"),
            new Scheme(0x0808, "ed448", "Ed448", "EdDSA"),
            new Scheme(0x0804, "rsa_pss_rsae_sha256", "RSASSA-PSS", "RSA"),
            new Scheme(0x0805, "rsa_pss_rsae_sha384", "RSASSA-PSS", "RSA"),
            new Scheme(0x0806, "rsa_pss_rsae_sha512", "RSASSA-PSS", "RSA"),
            new Scheme(0x0809, "rsa_pss_pss_sha256", "RSASSA-PSS", "RSASSA-PSS"),
            new Scheme(0x080a, "rsa_pss_pss_sha384", "RSASSA-PSS", "RSASSA-PSS"),
            new Scheme(0x080b, "rsa_pss_pss_sha512", "RSASSA-PSS", "RSASSA-PSS"),
            new Scheme(0x0401, "rsa_pkcs1_sha256", "SHA256withRSA", "RSA"),
            new Scheme(0x0501, "rsa_pkcs1_sha384", "SHA384withRSA", "RSA"),
            new Scheme(0x0601, "rsa_pkcs1_sha512", "SHA512withRSA", "RSA"),
            new Scheme(0x0904, "mldsa44", "ML-DSA-44", "ML-DSA"),
            new Scheme(0x0905, "mldsa65", "ML-DSA-65", "ML-DSA"),
            new Scheme(0x0906, "mldsa87", "ML-DSA-87", "ML-DSA"),
            new Scheme(0x0402, "dsa_sha256", "SHA256withDSA", "DSA", "DSA+SHA256"),
            new Scheme(0x0303, "ecdsa_sha224", "SHA224withECDSA", "EC", "ECDSA+SHA224"),
            new Scheme(0x0301, "rsa_sha224", "SHA224withRSA", "RSA", "RSA+SHA224"),
            new Scheme(0x0203, "ecdsa_sha1", "SHA1withECDSA", "EC", "ECDSA+SHA1"),
            new Scheme(0x0201, "rsa_pkcs1_sha1", "SHA1withRSA", "RSA", "RSA+SHA1"));

    private static final Map<Integer, Scheme> BY_CODE =
            ALL.stream().collect(Collectors.toMap(Scheme::code, scheme -> scheme));

    private Scheme(int code, String name, String algorithm, String keyType) {
        this(code, name, algorithm, keyType, name);
    }

    /** Those of a list of two-byte codes that are known here, in its order. */
    static List<Scheme> decode(byte[] codes) {
        List<Scheme> schemes = new ArrayList<>();
        for (ByteBuffer list = ByteBuffer.wrap(codes); list.remaining() >= Character.BYTES; ) {
            Scheme scheme = BY_CODE.get((int) list.getChar());
            if (scheme != null) {
                schemes.add(scheme);
            }
        }
        return schemes;
    }

    /** What the peer has said that it accepts. */
    static List<Scheme> ofPeer(Call call, MemorySegment ssl) {
        int count = SSL_get_sigalgs(ssl, -1, NULL, NULL, NULL, NULL, NULL);
        MemorySegment codes = call.allocate(2L * count);
        for (int i = 0; i < count; i++) {
            SSL_get_sigalgs(ssl, i, NULL, NULL, NULL, codes.asSlice(2L * i + 1), codes.asSlice(2L * i));
        }
        return decode(codes.toArray(JAVA_BYTE));
    }

    static String[] algorithms(List<Scheme> schemes) {
        return schemes.stream().map(Scheme::algorithm).distinct().toArray(String[]::new);
    }

    boolean isPermitted(AlgorithmConstraints constraints) {
        return Stream.of(name, algorithm, keyType)
                .allMatch(each -> constraints.permits(EnumSet.of(CryptoPrimitive.SIGNATURE), each, null));
    }
}
