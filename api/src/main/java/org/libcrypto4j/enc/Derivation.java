package org.libcrypto4j.enc;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.evp_h.EVP_BytesToKey;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_iv_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_key_length;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_FLAG_XOF;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get_flags;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_get_size;
import static org.libcrypto4j.bindings.kdf_h.OSSL_PARAM_construct_int;
import static org.libcrypto4j.bindings.kdf_h.OSSL_PARAM_construct_octet_string;
import static org.libcrypto4j.bindings.kdf_h.OSSL_PARAM_construct_utf8_string;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.util.Arrays;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.kdf_h;
import org.libcrypto4j.bindings.ossl_param_st;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;

/** How a passphrase and a salt become a key and an IV. No iterations means the legacy way. */
record Derivation(String digest, int iterations) {
    /** What a derivation gives; closing wipes it. */
    @SuppressWarnings("ArrayRecordComponent") // Only arrays can be wiped.
    record Keys(byte[] key, byte[] iv) implements AutoCloseable {
        @Override
        public void close() {
            Arrays.fill(key, (byte) 0);
            Arrays.fill(iv, (byte) 0);
        }
    }

    static Derivation legacy(String digest) {
        return new Derivation(digest, 0);
    }

    boolean isLegacy() {
        return iterations == 0;
    }

    /** An empty salt is none. The legacy derivation reads 8 bytes of any other. */
    Keys derive(LibraryContext context, String cipherName, byte[] passphrase, byte[] salt) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment cipher = Algorithms.cipher(call, context, cipherName);
            MemorySegment algorithm = Algorithms.digest(call, context, digest);
            // With a digest of no length, EVP_BytesToKey would never return.
            if (EVP_MD_get_size(algorithm) <= 0 || (EVP_MD_get_flags(algorithm) & EVP_MD_FLAG_XOF()) != 0) {
                throw new IllegalArgumentException(digest + " has no fixed length, and cannot derive a key");
            }
            int keyLength = EVP_CIPHER_get_key_length(cipher);
            if (keyLength <= 0) {
                throw new IllegalArgumentException(cipherName + " takes no key, and would not encrypt");
            }
            MemorySegment both = call.secret((long) keyLength + EVP_CIPHER_get_iv_length(cipher));
            MemorySegment iv = both.asSlice(keyLength);
            MemorySegment secret = call.secret(passphrase);
            if (isLegacy()) {
                MemorySegment saltOrNull = salt.length == 0 ? NULL : call.bytes(salt);
                call.check(
                        EVP_BytesToKey(cipher, algorithm, saltOrNull, secret, passphrase.length, 1, both, iv),
                        "derive a key by " + this);
            } else {
                pbkdf2(call, context, secret, call.bytes(salt), both);
            }
            return new Keys(both.asSlice(0, keyLength).toArray(JAVA_BYTE), iv.toArray(JAVA_BYTE));
        });
    }

    @Override
    public String toString() {
        return isLegacy()
                ? "the legacy derivation with " + digest
                : "PBKDF2 with " + digest + " and " + iterations + " iterations";
    }

    // Not by PKCS5_PBKDF2_HMAC, which always uses the default library context.
    private void pbkdf2(Call call, LibraryContext context, MemorySegment secret, MemorySegment salt, MemorySegment out)
            throws OpenSslException {
        String action = "derive a key by " + this;
        MemorySegment kdf = call.own(
                call.check(kdf_h.EVP_KDF_fetch(context.segment(), call.string("PBKDF2"), NULL), action),
                kdf_h::EVP_KDF_free);
        MemorySegment state = call.own(call.check(kdf_h.EVP_KDF_CTX_new(kdf), action), kdf_h::EVP_KDF_CTX_free);

        // Each constructor fills the next slot; the last stays zero, and ends the array.
        MemorySegment parameters = ossl_param_st.allocateArray(6, call);
        SegmentAllocator next = SegmentAllocator.slicingAllocator(parameters);
        OSSL_PARAM_construct_octet_string(next, call.string("pass"), secret, secret.byteSize());
        OSSL_PARAM_construct_octet_string(next, call.string("salt"), salt, salt.byteSize());
        OSSL_PARAM_construct_utf8_string(next, call.string("digest"), call.string(digest), 0);
        OSSL_PARAM_construct_int(next, call.string("iter"), call.allocateFrom(JAVA_INT, iterations));
        // As the command does, this lifts SP 800-132's minimums, which an 8-byte salt is under.
        OSSL_PARAM_construct_int(next, call.string("pkcs5"), call.allocateFrom(JAVA_INT, 1));
        call.check(kdf_h.EVP_KDF_derive(state, out, out.byteSize(), parameters), action);
    }
}
