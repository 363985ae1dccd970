package org.libcrypto4j.jca;

/**
 * The input of the {@code SecretKeyFactory}s named {@code Argon2id}, {@code Argon2i} and {@code Argon2d}: RFC 9106, by
 * {@code EVP_KDF_derive}, from OpenSSL 3.2. The factory refuses numbers that OpenSSL does.
 */
public final class Argon2KeySpec extends PasswordKeySpec {
    private final int iterations;
    private final int memoryKiB;
    private final int parallelism;

    /**
     * Creates a specification, with copies of the arrays.
     *
     * @param password the password, which is used as UTF-8
     * @param salt at least 8 bytes
     * @param iterations t, the number of passes
     * @param memoryKiB m, the memory in units of 1,024 bytes
     * @param parallelism p, the number of lanes; one thread computes them all
     * @param keyBits the length of the key, in bits as for a {@code PBEKeySpec}
     */
    public Argon2KeySpec(char[] password, byte[] salt, int iterations, int memoryKiB, int parallelism, int keyBits) {
        super(password, salt, keyBits);
        this.iterations = iterations;
        this.memoryKiB = memoryKiB;
        this.parallelism = parallelism;
    }

    /** {@return t} */
    public int iterations() {
        return iterations;
    }

    /** {@return m, in units of 1,024 bytes} */
    public int memoryKiB() {
        return memoryKiB;
    }

    /** {@return p} */
    public int parallelism() {
        return parallelism;
    }
}
