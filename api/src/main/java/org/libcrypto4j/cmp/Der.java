package org.libcrypto4j.cmp;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToIntBiFunction;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.internal.Call;

/** One element within DER that OpenSSL wrote, and the ways into and out of OpenSSL's ASN.1 types. */
final class Der {
    static final int BIT_STRING = 0x03;
    static final int SEQUENCE = 0x30;

    private static final int LONG_FORM = 0x80;

    /** A {@code d2i_*} function. */
    interface Decoder {
        MemorySegment decode(MemorySegment reuse, MemorySegment cursor, long length);
    }

    private final byte[] bytes;
    private final int start;
    private final int contentStart;
    private final int end;

    private Der(byte[] bytes, int start, int limit) throws CmpException {
        this.bytes = bytes;
        this.start = start;
        int first = start + 1 < limit ? bytes[start + 1] & 0xff : LONG_FORM;
        int lengthBytes = Math.max(0, first - LONG_FORM);
        contentStart = start + 2 + lengthBytes;
        requireDer(first != LONG_FORM && lengthBytes <= Integer.BYTES && contentStart <= limit);
        long length = lengthBytes == 0 ? first : new BigInteger(1, bytes, start + 2, lengthBytes).longValue();
        requireDer(length <= limit - contentStart);
        end = contentStart + (int) length;
    }

    static Der of(byte[] bytes) throws CmpException {
        return new Der(bytes, 0, bytes.length);
    }

    /** The tag of a constructed, context-specific element. */
    static int explicit(int number) {
        return 0xa0 | number;
    }

    static byte[] sequence(byte[]... elements) {
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        Arrays.stream(elements).forEach(content::writeBytes);
        return element(SEQUENCE, content.toByteArray());
    }

    static byte[] element(int tag, byte[] content) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(tag);
        if (content.length < LONG_FORM) {
            out.write(content.length);
        } else {
            int lengthBytes = Integer.BYTES - Integer.numberOfLeadingZeros(content.length) / Byte.SIZE;
            out.write(LONG_FORM | lengthBytes);
            for (int i = lengthBytes - 1; i >= 0; i--) {
                out.write(content.length >> (Byte.SIZE * i));
            }
        }
        out.writeBytes(content);
        return out.toByteArray();
    }

    /** The result of a {@code d2i_*} function, which the caller frees; {@code NULL} if it fails or leaves bytes over. */
    static MemorySegment decode(Call call, Decoder decoder, Consumer<MemorySegment> free, byte[] der) {
        MemorySegment input = call.bytes(der);
        MemorySegment cursor = call.allocateFrom(ADDRESS, input);
        MemorySegment object = decoder.decode(MemorySegment.NULL, cursor, der.length);
        if (object.address() != 0 && cursor.get(ADDRESS, 0).address() != input.address() + der.length) {
            free.accept(object);
            return MemorySegment.NULL;
        }
        return object;
    }

    /** The output of an {@code i2d_*} function. */
    static byte[] encode(Call call, ToIntBiFunction<MemorySegment, MemorySegment> encoder, MemorySegment object) {
        int length = encoder.applyAsInt(object, MemorySegment.NULL);
        call.require(length, "encode DER");
        MemorySegment der = call.allocate(length);
        call.require(encoder.applyAsInt(object, call.allocateFrom(ADDRESS, der)), "encode DER");
        return der.toArray(JAVA_BYTE);
    }

    int tag() {
        return bytes[start] & 0xff;
    }

    int contentStart() {
        return contentStart;
    }

    byte[] encoded() {
        return Arrays.copyOfRange(bytes, start, end);
    }

    byte[] content() {
        return Arrays.copyOfRange(bytes, contentStart, end);
    }

    Der first() throws CmpException {
        return new Der(bytes, contentStart, end);
    }

    /** The content that follows the first child, unparsed. */
    byte[] afterFirst() throws CmpException {
        return Arrays.copyOfRange(bytes, first().end, end);
    }

    List<Der> children() throws CmpException {
        List<Der> children = new ArrayList<>();
        for (int next = contentStart; next < end; next = children.getLast().end) {
            children.add(new Der(bytes, next, end));
        }
        return children;
    }

    private static void requireDer(boolean condition) throws CmpException {
        if (!condition) {
            throw new CmpException(Reason.INVALID_RESPONSE, "The server's response is not in DER");
        }
    }
}
