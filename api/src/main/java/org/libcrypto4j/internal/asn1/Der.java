package org.libcrypto4j.internal.asn1;

import java.io.Serial;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;

/**
 * A view of one ASN.1 element, for telling structures apart and opening containers; OpenSSL parses what is in them.
 * It also reads BER, in which browsers and some libraries write PKCS#7 and PKCS#12.
 */
public final class Der {
    public static final int BOOLEAN = 0x01;
    public static final int INTEGER = 0x02;
    public static final int BIT_STRING = 0x03;
    public static final int OCTET_STRING = 0x04;
    public static final int OID = 0x06;
    public static final int ENUMERATED = 0x0a;
    public static final int UTC_TIME = 0x17;
    public static final int GENERALIZED_TIME = 0x18;
    public static final int LONG_TAG = 0x1f;
    public static final int SEQUENCE = 0x30;
    public static final int SET = 0x31;
    public static final int CONTEXT_0 = 0xa0;
    public static final int CONTEXT_1 = 0xa1;
    public static final int MAX_DEPTH = 32;

    private static final int CONSTRUCTED = 0x20;
    private static final int INDEFINITE = 0x80;
    private static final int MAX_OID_BYTES = 64;

    /** Unchecked, so that a walk reads as the structure does. The message never holds content. */
    public static final class MalformedException extends RuntimeException {
        @Serial
        private static final long serialVersionUID = 1;

        public MalformedException(String problem) {
            super(problem, null, false, false);
        }

        public OpenSslException checked() {
            return new OpenSslException("The DER data is damaged: " + getMessage(), List.of());
        }
    }

    private final byte[] bytes;
    private final int start;
    private final int contentStart;
    private final int contentEnd;
    private final int end;

    private Der(byte[] bytes, int start, int limit, int depth) {
        if (depth > MAX_DEPTH) {
            throw tooDeep();
        }
        if (limit - start < 2) {
            throw cutShort();
        }
        this.bytes = bytes;
        this.start = start;
        int position = afterTag(bytes, start, limit);
        int first = bytes[position++] & 0xff;
        if (first == INDEFINITE) {
            contentStart = position;
            while (limit - position < 2 || bytes[position] != 0 || bytes[position + 1] != 0) {
                position = new Der(bytes, position, limit, depth + 1).end;
            }
            contentEnd = position;
            end = position + 2;
            return;
        }
        long length = first < INDEFINITE ? first : 0;
        for (int count = first - INDEFINITE; count > 0; count--) {
            if (position == limit || length > limit) {
                throw cutShort();
            }
            length = (length << 8) | (bytes[position++] & 0xff);
        }
        if (length > limit - position) {
            throw cutShort();
        }
        contentStart = position;
        contentEnd = position + (int) length;
        end = contentEnd;
    }

    /** The offset of the length, which is before {@code limit}. */
    private static int afterTag(byte[] bytes, int start, int limit) {
        int position = start + 1;
        for (boolean more = (bytes[start] & LONG_TAG) == LONG_TAG; more; position++) {
            if (position + 1 == limit) {
                throw cutShort();
            }
            more = bytes[position] < 0;
        }
        return position;
    }

    /** The element that starts at {@code offset}, whatever follows it. */
    public static Der at(byte[] bytes, int offset) {
        return new Der(bytes, offset, bytes.length, 0);
    }

    /** The element that is all of {@code bytes}. */
    public static Der of(byte[] bytes) {
        Der element = at(bytes, 0);
        if (element.end != bytes.length) {
            throw new MalformedException((bytes.length - element.end) + " bytes follow its end");
        }
        return element;
    }

    /** The tag of a constructed, context-specific element. */
    public static int explicit(int number) {
        return CONTEXT_0 | number;
    }

    public static byte[] sequence(byte[]... elements) {
        return element(SEQUENCE, elements);
    }

    /** As {@link #element}, and wipes the parts. */
    public static byte[] wrap(int tag, byte[]... parts) {
        byte[] element = element(tag, parts);
        Arrays.stream(parts).forEach(part -> Arrays.fill(part, (byte) 0));
        return element;
    }

    /** Encodes an element whose content is {@code parts}, joined. */
    public static byte[] element(int tag, byte[]... parts) {
        int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
        int lengthBytes = length < INDEFINITE ? 0 : Integer.BYTES - Integer.numberOfLeadingZeros(length) / 8;
        ByteBuffer element = ByteBuffer.allocate(2 + lengthBytes + length);
        element.put((byte) tag).put((byte) (lengthBytes == 0 ? length : INDEFINITE + lengthBytes));
        for (int i = lengthBytes - 1; i >= 0; i--) {
            element.put((byte) (length >> (8 * i)));
        }
        Arrays.stream(parts).forEach(element::put);
        return element.array();
    }

    public static MalformedException tooDeep() {
        return new MalformedException("it is nested more than " + MAX_DEPTH + " deep");
    }

    private static MalformedException cutShort() {
        return new MalformedException("it is cut short");
    }

    public int tag() {
        return bytes[start] & 0xff;
    }

    /** The offset of the content in the array. */
    public int contentStart() {
        return contentStart;
    }

    /** The offset in the array at which this element ends. */
    public int end() {
        return end;
    }

    /** The elements inside this one, found one at a time. */
    public Iterable<Der> children() {
        return () -> Stream.iterate(childAt(contentStart), Objects::nonNull, child -> childAt(child.end))
                .iterator();
    }

    /** All the children at once, for a structure that is known to be small. */
    public List<Der> fields() {
        return head(Integer.MAX_VALUE);
    }

    /** The first children, at most {@code count}. */
    public List<Der> head(int count) {
        List<Der> head = new ArrayList<>();
        for (int position = contentStart; head.size() < count; ) {
            Der child = childAt(position);
            if (child == null) {
                break;
            }
            head.add(child);
            position = child.end;
        }
        return head;
    }

    public Der child(int index) {
        List<Der> head = head(index + 1);
        if (head.size() <= index) {
            throw new MalformedException("a field is missing");
        }
        return head.get(index);
    }

    private @Nullable Der childAt(int position) {
        return position == contentEnd || (tag() & CONSTRUCTED) == 0 ? null : new Der(bytes, position, contentEnd, 0);
    }

    /** A copy of the whole element. */
    public byte[] encoded() {
        return Arrays.copyOfRange(bytes, start, end);
    }

    /** A copy of the content that follows a child, unparsed. */
    public byte[] after(Der child) {
        return Arrays.copyOfRange(bytes, child.end, contentEnd);
    }

    public BigInteger integer() {
        if (tag() != INTEGER || contentEnd == contentStart) {
            throw new MalformedException("a number is missing");
        }
        return new BigInteger(bytes, contentStart, contentEnd - contentStart);
    }

    /** A copy of the value; the pieces of a BER string are joined. */
    public byte[] content() {
        byte[] joined = new byte[copyContent(null, 0, 0)];
        copyContent(joined, 0, 0);
        return joined;
    }

    private int copyContent(byte @Nullable [] target, int offset, int depth) {
        if ((tag() & CONSTRUCTED) == 0) {
            if (target != null) {
                System.arraycopy(bytes, contentStart, target, offset, contentEnd - contentStart);
            }
            return offset + contentEnd - contentStart;
        }
        if (depth > MAX_DEPTH) {
            throw tooDeep();
        }
        int next = offset;
        for (Der piece : children()) {
            next = piece.copyContent(target, next, depth + 1);
        }
        return next;
    }

    /** An object identifier in dotted form. */
    public String oid() {
        if (tag() != OID || contentEnd - contentStart > MAX_OID_BYTES) {
            throw new MalformedException("an object identifier is missing");
        }
        StringBuilder text = new StringBuilder();
        long arc = 0;
        for (int i = contentStart; i < contentEnd; i++) {
            arc = (arc << 7) | (bytes[i] & 0x7f);
            if (bytes[i] >= 0) {
                if (text.isEmpty()) {
                    long root = Math.min(arc / 40, 2);
                    text.append(root);
                    arc -= 40 * root;
                }
                text.append('.').append(arc);
                arc = 0;
            }
        }
        return text.toString();
    }
}
