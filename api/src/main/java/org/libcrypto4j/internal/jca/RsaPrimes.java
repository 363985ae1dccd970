package org.libcrypto4j.internal.jca;

import static java.math.BigInteger.ONE;
import static java.math.BigInteger.TWO;
import static java.math.BigInteger.ZERO;

import java.math.BigInteger;
import java.security.InvalidKeyException;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.security.spec.RSAPrivateKeySpec;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.libcrypto4j.internal.asn1.Der;

/**
 * The JDK has RSA keys of only a modulus and a private exponent, and encodes them with zeros for the rest. OpenSSL
 * cannot use those, so this finds the primes, by the method of NIST SP 800-56B, appendix C.
 */
final class RsaPrimes {
    private static final int[] USUAL_EXPONENTS = {65537, 3, 5, 7, 17, 35, 37, 41, 257};
    private static final int TRIES = 100;
    private static final int LONGEST = 16_384;

    private RsaPrimes() {}

    /** As PKCS#1. */
    static byte[] encode(RSAPrivateKeySpec key) {
        if (key instanceof RSAPrivateCrtKeySpec full) {
            return Numbers.sequence(
                    ZERO,
                    full.getModulus(),
                    full.getPublicExponent(),
                    full.getPrivateExponent(),
                    full.getPrimeP(),
                    full.getPrimeQ(),
                    full.getPrimeExponentP(),
                    full.getPrimeExponentQ(),
                    full.getCrtCoefficient());
        }
        return Numbers.sequence(ZERO, key.getModulus(), ZERO, key.getPrivateExponent(), ZERO, ZERO, ZERO, ZERO, ZERO);
    }

    /** New PKCS#8 if this is an RSA key that lacks some of its numbers. */
    static Optional<byte[]> complete(byte[] pkcs8) throws InvalidKeyException {
        Der info = Der.of(pkcs8);
        if (!List.of(KeyType.RSA.oid(), KeyType.RSA_PSS.oid())
                .contains(info.child(1).child(0).oid())) {
            return Optional.empty();
        }
        Der key = Der.at(pkcs8, info.child(2).contentStart());
        if (key.head(9).stream().skip(1).noneMatch(RsaPrimes::isZero)) {
            return Optional.empty();
        }
        BigInteger n = key.child(1).integer();
        BigInteger d = key.child(3).integer();
        if (n.compareTo(TWO) <= 0 || d.signum() <= 0 || Math.max(n.bitLength(), d.bitLength()) > LONGEST) {
            throw new InvalidKeyException("The RSA key's modulus or exponent is out of range");
        }
        BigInteger e = publicExponent(n, d, key.child(2).integer());
        BigInteger p = factor(n, d.multiply(e).subtract(ONE));
        BigInteger q = n.divide(p);
        if (!p.gcd(q).equals(ONE) || !p.isProbablePrime(1) || !q.isProbablePrime(1)) {
            throw new InvalidKeyException("The RSA key is not made of two primes");
        }
        byte[] full =
                Numbers.sequence(ZERO, n, e, d, p, q, d.mod(p.subtract(ONE)), d.mod(q.subtract(ONE)), q.modInverse(p));
        return Optional.of(Der.wrap(
                Der.SEQUENCE, info.child(0).encoded(), info.child(1).encoded(), Der.wrap(Der.OCTET_STRING, full)));
    }

    // By its length first, so that no copy of a secret is made.
    private static boolean isZero(Der number) {
        return number.end() - number.contentStart() == 1 && number.integer().signum() == 0;
    }

    private static BigInteger publicExponent(BigInteger n, BigInteger d, BigInteger stated) throws InvalidKeyException {
        BigInteger signed = TWO.modPow(d, n);
        return Stream.concat(Stream.of(stated), Arrays.stream(USUAL_EXPONENTS).mapToObj(BigInteger::valueOf))
                .filter(e -> e.compareTo(ONE) > 0
                        && e.compareTo(n) < 0
                        && signed.modPow(e, n).equals(TWO))
                .findFirst()
                .orElseThrow(() -> new InvalidKeyException("OpenSSL needs the RSA key's public exponent"));
    }

    /** {@code multiple} is one of the group's order. The larger prime is returned. */
    private static BigInteger factor(BigInteger n, BigInteger multiple) throws InvalidKeyException {
        int twos = multiple.getLowestSetBit();
        for (int base = 2; base < TRIES; base++) {
            BigInteger root = BigInteger.valueOf(base).modPow(multiple.shiftRight(twos), n);
            for (int i = 0; i < twos && !root.equals(ONE); i++) {
                BigInteger p = root.subtract(ONE).gcd(n);
                if (!p.equals(ONE)) {
                    return p.max(n.divide(p));
                }
                root = root.multiply(root).mod(n);
            }
        }
        throw new InvalidKeyException("The RSA key's modulus and exponent do not belong together");
    }
}
