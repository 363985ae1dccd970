package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.kdf_h.EVP_KDF_CTX_new;
import static org.libcrypto4j.bindings.kdf_h.EVP_KDF_derive;
import static org.libcrypto4j.bindings.kdf_h.EVP_KDF_fetch;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_new_from_pkey;

import java.lang.foreign.MemorySegment;
import java.util.Map;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.kdf_h;
import org.libcrypto4j.bindings.ossl_param_st;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Params;
import org.libcrypto4j.internal.bio.MappedFiles;

/** What the operations inside a {@link Call} have in common. */
final class Operations {
    /** A C function that fills a buffer, and is told and tells its length through a {@code size_t *}. */
    @FunctionalInterface
    interface Producer {
        int fill(MemorySegment buffer, MemorySegment length);
    }

    private Operations() {}

    /** An {@code OSSL_PARAM} array of what {@link Params#of} takes. */
    static MemorySegment parameters(Call call, Map<String, ?> values) {
        MemorySegment array = ossl_param_st.allocateArray(values.size() + 1L, call);
        long offset = 0;
        for (Map.Entry<String, ?> value : values.entrySet()) {
            MemorySegment one = Params.of(call, value.getKey(), value.getValue());
            MemorySegment.copy(one, 0, array, offset, ossl_param_st.sizeof());
            offset += ossl_param_st.sizeof();
        }
        return array;
    }

    /** An {@code EVP_PKEY_CTX} that ends with the call. */
    static MemorySegment context(Call call, NativeKey key) throws OpenSslException {
        MemorySegment context = EVP_PKEY_CTX_new_from_pkey(key.library().segment(), key.use(call), NULL);
        return call.own(call.check(context, "use the key"), pki_h::EVP_PKEY_CTX_free);
    }

    /** The result of a function that gives at most {@code size} bytes. The native copy is wiped. */
    static byte[] output(Call call, int size, String action, Producer producer) throws OpenSslException {
        MemorySegment buffer = call.secret(size);
        MemorySegment length = call.allocateFrom(JAVA_LONG, size);
        call.check(producer.fill(buffer, length), action);
        return buffer.asSlice(0, length.get(JAVA_LONG, 0)).toArray(JAVA_BYTE);
    }

    /** Whether C may not be given its address in an ordinary call. */
    static boolean needsCopy(MemorySegment data) {
        return !data.isNative() || data.isMapped();
    }

    /** A native copy, wiped when the call ends. */
    static MemorySegment copy(Call call, MemorySegment data) {
        MemorySegment copy = call.secret(data.byteSize());
        MappedFiles.copy(data, copy, data.byteSize());
        return copy;
    }

    /** Runs a key derivation function, by {@code EVP_KDF_derive}. */
    static byte[] derive(LibraryContext library, String function, Map<String, ?> values, int length)
            throws OpenSslException {
        String action = "derive a key with " + function;
        return Call.get(call -> {
            MemorySegment kdf = call.own(
                    call.check(EVP_KDF_fetch(library.segment(), call.string(function), NULL), action),
                    kdf_h::EVP_KDF_free);
            MemorySegment context = call.own(call.check(EVP_KDF_CTX_new(kdf), action), kdf_h::EVP_KDF_CTX_free);
            return output(
                    call, length, action, (key, _) -> EVP_KDF_derive(context, key, length, parameters(call, values)));
        });
    }
}
