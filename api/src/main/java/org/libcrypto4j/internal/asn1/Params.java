package org.libcrypto4j.internal.asn1;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_INTEGER;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_OCTET_PTR;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_OCTET_STRING;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_REAL;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_UNMODIFIED;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_UNSIGNED_INTEGER;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_UTF8_PTR;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_UTF8_STRING;

import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.libcrypto4j.bindings.ossl_param_st;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;

/** Arrays of {@code OSSL_PARAM}. */
public final class Params {
    private Params() {}

    /** An array of one parameter: a {@code String}, an {@code Integer} or a {@code byte[]}. */
    public static MemorySegment of(Call call, String name, Object value) {
        MemorySegment array = ossl_param_st.allocateArray(2, call);
        ossl_param_st.key(array, call.string(Objects.requireNonNull(name)));
        ossl_param_st.return_size(array, OSSL_PARAM_UNMODIFIED());
        switch (value) {
            case String text ->
                set(
                        array,
                        OSSL_PARAM_UTF8_STRING(),
                        call.bytes(CStrings.withoutNul(text).getBytes(UTF_8)));
            case Integer number -> set(array, OSSL_PARAM_INTEGER(), call.allocateFrom(JAVA_INT, number));
            case byte[] bytes -> set(array, OSSL_PARAM_OCTET_STRING(), call.secret(bytes));
            default ->
                throw new IllegalArgumentException("A parameter is a String, an Integer or a byte[], not a "
                        + value.getClass().getName());
        }
        return array;
    }

    private static void set(MemorySegment parameter, int type, MemorySegment data) {
        ossl_param_st.data_type(parameter, type);
        ossl_param_st.data(parameter, data);
        ossl_param_st.data_size(parameter, data.byteSize());
    }

    /** The members of an array, which may be {@code NULL}, by name. */
    public static Map<String, MemorySegment> members(MemorySegment array) {
        Map<String, MemorySegment> members = new LinkedHashMap<>();
        for (long address = array.address(); address != 0; address += ossl_param_st.sizeof()) {
            MemorySegment member = MemorySegment.ofAddress(address).reinterpret(ossl_param_st.sizeof());
            if (ossl_param_st.key(member).address() == 0) {
                break;
            }
            members.put(CStrings.read(ossl_param_st.key(member)), member);
        }
        return members;
    }

    /** Copies a parameter's value into a {@code String}, a {@code BigInteger}, a {@code Double} or a {@code byte[]}. */
    public static Object value(MemorySegment parameter) {
        int type = ossl_param_st.data_type(parameter);
        MemorySegment data = ossl_param_st.data(parameter);
        if (data.address() != 0 && (type == OSSL_PARAM_UTF8_PTR() || type == OSSL_PARAM_OCTET_PTR())) {
            data = data.reinterpret(ADDRESS.byteSize()).get(ADDRESS, 0);
        }
        byte[] bytes = data.reinterpret(data.address() == 0 ? 0 : ossl_param_st.data_size(parameter))
                .toArray(JAVA_BYTE);
        if (type == OSSL_PARAM_UTF8_STRING() || type == OSSL_PARAM_UTF8_PTR()) {
            return new String(bytes, UTF_8);
        }
        if (type == OSSL_PARAM_INTEGER() || type == OSSL_PARAM_UNSIGNED_INTEGER()) {
            return integer(bytes, type == OSSL_PARAM_INTEGER());
        }
        if (type == OSSL_PARAM_REAL() && bytes.length == Double.BYTES) {
            return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder()).getDouble();
        }
        return bytes;
    }

    private static BigInteger integer(byte[] bytes, boolean signed) {
        if (ByteOrder.nativeOrder().equals(ByteOrder.LITTLE_ENDIAN)) {
            for (int low = 0, high = bytes.length - 1; low < high; low++, high--) {
                byte b = bytes[low];
                bytes[low] = bytes[high];
                bytes[high] = b;
            }
        }
        BigInteger value = signed && bytes.length > 0 ? new BigInteger(bytes) : new BigInteger(1, bytes);
        Arrays.fill(bytes, (byte) 0);
        return value;
    }
}
