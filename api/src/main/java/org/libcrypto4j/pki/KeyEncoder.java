package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_flags;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_mode;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_CBC_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_CFB_MODE;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_FLAG_AEAD_CIPHER;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_FLAG_CTS;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPH_OFB_MODE;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_CTX_new_for_pkey;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_CTX_set_cipher;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_CTX_set_params;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_CTX_set_passphrase;
import static org.libcrypto4j.bindings.pki_h.OSSL_ENCODER_to_bio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Params;
import org.libcrypto4j.ui.UiMethod;

/**
 * Writes keys, by {@code OSSL_ENCODER}, with the providers of the key's own library context.
 *
 * {@snippet :
 * byte[] pem = KeyEncoder.pem().encrypt("AES-256-CBC", UiMethod.console()).encode(key);
 * }
 *
 * <p>An encoder holds only settings and needs no closing. Once set up, it may be shared between threads.
 */
public final class KeyEncoder {
    private static final String NEW_KEY = "the new key file";

    private final String outputType;
    private @Nullable Selection selection;
    private boolean traditional;
    private @Nullable Encryption encryption;

    private record Encryption(String cipher, UiMethod passphrase) {}

    private KeyEncoder(String outputType) {
        this.outputType = outputType;
    }

    /** {@return an encoder for PEM: PKCS#8 for a private key, SubjectPublicKeyInfo for a public one} */
    public static KeyEncoder pem() {
        return of("PEM");
    }

    /** {@return an encoder for DER: PKCS#8 for a private key, SubjectPublicKeyInfo for a public one} */
    public static KeyEncoder der() {
        return of("DER");
    }

    /** {@return an encoder for the listing that {@code openssl pkey -text} prints, private numbers included} */
    public static KeyEncoder text() {
        return of("TEXT");
    }

    /**
     * Creates an encoder for any output type that a provider offers.
     *
     * @param outputType such as {@code MSBLOB}
     * @return the encoder
     */
    public static KeyEncoder of(String outputType) {
        return new KeyEncoder(CStrings.withoutNul(outputType).toUpperCase(Locale.ROOT));
    }

    /**
     * Writes only a part of the key. By default all that it has is written.
     *
     * @param selection the part
     * @return this encoder
     */
    public KeyEncoder selection(Selection selection) {
        this.selection = Objects.requireNonNull(selection);
        return this;
    }

    /**
     * Writes the key type's own structure: PKCS#1 for RSA, SEC1 for EC. Newer types, such as Ed25519, have none.
     *
     * @return this encoder
     */
    public KeyEncoder traditional() {
        traditional = true;
        return this;
    }

    /**
     * Encrypts the private key, by {@code OSSL_ENCODER_CTX_set_cipher}. Only PKCS#8 and traditional PEM can be encrypted.
     * OpenSSL would write any other form in the clear, so {@code encode} refuses it.
     *
     * @param cipher one in CBC, CFB or OFB mode, such as {@code AES-256-CBC}
     * @param passphrase asked for a new passphrase for each key; it stays yours to close
     * @return this encoder
     */
    public KeyEncoder encrypt(String cipher, UiMethod passphrase) {
        encryption = new Encryption(CStrings.withoutNul(cipher), Objects.requireNonNull(passphrase));
        return this;
    }

    /**
     * Encodes a key, by {@code OSSL_ENCODER_to_bio}.
     *
     * @param key the key
     * @return a new array, which the caller wipes if it holds a private key
     * @throws PassphraseException.Cancelled if the question for the passphrase is cancelled
     * @throws IOException if the key lacks the selected part, or no provider writes it in this form
     * @throws IllegalStateException if encryption was asked for, and this form cannot be encrypted
     */
    public byte[] encode(Key key) throws IOException {
        // On a copy: were the selection changed after its check, OpenSSL would ask for a passphrase on the terminal.
        KeyEncoder settled = new KeyEncoder(outputType);
        settled.selection = selection;
        settled.traditional = traditional;
        settled.encryption = encryption;
        return settled.encodeAsSet(key);
    }

    private byte[] encodeAsSet(Key key) throws IOException {
        if (encryption == null) {
            return encodePlain(key);
        }
        boolean canEncrypt = outputType.equals("PEM") || (outputType.equals("DER") && !traditional);
        if (!canEncrypt || partOf(key) != Selection.PRIVATE_KEY) {
            throw new IllegalStateException("Only a private key in PKCS#8 or traditional PEM can be encrypted");
        }
        String cipher = encryption.cipher;
        requireReversible(cipher, key.context());
        byte[] secret = Passphrase.encode(encryption.passphrase.askNewPassphrase(NEW_KEY), NEW_KEY);
        try {
            return Call.get(call -> {
                MemorySegment encoder = open(call, key);
                call.check(OSSL_ENCODER_CTX_set_cipher(encoder, call.string(cipher), NULL), "encrypt with " + cipher);
                call.check(
                        OSSL_ENCODER_CTX_set_passphrase(encoder, call.secret(secret), secret.length),
                        "set the passphrase");
                return run(call, encoder, key);
            });
        } finally {
            Arrays.fill(secret, (byte) 0);
        }
    }

    /**
     * Writes what {@link #encode(Key)} gives to a BIO, which is neither flushed nor closed.
     *
     * @param key the key
     * @param sink any BIO or chain; it gets nothing if encoding fails
     * @throws IOException if encoding or writing fails
     */
    public void encode(Key key, Bio sink) throws IOException {
        PemBlock.writeAndWipe(encode(key), sink);
    }

    /** OpenSSL also writes keys with GCM, without the tag, and with other modes that it then cannot read. */
    private static void requireReversible(String name, LibraryContext context) throws OpenSslException {
        Call.run(call -> {
            MemorySegment cipher = Algorithms.cipher(call, context, name);
            int mode = EVP_CIPHER_get_mode(cipher);
            boolean isPlainMode =
                    mode == EVP_CIPH_CBC_MODE() || mode == EVP_CIPH_CFB_MODE() || mode == EVP_CIPH_OFB_MODE();
            if (!isPlainMode
                    || (EVP_CIPHER_get_flags(cipher) & (EVP_CIPH_FLAG_AEAD_CIPHER() | EVP_CIPH_FLAG_CTS())) != 0) {
                throw new OpenSslException(
                        "Cannot encrypt a key with " + name + ": use a cipher in CBC, CFB or OFB mode", List.of());
            }
        });
    }

    byte[] encodePlain(Key key) throws OpenSslException {
        return Call.get(call -> run(call, open(call, key), key));
    }

    private MemorySegment open(Call call, Key key) throws OpenSslException {
        Selection part = partOf(key);
        if (!key.selection().includes(part)) {
            throw new OpenSslException("Cannot " + action(key) + ": this key does not have that part", List.of());
        }
        MemorySegment encoder = OSSL_ENCODER_CTX_new_for_pkey(
                call.use(key), part.bits(), call.string(outputType), call.string(structure(part)), NULL);
        call.own(call.check(encoder, "create an encoder"), pki_h::OSSL_ENCODER_CTX_free);
        if (outputType.equals("PVK")) {
            // Its default is RC4, whether or not a cipher was set.
            call.check(OSSL_ENCODER_CTX_set_params(encoder, Params.of(call, "encrypt-level", 0)), "turn RC4 off");
        }
        return encoder;
    }

    private byte[] run(Call call, MemorySegment encoder, Key key) throws OpenSslException {
        MemorySegment output = Asn1.newBuffer(call);
        if (OSSL_ENCODER_to_bio(encoder, output) == 1) {
            return Asn1.contents(call, output);
        }
        List<OpenSslError> errors = call.drainErrors();
        String reasons = errors.isEmpty() ? "no provider writes it in this form" : ErrorQueue.reasons(errors);
        throw new OpenSslException("Cannot " + action(key) + ": " + reasons, errors);
    }

    private Selection partOf(Key key) {
        return selection != null ? selection : key.selection();
    }

    private String action(Key key) {
        return "encode the " + key.algorithm() + " " + partOf(key).description() + " as "
                + (traditional ? "traditional " : "") + outputType;
    }

    private @Nullable String structure(Selection part) {
        if (!outputType.equals("PEM") && !outputType.equals("DER")) {
            return null;
        }
        if (traditional || part == Selection.PARAMETERS) {
            return "type-specific";
        }
        return part == Selection.PRIVATE_KEY ? "PrivateKeyInfo" : "SubjectPublicKeyInfo";
    }
}
