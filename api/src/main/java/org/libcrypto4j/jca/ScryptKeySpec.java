package org.libcrypto4j.jca;

import java.security.spec.KeySpec;

/**
 * The input of the {@code SecretKeyFactory} named {@code SCRYPT}: RFC 7914, by {@code EVP_KDF_derive}. The factory
 * refuses numbers that OpenSSL does.
 */
public final class ScryptKeySpec implements KeySpec {
    private final Password password;
    private final byte[] salt;
    private final int cost;
    private final int blockSize;
    private final int parallelism;
    private final int keyBits;

    /**
     * Creates a specification, with copies of the arrays.
     *
     * @param password the password, which is used as UTF-8
     * @param salt the salt
     * @param cost N, a power of two
     * @param blockSize r
     * @param parallelism p
     * @param keyBits the length of the key, in bits as for a {@code PBEKeySpec}
     */
    public ScryptKeySpec(char[] password, byte[] salt, int cost, int blockSize, int parallelism, int keyBits) {
        this.password = new Password(password);
        this.salt = salt.clone();
        this.cost = cost;
        this.blockSize = blockSize;
        this.parallelism = parallelism;
        this.keyBits = keyBits;
    }

    /** {@return a copy of the password, which the caller wipes} */
    public char[] password() {
        return password.copy();
    }

    /** Wipes the password. Any use of it then throws {@link IllegalStateException}. */
    public void clearPassword() {
        password.clear();
    }

    /** {@return a copy of the salt} */
    public byte[] salt() {
        return salt.clone();
    }

    /** {@return N} */
    public int cost() {
        return cost;
    }

    /** {@return r} */
    public int blockSize() {
        return blockSize;
    }

    /** {@return p} */
    public int parallelism() {
        return parallelism;
    }

    /** {@return the length of the key in bits} */
    public int keyBits() {
        return keyBits;
    }
}
