package org.libcrypto4j.enc;

import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_iv_length;
import static org.libcrypto4j.bindings.evp_h.EVP_CIPHER_get_key_length;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Objects;
import java.util.function.Consumer;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;

/**
 * The settings of an {@code openssl enc} file, and streams that write and read one.
 *
 * {@snippet :
 * EncFormat format = EncFormat.of("AES-256-CBC");   // openssl enc -aes-256-cbc -pbkdf2
 * try (OutputStream out = format.encrypt(Files.newOutputStream(path), passphrase)) {
 *     out.write(data);
 * }
 * }
 *
 * <p>A file records none of its settings, and nothing is guessed: read it with those that wrote it. The format is
 * <b>not authenticated</b>. A changed file, or a wrong passphrase, can decrypt to wrong bytes with no error.
 *
 * <p>A format is immutable and thread-safe. Each stream owns the one that it was given, and closes it, also when it
 * cannot be opened. Secrets are not kept: wipe yours once the stream is open.
 */
public final class EncFormat {
    /** The iterations of {@code openssl enc -pbkdf2}. */
    public static final int DEFAULT_ITERATIONS = 10_000;

    private static final int MAX_SALT_LENGTH = 16;

    private final Settings settings;

    private EncFormat(Settings settings) {
        this.settings = settings;
    }

    /**
     * Returns the format of {@code openssl enc -CIPHER -pbkdf2}: binary, with a random salt in a header, and PBKDF2 with
     * SHA-256 and 10,000 iterations.
     *
     * @param cipher a name such as {@code AES-256-CBC}, which is looked up on use; AEAD, XTS and wrap modes are refused
     * @return the format
     */
    public static EncFormat of(String cipher) {
        return new EncFormat(new Settings(CStrings.withoutNul(cipher)));
    }

    /**
     * Derives the key and IV by PBKDF2, as {@code -pbkdf2 -md DIGEST -iter COUNT} does.
     *
     * @param digest such as {@code SHA256}
     * @param iterations at least 1
     * @return a format that differs in this
     */
    public EncFormat pbkdf2(String digest, int iterations) {
        if (iterations < 1) {
            throw new IllegalArgumentException("PBKDF2 needs at least 1 iteration, not " + iterations);
        }
        return with(copy -> copy.derivation = new Derivation(CStrings.withoutNul(digest), iterations));
    }

    /**
     * Derives the key and IV by one round of {@code EVP_BytesToKey}, as the command does without {@code -pbkdf2} or
     * {@code -iter}. That makes guessing a passphrase cheap, so keep it for existing files.
     *
     * @param digest {@code SHA256} since OpenSSL 1.1.0, and {@code MD5} before
     * @return a format that differs in this
     */
    public EncFormat legacyDerivation(String digest) {
        return with(copy -> copy.derivation = Derivation.legacy(CStrings.withoutNul(digest)));
    }

    /**
     * Uses no salt and no header, as {@code -nosalt} does. One passphrase then always gives the same key and IV.
     *
     * @return a format that differs in this
     */
    public EncFormat noSalt() {
        return with(copy -> copy.salt = new byte[0]);
    }

    /**
     * Uses the given salt and no header, as {@code -S} does since OpenSSL 3.0. Reading also accepts a header with this
     * very salt, which earlier versions wrote.
     *
     * @param salt 8 bytes; or, with PBKDF2, from 1 to 16 as {@code -saltlen} allows
     * @return a format that differs in this
     */
    public EncFormat salt(byte[] salt) {
        requireSaltLength(salt.length);
        return with(copy -> copy.salt = salt.clone());
    }

    /**
     * Uses a random salt of another length in the header, as {@code -saltlen} does since OpenSSL 3.2.
     *
     * @param length from 1 to 16 bytes; the legacy derivation takes only 8
     * @return a format that differs in this
     */
    public EncFormat saltLength(int length) {
        requireSaltLength(length);
        return with(copy -> {
            copy.salt = null;
            copy.saltLength = length;
        });
    }

    /**
     * Replaces the IV that a passphrase derives, as {@code -iv} does together with {@code -pass}.
     *
     * @param iv of the cipher's {@link #ivLength()}
     * @return a format that differs in this
     */
    public EncFormat iv(byte[] iv) {
        return with(copy -> copy.iv = iv.clone());
    }

    /**
     * Neither adds nor removes padding, as {@code -nopad} does. A block mode then takes only whole blocks, and nothing
     * shows a wrong passphrase.
     *
     * @return a format that differs in this
     */
    public EncFormat noPadding() {
        return with(copy -> copy.padding = false);
    }

    /**
     * Shows the salt, key and IV of each stream that is opened with a passphrase, as {@code -p} does.
     *
     * @param listener gets the secrets
     * @return a format that differs in this
     */
    public EncFormat keyListener(KeyListener listener) {
        return with(copy -> copy.listener = Objects.requireNonNull(listener));
    }

    /**
     * Writes base64 in lines of 64 characters, as {@code -a} does, and reads base64 in any layout.
     *
     * @return a format that differs in this
     */
    public EncFormat base64() {
        return with(copy -> copy.base64 = Base64Bio::create);
    }

    /**
     * Writes base64 with no line feed, as {@code -a -A} does, and reads base64 in any layout.
     *
     * @return a format that differs in this
     */
    public EncFormat singleLineBase64() {
        return with(copy -> copy.base64 = Base64Bio::singleLine);
    }

    /**
     * Takes the cipher, the derivation and the salt from other providers, as {@code -provider} does.
     *
     * @param context such as one with the legacy provider, for Blowfish
     * @return a format that differs in this
     */
    public EncFormat context(LibraryContext context) {
        return with(copy -> copy.context = Objects.requireNonNull(context));
    }

    /**
     * {@return the length in bytes of the cipher's key}
     *
     * @throws IOException if there is no such cipher
     */
    public int keyLength() throws IOException {
        return Call.get(call -> EVP_CIPHER_get_key_length(Algorithms.cipher(call, settings.context, settings.cipher)));
    }

    /**
     * {@return the length in bytes of the cipher's IV, which is 0 if it has none}
     *
     * @throws IOException if there is no such cipher
     */
    public int ivLength() throws IOException {
        return Call.get(call -> EVP_CIPHER_get_iv_length(Algorithms.cipher(call, settings.context, settings.cipher)));
    }

    /**
     * Opens a stream that encrypts. Closing it ends the file; flushing it does not.
     *
     * @param sink where the file goes
     * @param passphrase the passphrase, taken as UTF-8; it may be empty
     * @return the stream for the plaintext
     * @throws IOException if an algorithm is missing or the sink fails
     */
    public OutputStream encrypt(OutputStream sink, char[] passphrase) throws IOException {
        return Chains.encrypt(settings, sink, () -> CStrings.encodeSecret(passphrase));
    }

    /**
     * As {@link #encrypt(OutputStream, char[])}, for a passphrase in any encoding.
     *
     * @param sink where the file goes
     * @param passphrase the passphrase's bytes
     * @return the stream for the plaintext
     * @throws IOException if an algorithm is missing or the sink fails
     */
    public OutputStream encrypt(OutputStream sink, byte[] passphrase) throws IOException {
        return Chains.encrypt(settings, sink, () -> passphrase.clone());
    }

    /**
     * Opens a stream that encrypts with a raw key, as {@code -K} and {@code -iv} do. There is no header, and the
     * derivation, salt and IV settings do not apply.
     *
     * @param sink where the file goes
     * @param key of the cipher's {@link #keyLength()}
     * @param iv of the cipher's {@link #ivLength()}
     * @return the stream for the plaintext
     * @throws IOException if the cipher is missing
     */
    public OutputStream encryptWithKey(OutputStream sink, byte[] key, byte[] iv) throws IOException {
        return Chains.encryptWithKey(settings, sink, key, iv);
    }

    /**
     * Reads the header, and opens a stream that decrypts. Wrong padding shows only at its end, as a
     * {@link BadDecryptException}.
     *
     * @param source the file
     * @param passphrase the passphrase, taken as UTF-8; it may be empty
     * @return the plaintext
     * @throws IOException if an algorithm or the header is missing, or the source fails
     */
    public InputStream decrypt(InputStream source, char[] passphrase) throws IOException {
        return Chains.decrypt(settings, source, () -> CStrings.encodeSecret(passphrase));
    }

    /**
     * As {@link #decrypt(InputStream, char[])}, for a passphrase in any encoding.
     *
     * @param source the file
     * @param passphrase the passphrase's bytes
     * @return the plaintext
     * @throws IOException if an algorithm or the header is missing, or the source fails
     */
    public InputStream decrypt(InputStream source, byte[] passphrase) throws IOException {
        return Chains.decrypt(settings, source, () -> passphrase.clone());
    }

    /**
     * Opens a stream that decrypts what {@link #encryptWithKey} wrote.
     *
     * @param source the file
     * @param key of the cipher's {@link #keyLength()}
     * @param iv of the cipher's {@link #ivLength()}
     * @return the plaintext
     * @throws IOException if the cipher is missing
     */
    public InputStream decryptWithKey(InputStream source, byte[] key, byte[] iv) throws IOException {
        return Chains.decryptWithKey(settings, source, key, iv);
    }

    @Override
    public String toString() {
        return "EncFormat[" + settings.cipher + ", " + settings.derivation + "]";
    }

    private EncFormat with(Consumer<Settings> change) {
        Settings copy = settings.copy();
        change.accept(copy);
        return new EncFormat(copy);
    }

    private static void requireSaltLength(int length) {
        if (length < 1 || length > MAX_SALT_LENGTH) {
            throw new IllegalArgumentException("A salt has from 1 to " + MAX_SALT_LENGTH + " bytes, not " + length);
        }
    }
}
