package org.libcrypto4j.jca;

/**
 * The input of the {@code SecretKeyFactory} named {@code SCRYPT}: RFC 7914, by {@code EVP_KDF_derive}. The factory
 * refuses numbers that OpenSSL does.
 */
public final class ScryptKeySpec extends PasswordKeySpec {
    private final int cost;
    private final int blockSize;
    private final int parallelism;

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
        super(password, salt, keyBits);
        this.cost = cost;
        this.blockSize = blockSize;
        this.parallelism = parallelism;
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
}
