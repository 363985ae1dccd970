package org.libcrypto4j.internal.jca;

import java.security.InvalidKeyException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.NamedParameterSpec;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.asn1.Der;

/** The kinds of key that the provider has services for. */
public enum KeyType {
    RSA("RSA", "RSA", "1.2.840.113549.1.1.1"),
    RSA_PSS("RSASSA-PSS", "RSASSA-PSS", "1.2.840.113549.1.1.10"),
    EC("EC", "EC", "1.2.840.10045.2.1"),
    ED25519("EdDSA", "Ed25519", "1.3.101.112"),
    ED448("EdDSA", "Ed448", "1.3.101.113"),
    X25519("XDH", "X25519", "1.3.101.110"),
    X448("XDH", "X448", "1.3.101.111"),
    ML_DSA_44("ML-DSA", "ML-DSA-44", "2.16.840.1.101.3.4.3.17"),
    ML_DSA_65("ML-DSA", "ML-DSA-65", "2.16.840.1.101.3.4.3.18"),
    ML_DSA_87("ML-DSA", "ML-DSA-87", "2.16.840.1.101.3.4.3.19"),
    ML_KEM_512("ML-KEM", "ML-KEM-512", "2.16.840.1.101.3.4.4.1"),
    ML_KEM_768("ML-KEM", "ML-KEM-768", "2.16.840.1.101.3.4.4.2"),
    ML_KEM_1024("ML-KEM", "ML-KEM-1024", "2.16.840.1.101.3.4.4.3");

    private final String family;
    private final String standardName;
    private final String oid;

    KeyType(String family, String standardName, String oid) {
        this.family = family;
        this.standardName = standardName;
        this.oid = oid;
    }

    /** What the JDK's keys of this type give as their algorithm. */
    public String family() {
        return family;
    }

    public String standardName() {
        return standardName;
    }

    /** A name that all of OpenSSL's providers know. */
    public String nativeName() {
        return this == RSA_PSS ? "RSA-PSS" : standardName;
    }

    @Override
    public String toString() {
        return standardName;
    }

    /** The one of {@code types} that an {@code AlgorithmIdentifier} names. */
    static KeyType identified(Der identifier, List<KeyType> types) throws InvalidKeyException {
        String oid = identifier.child(0).oid();
        return types.stream()
                .filter(type -> type.oid.equals(oid))
                .findFirst()
                .orElseThrow(() -> new InvalidKeyException("The key is of none of the types " + types));
    }

    public String oid() {
        return oid;
    }

    /** The one of {@code types} that a {@link NamedParameterSpec} names. */
    public static Optional<KeyType> named(@Nullable AlgorithmParameterSpec spec, List<KeyType> types) {
        return types.stream()
                .filter(type -> spec instanceof NamedParameterSpec named
                        && named.getName().equalsIgnoreCase(type.standardName))
                .findFirst();
    }
}
