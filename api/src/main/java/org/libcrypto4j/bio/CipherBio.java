package org.libcrypto4j.bio;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CIPHER_CTX;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_f_cipher;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_CTX_copy;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_CTX_set_key_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_CTX_set_padding;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get0_provider;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_block_size;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_flags;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_iv_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_key_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_mode;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_CBC_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_CFB_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_ECB_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_FLAG_AEAD_CIPHER;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_FLAG_CTS;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_OFB_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_WRAP_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_XTS_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CipherInit_ex;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Refusals;
import org.libcrypto4j.internal.bio.filter.CipherKind;

/**
 * {@code BIO_f_cipher}: encrypts or decrypts what passes, in either direction.
 *
 * <p>When writing, {@link #flush()} or {@link #close()} ends the message, and a block cipher then takes no more. A
 * decryption whose padding is wrong throws at the end. That is not authentication: one wrong key in about 256 passes,
 * and a stream mode has no padding. AEAD ciphers such as GCM are refused, because this filter would drop their tag.
 */
public final class CipherBio extends Bio {
    private final CipherKind kind;

    private CipherBio(CipherKind kind) {
        super(Link.newBio(BIO_f_cipher()), kind);
        this.kind = kind;
    }

    /**
     * Creates an encrypting filter, as {@code BIO_set_cipher} does.
     *
     * @param algorithm a name that {@code openssl list -cipher-algorithms} shows, such as {@code AES-256-CBC}
     * @param key the key, of exactly the cipher's length
     * @param iv the initialisation vector, of exactly the cipher's length; empty if it has none
     * @return the filter
     * @throws IOException if OpenSSL has no such cipher
     */
    public static CipherBio encrypt(String algorithm, byte[] key, byte[] iv) throws IOException {
        return encrypt(algorithm, key, iv, LibraryContext.system());
    }

    /**
     * Creates an encrypting filter with a cipher from the given providers.
     *
     * @param algorithm the cipher's name
     * @param key the key
     * @param iv the initialisation vector
     * @param context where to fetch the cipher
     * @return the filter
     * @throws IOException if the context has no such cipher
     */
    public static CipherBio encrypt(String algorithm, byte[] key, byte[] iv, LibraryContext context)
            throws IOException {
        return create(algorithm, key, iv, context, true);
    }

    /**
     * Creates a decrypting filter, as {@code BIO_set_cipher} does.
     *
     * @param algorithm the cipher's name
     * @param key the key, of exactly the cipher's length
     * @param iv the initialisation vector, of exactly the cipher's length; empty if it has none
     * @return the filter
     * @throws IOException if OpenSSL has no such cipher
     */
    public static CipherBio decrypt(String algorithm, byte[] key, byte[] iv) throws IOException {
        return decrypt(algorithm, key, iv, LibraryContext.system());
    }

    /**
     * Creates a decrypting filter with a cipher from the given providers.
     *
     * @param algorithm the cipher's name
     * @param key the key
     * @param iv the initialisation vector
     * @param context where to fetch the cipher
     * @return the filter
     * @throws IOException if the context has no such cipher
     */
    public static CipherBio decrypt(String algorithm, byte[] key, byte[] iv, LibraryContext context)
            throws IOException {
        return create(algorithm, key, iv, context, false);
    }

    /**
     * {@code EVP_CIPHER_CTX_set_padding}. Call it before any data passes.
     *
     * @param padding false if messages are whole blocks with no PKCS#7 padding; true by default
     */
    public void setPadding(boolean padding) {
        link.query((call, bio) -> EVP_CIPHER_CTX_set_padding(state(call, bio), padding ? 1 : 0));
    }

    /** {@return the name that this filter was created with} */
    public String algorithm() {
        return kind.facts().algorithm();
    }

    // Not by BIO_CTRL_DUP, which leaks the new BIO's first context.
    @Override
    Bio copy() throws IOException {
        return link.run((call, original) -> {
            if (Refusals.isSealed(link)) {
                throw new IllegalStateException(
                        "Cannot duplicate " + algorithm() + " after a flush has ended its message");
            }
            MemorySegment state = state(call, original);
            CipherBio copy = new CipherBio(kind);
            copy.link.configure(
                    (inner, bio) -> inner.check(EVP_CIPHER_CTX_copy(state(inner, bio), state), "copy " + algorithm()));
            return copy;
        });
    }

    private static CipherBio create(String algorithm, byte[] key, byte[] iv, LibraryContext context, boolean encrypt)
            throws IOException {
        return Call.get(fetch -> {
            MemorySegment cipher = Algorithms.cipher(fetch, context, algorithm);
            requireStreamable(algorithm, cipher);
            int keyLength = EVP_CIPHER_get_key_length(cipher);
            if (iv.length != EVP_CIPHER_get_iv_length(cipher)) {
                throw wrongLength(algorithm, "an IV", EVP_CIPHER_get_iv_length(cipher), iv);
            }
            // Some CFB ciphers work a whole block for each bit.
            boolean quick = Algorithms.isSoftware(EVP_CIPHER_get0_provider(cipher))
                    && EVP_CIPHER_get_mode(cipher) != EVP_CIPH_CFB_MODE();
            CipherBio filter = new CipherBio(new CipherKind(new CipherKind.Facts(
                    algorithm, encrypt, EVP_CIPHER_get_block_size(cipher) > 1, isRestartable(cipher), quick)));
            filter.link.configure((call, bio) -> {
                MemorySegment state = state(call, bio);
                String action = "start " + algorithm;
                call.check(EVP_CipherInit_ex(state, cipher, NULL, NULL, NULL, encrypt ? 1 : 0), action);
                if (key.length != keyLength
                        && (key.length == 0 || EVP_CIPHER_CTX_set_key_length(state, key.length) <= 0)) {
                    throw wrongLength(algorithm, "a key", keyLength, key);
                }
                return call.check(EVP_CipherInit_ex(state, NULL, NULL, call.secret(key), call.bytes(iv), -1), action);
            });
            return filter;
        });
    }

    private static void requireStreamable(String algorithm, MemorySegment cipher) {
        long flags = EVP_CIPHER_get_flags(cipher);
        int mode = EVP_CIPHER_get_mode(cipher);
        if ((flags & EVP_CIPH_FLAG_AEAD_CIPHER()) != 0) {
            throw new IllegalArgumentException(
                    algorithm + " is an AEAD cipher, and OpenSSL's cipher BIO neither writes nor checks its tag");
        }
        if ((flags & EVP_CIPH_FLAG_CTS()) != 0 || mode == EVP_CIPH_XTS_MODE() || mode == EVP_CIPH_WRAP_MODE()) {
            throw new IllegalArgumentException(algorithm + " takes a whole message at once, and cannot be streamed");
        }
    }

    // The modes in which OpenSSL goes back to the first IV.
    private static boolean isRestartable(MemorySegment cipher) {
        return List.of(EVP_CIPH_ECB_MODE(), EVP_CIPH_CBC_MODE(), EVP_CIPH_CFB_MODE(), EVP_CIPH_OFB_MODE())
                .contains(EVP_CIPHER_get_mode(cipher));
    }

    private static IllegalArgumentException wrongLength(String algorithm, String what, int needed, byte[] given) {
        return new IllegalArgumentException(
                algorithm + " needs " + what + " of " + needed + " bytes, not " + given.length);
    }

    private static MemorySegment state(Call call, MemorySegment bio) throws OpenSslException {
        MemorySegment cell = call.pointerCell();
        call.check(BIO_ctrl(bio, BIO_C_GET_CIPHER_CTX(), 0, cell), "get the cipher's state");
        return cell.get(ADDRESS, 0);
    }
}
