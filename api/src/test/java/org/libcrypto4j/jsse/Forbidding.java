package org.libcrypto4j.jsse;

import java.security.AlgorithmConstraints;
import java.security.AlgorithmParameters;
import java.security.CryptoPrimitive;
import java.security.Key;
import java.security.PublicKey;
import java.util.Set;

/** Forbids one algorithm by its name, or one key. */
record Forbidding(String name, PublicKey key) implements AlgorithmConstraints {
    @Override
    public boolean permits(Set<CryptoPrimitive> primitives, String algorithm, AlgorithmParameters parameters) {
        return !algorithm.equals(name);
    }

    @Override
    public boolean permits(Set<CryptoPrimitive> primitives, Key other) {
        return !other.equals(key);
    }

    @Override
    public boolean permits(
            Set<CryptoPrimitive> primitives, String algorithm, Key other, AlgorithmParameters parameters) {
        return permits(primitives, algorithm, parameters) && permits(primitives, other);
    }
}
