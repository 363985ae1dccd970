package org.libcrypto4j.pki;

import java.math.BigInteger;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.PemHeaders;

/** The key derivation that one load may still do. Each derivation is paid for before it starts. */
final class IterationBudget {
    static final long DEFAULT_LIMIT = 10_000_000;
    static final String PBES2 = "1.2.840.113549.1.5.13";

    private static final String PBKDF2 = "1.2.840.113549.1.5.12";
    private static final String PBMAC1 = "1.2.840.113549.1.5.14";
    private static final String SCRYPT = "1.3.6.1.4.1.11591.4.11";

    /** {@code EVP_MAX_MD_SIZE}. A longer key multiplies the work, and no cipher or MAC has a use for one. */
    private static final BigInteger MAX_KEY_LENGTH = BigInteger.valueOf(64);

    private final String source;
    private final long limit;
    private long spent;

    IterationBudget(String source, long limit) {
        this.source = source;
        this.limit = limit;
    }

    static long checkLimit(long limit) {
        if (limit <= 0) {
            throw new IllegalArgumentException("The iteration limit must be positive, not " + limit);
        }
        return limit;
    }

    /** Pays for the {@code AlgorithmIdentifier} of a password-based cipher or MAC. */
    void spendOn(Der algorithm) throws OpenSslException {
        String name = "an algorithm";
        try {
            String scheme = algorithm.child(0).oid();
            Der derivation = scheme.equals(PBES2) || scheme.equals(PBMAC1)
                    ? algorithm.child(1).child(0)
                    : algorithm;
            name = "the algorithm " + derivation.child(0).oid();
            spend(costOf(derivation));
        } catch (Der.MalformedException _) {
            throw new OpenSslException(
                    "It is protected by " + name + ", with parameters that are not read here", List.of());
        }
    }

    /** The parameters of every derivation that OpenSSL has for files open with the salt and the cost. */
    private static BigInteger costOf(Der derivation) {
        Der parameters = derivation.child(1);
        BigInteger cost = count(parameters.child(1));
        String function = derivation.child(0).oid();
        if (function.equals(SCRYPT)) {
            cost = cost.multiply(count(parameters.child(2))).multiply(count(parameters.child(3)));
        } else if (function.equals(PBKDF2)
                && Form.shape(parameters).startsWith("I", 2)
                && count(parameters.child(2)).compareTo(MAX_KEY_LENGTH) > 0) {
            throw new Der.MalformedException("it asks for a key that is longer than any cipher's");
        }
        return cost;
    }

    /** Pays for the {@code MacData} of a PKCS#12 file. */
    void spendOnMac(Der mac) throws OpenSslException {
        Der algorithm = mac.child(0).child(0);
        if (algorithm.child(0).oid().equals(PBMAC1)) {
            spendOn(algorithm);
        } else if (mac.head(3).size() == 3) {
            spend(count(mac.child(2)));
        }
    }

    /** Pays for the object that OpenSSL's decoders would read from this input, if it is an encrypted key. */
    void spendOnFirstObject(byte[] input) throws OpenSslException {
        spendOnKey(input);
        List<PemBlock> blocks;
        try {
            blocks = Bytes.containsAny(input, "-----BEGIN") ? StrictPem.scan(input, source, 1) : List.of();
        } catch (PkiFormatException _) {
            // The decoders will find no block either, and say why.
            return;
        }
        try {
            for (PemBlock block : blocks) {
                if (block.label().equals(Form.ENCRYPTED_PRIVATE_KEY.label)
                        && block.header(PemHeaders.DEK_INFO).isPresent()) {
                    throw new PkiFormatException(
                            source, "it is encrypted twice, which hides its cost from iterationLimit");
                }
                spendOnKey(block.sharedContent());
            }
        } finally {
            blocks.forEach(PemBlock::wipe);
        }
    }

    private void spendOnKey(byte[] der) throws OpenSslException {
        Der algorithm;
        try {
            Der key = Der.at(der, 0);
            algorithm = key.child(0);
            // OpenSSL also takes an identifier whose tag is in the long form.
            int opening = algorithm.child(0).tag();
            if (key.child(1).tag() == Der.BIT_STRING || (opening != Der.OID && opening != Der.LONG_TAG)) {
                return;
            }
        } catch (Der.MalformedException _) {
            return;
        }
        spendOn(algorithm);
    }

    private static BigInteger count(Der integer) {
        BigInteger count = integer.integer();
        // OpenSSL cuts a count to 32 bits, which can make a negative one huge.
        if (count.signum() < 0 || count.bitLength() >= Long.SIZE) {
            return BigInteger.valueOf(Long.MAX_VALUE);
        }
        return count;
    }

    private void spend(BigInteger cost) throws PkiFormatException {
        BigInteger total = cost.add(BigInteger.valueOf(spent));
        if (total.compareTo(BigInteger.valueOf(limit)) > 0) {
            throw new PkiFormatException(
                    source,
                    "it asks for " + total + " or more iterations of key derivation, and the limit is " + limit
                            + "; if you trust it, raise iterationLimit");
        }
        spent = total.longValueExact();
    }
}
