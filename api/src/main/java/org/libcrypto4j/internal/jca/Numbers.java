package org.libcrypto4j.internal.jca;

import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.util.Arrays;
import org.libcrypto4j.internal.asn1.Der;

/** Numbers as keys and signatures encode them. */
final class Numbers {
    private Numbers() {}

    /** Exactly {@code width} bytes. */
    static byte[] bigEndian(BigInteger number, int width) {
        if (number.signum() < 0 || number.bitLength() > width * Byte.SIZE) {
            throw new IllegalArgumentException("A number is negative, or longer than " + width + " bytes");
        }
        byte[] signed = number.toByteArray();
        int length = Math.min(width, signed.length);
        byte[] bytes = new byte[width];
        System.arraycopy(signed, signed.length - length, bytes, width - length, length);
        Secrets.wipe(signed);
        return bytes;
    }

    static byte[] reversed(byte[] bytes) {
        byte[] reversed = new byte[bytes.length];
        for (int i = 0; i < bytes.length; i++) {
            reversed[i] = bytes[bytes.length - 1 - i];
        }
        return reversed;
    }

    /** A DER sequence of integers, none of them negative: OpenSSL would read that as another, positive one. */
    static byte[] sequence(BigInteger... numbers) {
        if (Arrays.stream(numbers).anyMatch(number -> number.signum() < 0)) {
            throw new IllegalArgumentException("A number is negative");
        }
        return Der.wrap(
                Der.SEQUENCE,
                Arrays.stream(numbers)
                        .map(number -> Der.wrap(Der.INTEGER, number.toByteArray()))
                        .toArray(byte[][]::new));
    }

    /** The DER of a dotted object identifier . */
    static byte[] oid(String dotted) {
        int[] arcs = Arrays.stream(dotted.split("\\.", -1))
                .mapToInt(Integer::parseInt)
                .toArray();
        arcs[1] += 40 * arcs[0];
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        for (int i = 1; i < arcs.length; i++) {
            for (int shift = 28; shift > 0; shift -= 7) {
                if (arcs[i] >> shift != 0) {
                    content.write((arcs[i] >> shift) | 0x80);
                }
            }
            content.write(arcs[i] & 0x7f);
        }
        return Der.element(Der.OID, content.toByteArray());
    }
}
