package org.libcrypto4j.pki;

import java.util.function.IntPredicate;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;

/** Finds DER among other bytes, in time linear in their length. */
final class DerSearch {
    /** How far down the first number or identifier of a structure lies, at most. */
    private static final int OPENING_DEPTH = 6;

    /** Keeps the search linear. Text has none, and random bytes have one in 30,000. */
    private static final int MAX_FALSE_OPENINGS = 1000;

    /** Anything smaller turns up in random bytes by chance. An Ed25519 public key is larger. */
    private static final int SMALLEST_OBJECT = 32;

    private static final int FEWEST_ELEMENTS = 6;

    private DerSearch() {}

    /** Whether a sound structure starts here. None does in text, since the tags inside it are control characters. */
    static boolean isStructure(byte[] bytes, int offset) {
        return opensDer(bytes, offset) && countElements(bytes, offset) > 1;
    }

    /** A long object at the start of a line counts even if it is cut short. */
    static boolean isAmongText(byte[] text) {
        return anyOpening(
                text,
                offset -> Bytes.startsWith(text, offset - 1, "\n0\u0082")
                        || Bytes.startsWith(text, offset - 1, "-0\u0082")
                        || isStructure(text, offset));
    }

    /** A certificate's opening is too long for chance, and counts even if it is cut short. */
    static boolean isAmongNoise(byte[] noise) {
        return anyOpening(
                noise,
                offset -> (Bytes.startsWith(noise, offset, "0\u0082")
                                && Bytes.startsWith(noise, offset + 8, "\u00a0\3\2\1"))
                        || isObject(noise, offset));
    }

    private static boolean isObject(byte[] bytes, int offset) {
        try {
            Der element = Der.at(bytes, offset);
            return element.end() - offset > SMALLEST_OBJECT
                    && (Form.of(element).isPresent() || countElements(element, OPENING_DEPTH) >= FEWEST_ELEMENTS);
        } catch (Der.MalformedException _) {
            return false;
        }
    }

    private static boolean anyOpening(byte[] bytes, IntPredicate accepts) {
        int openings = 0;
        for (int i = 0; i < bytes.length; i++) {
            if (bytes[i] == Der.SEQUENCE
                    && opensDer(bytes, i)
                    && (++openings > MAX_FALSE_OPENINGS || accepts.test(i))) {
                return true;
            }
        }
        return false;
    }

    /** 0 if the structure is not sound. */
    private static int countElements(byte[] bytes, int offset) {
        try {
            return countElements(Der.at(bytes, offset), OPENING_DEPTH);
        } catch (Der.MalformedException _) {
            return 0;
        }
    }

    private static int countElements(Der element, int depth) {
        int count = 1;
        for (Der child : element.children()) {
            count += depth == 0 ? 1 : countElements(child, depth - 1);
        }
        return count;
    }

    /** SEQUENCEs, then a number or an identifier, whose tags are control characters. */
    private static boolean opensDer(byte[] bytes, int start) {
        int position = start;
        for (int depth = 0;
                depth < OPENING_DEPTH && position < bytes.length - 1 && bytes[position] == Der.SEQUENCE;
                depth++) {
            byte length = bytes[position + 1];
            position += 2 + (length < 0 ? length & 0x7f : 0);
        }
        return Bytes.startsWith(bytes, position, "\2")
                || Bytes.startsWith(bytes, position, "\6")
                || Bytes.startsWith(bytes, position, "\n\1")
                || Bytes.startsWith(bytes, position, "\u00a0\3");
    }
}
