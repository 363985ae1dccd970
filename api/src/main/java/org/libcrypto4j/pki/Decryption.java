package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_PKCS12;
import static org.libcrypto4j.bindings.evp_h.EVP_BytesToKey;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_block_size;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_iv_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_key_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CipherInit_ex;
import static org.libcrypto4j.bindings.pki_h.EVP_CIPHER_CTX_new;
import static org.libcrypto4j.bindings.pki_h.EVP_DecryptFinal_ex;
import static org.libcrypto4j.bindings.pki_h.EVP_DecryptUpdate;
import static org.libcrypto4j.bindings.pki_h.EVP_MAX_KEY_LENGTH;
import static org.libcrypto4j.bindings.pki_h.EVP_default_properties_is_fips_enabled;
import static org.libcrypto4j.bindings.pki_h.PKCS12_R_PKCS12_CIPHERFINAL_ERROR;
import static org.libcrypto4j.bindings.pki_h.PKCS12_pbe_crypt_ex;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;

/**
 * The password-based encryption of key files. It is done apart from decoding, so that a wrong passphrase, a missing
 * algorithm and a damaged key can be told apart, and so that an old cipher never puts a key in another context.
 */
final class Decryption {
    private static final int SALT_LENGTH = 8;
    private static final Pattern DEK_INFO = Pattern.compile("([A-Za-z0-9-]{1,32}), *((?:\\p{XDigit}{2}){8,16})");
    private static final Pattern AES_GCM_OR_CCM = Pattern.compile(Pattern.quote("2.16.840.1.101.3.4.1.") + "[24]?[67]");

    @FunctionalInterface
    interface Attempt<T> {
        T run(LibraryContext context) throws IOException;
    }

    private final LibraryContext context;
    private final boolean mayUseLegacy;

    Decryption(LibraryContext context, boolean mayUseLegacy) {
        this.context = context;
        this.mayUseLegacy = mayUseLegacy;
    }

    /**
     * Decrypts as PKCS#5 or PKCS#12 says, by {@code PKCS12_pbe_crypt_ex}.
     *
     * @param passphrase null for PKCS#12's absent password, which differs from the empty one
     * @return nothing if the passphrase is wrong
     */
    Optional<byte[]> decrypt(Der algorithm, byte[] ciphertext, byte @Nullable [] passphrase) throws IOException {
        if (isAuthenticated(algorithm)) {
            throw new OpenSslException(
                    "It is encrypted with AES-GCM or AES-CCM, which OpenSSL does not read", List.of());
        }
        return withLegacyIfNeeded(where -> decrypt(algorithm, ciphertext, passphrase, where), Errors::lacksAlgorithm)
                .filter(Decryption::isPlaintext);
    }

    /** Decrypts a block with a {@code DEK-Info} header, as {@code PEM_do_header} does; nothing if the passphrase is wrong. */
    Optional<byte[]> decryptTraditional(String dekInfo, byte[] ciphertext, Passphrase passphrase) throws IOException {
        Matcher header = DEK_INFO.matcher(dekInfo);
        if (!header.matches()) {
            throw new OpenSslException("Its DEK-Info header is malformed", List.of());
        }
        byte[] iv = HexFormat.of().parseHex(header.group(2));
        byte[] secret = passphrase.bytes();
        return withLegacyIfNeeded(
                        where -> decryptTraditional(header.group(1), iv, ciphertext, secret, where),
                        Errors::lacksAlgorithm)
                .filter(Decryption::isPlaintext);
    }

    /** A context that the caller chose, or a system in FIPS mode, is a policy, and is never worked around. */
    <T> T withLegacyIfNeeded(Attempt<T> attempt, Predicate<List<OpenSslError>> isNeeded) throws IOException {
        try {
            return attempt.run(context);
        } catch (OpenSslException e) {
            if (!isNeeded.test(e.errors())) {
                throw e;
            }
            if (!mayUseLegacy || !context.equals(LibraryContext.system()) || isFips()) {
                throw lacking("the providers " + context.providers() + " lack; old ones are in the legacy provider", e);
            }
            return attempt.run(legacy(e));
        }
    }

    private static LibraryContext legacy(OpenSslException need) throws OpenSslException {
        try {
            return LibraryContext.builder()
                    .provider("default")
                    .provider("legacy")
                    .build();
        } catch (IOException absent) {
            OpenSslException failure = lacking("needs OpenSSL's legacy provider, which is not installed", need);
            failure.addSuppressed(absent);
            throw failure;
        }
    }

    private static OpenSslException lacking(String why, OpenSslException cause) {
        return new OpenSslException(
                "It is protected by an algorithm that " + why + ": " + ErrorQueue.reasons(cause.errors()),
                cause.errors());
    }

    private static boolean isAuthenticated(Der algorithm) {
        return algorithm.child(0).oid().equals(IterationBudget.PBES2)
                && AES_GCM_OR_CCM
                        .matcher(algorithm.child(1).child(1).child(0).oid())
                        .matches();
    }

    private static boolean isFips() {
        return Call.get(_ -> EVP_default_properties_is_fips_enabled(NULL) == 1);
    }

    /** A wrong key passes the padding check once in 256 tries, but yields neither a known form nor a list of bags. */
    private static boolean isPlaintext(byte[] bytes) {
        try {
            Der element = Der.of(bytes);
            return Form.of(element).isPresent()
                    || (element.tag() == Der.SEQUENCE
                            && element.head(2).stream().allMatch(bag -> bag.tag() == Der.SEQUENCE));
        } catch (Der.MalformedException _) {
            return false;
        }
    }

    private static Optional<byte[]> decrypt(
            Der algorithm, byte[] ciphertext, byte @Nullable [] passphrase, LibraryContext context)
            throws OpenSslException {
        return Call.get(call -> {
            MemorySegment parsed = call.own(
                    Asn1.parse(
                            call,
                            algorithm.encoded(),
                            NULL,
                            pki_h::d2i_X509_ALGOR,
                            pki_h::X509_ALGOR_free,
                            "encryption algorithm"),
                    pki_h::X509_ALGOR_free);
            MemorySegment length = call.allocate(JAVA_INT);
            MemorySegment plaintext = PKCS12_pbe_crypt_ex(
                    parsed,
                    passphrase == null ? NULL : call.secret(passphrase),
                    passphrase == null ? 0 : passphrase.length,
                    call.bytes(ciphertext),
                    ciphertext.length,
                    NULL,
                    length,
                    0,
                    context.segment(),
                    NULL);
            if (plaintext.address() != 0) {
                return Optional.of(Asn1.takeSecret(plaintext, length.get(JAVA_INT, 0)));
            }
            List<OpenSslError> errors = call.drainErrors();
            if (Errors.has(errors, ERR_LIB_PKCS12(), PKCS12_R_PKCS12_CIPHERFINAL_ERROR())) {
                return Optional.empty();
            }
            throw ErrorQueue.failure("decrypt it", errors);
        });
    }

    private static Optional<byte[]> decryptTraditional(
            String cipherName, byte[] iv, byte[] ciphertext, byte[] passphrase, LibraryContext context)
            throws OpenSslException {
        return Call.get(call -> {
            MemorySegment cipher = Algorithms.cipher(call, context, cipherName);
            int blockSize = EVP_CIPHER_get_block_size(cipher);
            int ivLength = EVP_CIPHER_get_iv_length(cipher);
            // Bouncy Castle also writes ECB, where the header's value is only the salt.
            if ((ivLength != 0 && ivLength != iv.length) || blockSize < 1 || ciphertext.length % blockSize != 0) {
                throw new OpenSslException("Its length or its IV does not fit " + cipherName, List.of());
            }
            // OpenSSL ends the process if a key is longer than it has room for.
            MemorySegment key = call.secret(EVP_MAX_KEY_LENGTH());
            call.check(key.byteSize() + 1 - EVP_CIPHER_get_key_length(cipher), "use " + cipherName);
            MemorySegment salt = call.bytes(Arrays.copyOf(iv, SALT_LENGTH));
            MemorySegment md5 = Algorithms.digest(call, context, "MD5");
            call.check(
                    EVP_BytesToKey(cipher, md5, salt, call.secret(passphrase), passphrase.length, 1, key, NULL),
                    "derive the key");

            MemorySegment state = call.own(call.check(EVP_CIPHER_CTX_new(), "decrypt it"), pki_h::EVP_CIPHER_CTX_free);
            MemorySegment plaintext = call.secret((long) ciphertext.length + blockSize);
            MemorySegment count = call.allocate(JAVA_INT);
            call.check(EVP_CipherInit_ex(state, cipher, NULL, key, call.bytes(iv), 0), "decrypt it");
            call.check(
                    EVP_DecryptUpdate(state, plaintext, count, call.bytes(ciphertext), ciphertext.length),
                    "decrypt it");
            long length = count.get(JAVA_INT, 0);
            return EVP_DecryptFinal_ex(state, plaintext.asSlice(length), count) == 1
                    ? Optional.of(plaintext
                            .asSlice(0, length + count.get(JAVA_INT, 0))
                            .toArray(JAVA_BYTE))
                    : Optional.empty();
        });
    }
}
