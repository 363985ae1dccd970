package org.libcrypto4j.pki;

import java.math.BigInteger;
import java.util.List;
import org.libcrypto4j.internal.asn1.Der;

/** Tells apart the forms that are nothing but two to four integers, by how the numbers are related. */
final class Numbers {
    private static final BigInteger USUAL_EXPONENT = BigInteger.valueOf(65_537);

    /** Arithmetic on longer numbers would let a small file take long. */
    private static final int MAX_PRIME_BITS = 4096;

    private static final int MAX_DIVIDEND_BITS = 32_768;

    /** PKCS#3's optional third field is a length in bits. */
    private static final int MAX_LENGTH_BITS = 16;

    private Numbers() {}

    static Form formOf(List<Der> fields) {
        List<BigInteger> numbers =
                fields.stream().map(field -> new BigInteger(1, field.content())).toList();
        return switch (numbers.size()) {
            case 2 -> isGroup(numbers.get(0), numbers.get(1)) ? Form.DH_PARAMETERS : Form.RSA_PUBLIC_KEY;
            case 3 -> ofThree(numbers.get(0), numbers.get(1), numbers.get(2));
            // DSA has y, p, q, g; X9.42 has p, g, q, j.
            default -> isOrder(numbers.get(2), numbers.get(1)) ? Form.DSA_PUBLIC_KEY : Form.DHX_PARAMETERS;
        };
    }

    /** DSA has p, q, g; X9.42 has p, g, q. */
    private static Form ofThree(BigInteger prime, BigInteger second, BigInteger third) {
        if (third.bitLength() <= MAX_LENGTH_BITS
                && (second.bitLength() <= MAX_LENGTH_BITS || !isOrder(second, prime))) {
            return Form.DH_PARAMETERS;
        }
        return isOrder(third, prime) && third.bitLength() > MAX_LENGTH_BITS ? Form.DHX_PARAMETERS : Form.DSA_PARAMETERS;
    }

    /** RSA has a product and an odd exponent; DH has a prime and a generator. */
    private static boolean isGroup(BigInteger modulus, BigInteger second) {
        if (!second.testBit(0) || second.equals(USUAL_EXPONENT) || !modulus.testBit(0)) {
            return !second.testBit(0);
        }
        if (modulus.bitLength() > MAX_PRIME_BITS) {
            return second.equals(BigInteger.valueOf(5)) || second.bitLength() > Long.SIZE;
        }
        return BigInteger.TWO.modPow(modulus.subtract(BigInteger.ONE), modulus).equals(BigInteger.ONE);
    }

    /** Whether the field of that prime has a subgroup of this order. */
    private static boolean isOrder(BigInteger order, BigInteger prime) {
        return order.signum() > 0
                && prime.bitLength() <= MAX_DIVIDEND_BITS
                && prime.mod(order).equals(BigInteger.ONE);
    }
}
