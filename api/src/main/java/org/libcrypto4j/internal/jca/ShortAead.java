package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_clear_free;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_malloc;
import static org.libcrypto4j.bindings.crypto_h.OSSL_PARAM_OCTET_STRING;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.security.ProviderException;
import javax.crypto.AEADBadTagException;
import org.libcrypto4j.bindings.ossl_param_st;
import org.libcrypto4j.internal.Upcalls;

/**
 * Seals or opens one short message in a native block, on a context that has its key. Copying such a message costs less
 * than making segments for it, and a lasting {@code OSSL_PARAM} for the tag less than {@code EVP_CIPHER_CTX_ctrl}.
 * Its user holds the context's lock.
 */
final class ShortAead {
    /** For the nonce, the associated data and the message together. */
    private static final int ROOM = 2048;

    // The block begins with a list of one parameter. A message is placed to end where the tag begins.
    private static final long PARAMETER_NAME = 2 * ossl_param_st.sizeof();
    private static final long WRITTEN = PARAMETER_NAME + Integer.BYTES;
    private static final long NONCE = WRITTEN + Integer.BYTES;
    private static final long TAG = NONCE + ROOM;
    private static final long SIZE = TAG + AeadCipher.TAG;

    // With bare addresses, which have no scope to check.
    private static final MethodHandle INIT =
            link("EVP_CipherInit_ex2", JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_LONG);
    private static final MethodHandle UPDATE =
            link("EVP_CipherUpdate", JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT);
    private static final MethodHandle FINAL = link("EVP_CipherFinal_ex", JAVA_LONG, JAVA_LONG, JAVA_LONG);
    private static final MethodHandle GET_TAG = link("EVP_CIPHER_CTX_get_params", JAVA_LONG, JAVA_LONG);
    private static final MethodHandle SET_TAG = link("EVP_CIPHER_CTX_set_params", JAVA_LONG, JAVA_LONG);
    private static final int SAME_DIRECTION = -1;

    private final NativeState context;
    private final NativeState memory = new NativeState(made -> CRYPTO_clear_free(made, SIZE, NULL, 0));
    private final MemorySegment block;
    private final long address;

    ShortAead(NativeState context) {
        this.context = context;
        // First, so that no failure has to free the block, perhaps on a stack too full to link the function.
        memory.keep();
        memory.set(Evp.check("CRYPTO_malloc", CRYPTO_malloc(SIZE, NULL, 0)));
        address = memory.address();
        block = memory.pointer().reinterpret(SIZE).fill((byte) 0);
        block.setString(PARAMETER_NAME, "tag");
        ossl_param_st.key(block, block.asSlice(PARAMETER_NAME));
        ossl_param_st.data_type(block, OSSL_PARAM_OCTET_STRING());
        ossl_param_st.data(block, block.asSlice(TAG));
    }

    static boolean fits(int nonceLength, int associatedLength, int length) {
        return length >= 0 && (long) nonceLength + associatedLength + length <= ROOM;
    }

    /** Writes {@code length} bytes and the tag. */
    void seal(byte[] nonce, Pending associated, byte[] in, int offset, int length, int tagLength, byte[] out, int at) {
        try {
            MemorySegment.copy(in, offset, block, JAVA_BYTE, TAG - length, length);
            crypt(nonce, associated, length, tagLength);
            FINAL.invokeExact(context.address(), address + TAG, address + WRITTEN);
            GET_TAG.invokeExact(context.address(), address);
            MemorySegment.copy(block, JAVA_BYTE, TAG - length, out, at, length + tagLength);
        } catch (Throwable t) {
            wipe(length);
            throw Upcalls.rethrow(t);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Reads {@code length} bytes and the tag. It writes nothing unless they agree. */
    void open(byte[] nonce, Pending associated, byte[] in, int offset, int length, int tagLength, byte[] out, int at)
            throws AEADBadTagException {
        try {
            MemorySegment.copy(in, offset, block, JAVA_BYTE, TAG - length, length + tagLength);
            crypt(nonce, associated, length, tagLength);
            SET_TAG.invokeExact(context.address(), address);
            try {
                FINAL.invokeExact(context.address(), address + TAG, address + WRITTEN);
            } catch (ProviderException e) {
                throw CipherContext.badTag(e);
            }
            MemorySegment.copy(block, JAVA_BYTE, TAG - length, out, at, length);
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        } finally {
            wipe(length);
            Reference.reachabilityFence(this);
        }
    }

    private void crypt(byte[] nonce, Pending associated, int length, int tagLength) throws Throwable {
        ossl_param_st.data_size(block, tagLength);
        MemorySegment.copy(nonce, 0, block, JAVA_BYTE, NONCE, nonce.length);
        INIT.invokeExact(context.address(), 0L, 0L, address + NONCE, SAME_DIRECTION, 0L);
        if (!associated.isEmpty()) {
            MemorySegment data = associated.view();
            long start = NONCE + nonce.length;
            MemorySegment.copy(data, 0, block, start, data.byteSize());
            UPDATE.invokeExact(context.address(), 0L, address + WRITTEN, address + start, (int) data.byteSize());
        }
        if (length > 0) {
            long message = address + TAG - length;
            UPDATE.invokeExact(context.address(), message, address + WRITTEN, message, length);
            if (block.get(JAVA_INT, WRITTEN) != length) {
                throw new ProviderException("The cipher held back part of a message");
            }
        }
    }

    private void wipe(int length) {
        block.asSlice(TAG - length, length).fill((byte) 0);
    }

    private static MethodHandle link(String name, MemoryLayout... parameters) {
        return Evp.critical(name, FunctionDescriptor.of(JAVA_INT, parameters));
    }
}
