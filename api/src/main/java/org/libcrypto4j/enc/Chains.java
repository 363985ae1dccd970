package org.libcrypto4j.enc;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Supplier;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.JavaBio;

/**
 * Builds the chain of a stream: cipher, base64 if wanted, buffer, and the caller's stream. The header passes all but the
 * cipher. A passphrase comes as a supplier of a copy, so that the caller's stream is closed even if it is refused.
 */
final class Chains {
    /** OpenSSL's filters pass on a few kilobytes at a time, which would each cost an upcall and a system call. */
    static final int BUFFER_SIZE = 64 * 1024;

    @FunctionalInterface
    private interface Opener<T> {
        T open(Bio belowCipher) throws IOException;
    }

    private Chains() {}

    static OutputStream encrypt(Settings settings, OutputStream sink, Supplier<byte[]> passphrase) throws IOException {
        return open(settings, JavaBio.of(sink), below -> {
            byte[] salt = settings.salt != null
                    ? settings.salt
                    : SaltHeader.randomSalt(settings.context, settings.saltLength);
            try (Derivation.Keys keys = derive(settings, passphrase, salt)) {
                show(settings, salt, keys);
                OutputStream out = encrypting(settings, below, keys.key(), iv(settings, keys));
                // Last, so that nothing is written for settings that are refused.
                if (settings.salt == null) {
                    SaltHeader.write(below.outputStream(), salt);
                }
                return out;
            }
        });
    }

    static OutputStream encryptWithKey(Settings settings, OutputStream sink, byte[] key, byte[] iv) throws IOException {
        return open(settings, JavaBio.of(sink), below -> encrypting(settings, below, key, iv));
    }

    static InputStream decrypt(Settings settings, InputStream source, Supplier<byte[]> passphrase) throws IOException {
        PushbackInputStream file = new PushbackInputStream(checked(settings, source), SaltHeader.MAGIC_LENGTH);
        return open(settings, JavaBio.of(file), below -> {
            byte[] given = settings.salt;
            if (given == null) {
                if (settings.base64 != null) {
                    SaltHeader.refuseBinary(file);
                }
                return decrypting(
                        settings, below, passphrase, SaltHeader.read(below.inputStream(), settings.saltLength));
            }
            return closingOnFailure(
                    JavaBio.of(SaltHeader.skipIfPresent(below.inputStream(), given)),
                    rest -> decrypting(settings, rest, passphrase, given));
        });
    }

    static InputStream decryptWithKey(Settings settings, InputStream source, byte[] key, byte[] iv) throws IOException {
        return open(
                settings,
                JavaBio.of(checked(settings, source)),
                below -> decrypting(settings, below, key, iv, "the key, the IV"));
    }

    private static InputStream checked(Settings settings, InputStream source) {
        Objects.requireNonNull(source);
        return settings.base64 == null ? source : new SpaceCheck(source);
    }

    private static <T> T open(Settings settings, Bio stream, Opener<T> opener) throws IOException {
        return closingOnFailure(stream, _ -> {
            Bio below = BufferBio.create(BUFFER_SIZE, BUFFER_SIZE).push(stream);
            return opener.open(
                    settings.base64 == null ? below : settings.base64.get().push(below));
        });
    }

    private static <T> T closingOnFailure(Bio member, Opener<T> opener) throws IOException {
        try {
            return opener.open(member);
        } catch (Throwable t) {
            // Closing any member closes the chain, and adds its own failure to t.
            try (member) {
                throw t;
            }
        }
    }

    private static OutputStream encrypting(Settings settings, Bio below, byte[] key, byte[] iv) throws IOException {
        return push(settings, CipherBio.encrypt(settings.cipher, key, iv, settings.context), below)
                .outputStream();
    }

    private static InputStream decrypting(Settings settings, Bio below, Supplier<byte[]> passphrase, byte[] salt)
            throws IOException {
        try (Derivation.Keys keys = derive(settings, passphrase, salt)) {
            show(settings, salt, keys);
            return decrypting(settings, below, keys.key(), iv(settings, keys), suspects(settings.derivation));
        }
    }

    private static InputStream decrypting(Settings settings, Bio below, byte[] key, byte[] iv, String suspects)
            throws IOException {
        Bio chain = push(settings, CipherBio.decrypt(settings.cipher, key, iv, settings.context), below);
        return new DecryptingStream(chain.inputStream(), suspects + " and the cipher (" + settings.cipher + ")");
    }

    private static Bio push(Settings settings, CipherBio cipher, Bio below) {
        if (!settings.padding) {
            cipher.setPadding(false);
        }
        return cipher.push(below);
    }

    private static void show(Settings settings, byte[] salt, Derivation.Keys keys) throws IOException {
        if (settings.listener != null) {
            settings.listener.derived(
                    salt.clone(), keys.key().clone(), iv(settings, keys).clone());
        }
    }

    private static Derivation.Keys derive(Settings settings, Supplier<byte[]> passphrase, byte[] salt)
            throws IOException {
        if (settings.derivation.isLegacy() && salt.length != 0 && salt.length != Settings.USUAL_SALT_LENGTH) {
            throw new IllegalArgumentException("The legacy derivation takes a salt of " + Settings.USUAL_SALT_LENGTH
                    + " bytes, not " + salt.length);
        }
        byte[] copy = passphrase.get();
        try {
            return settings.derivation.derive(settings.context, settings.cipher, copy, salt);
        } finally {
            Arrays.fill(copy, (byte) 0);
        }
    }

    private static byte[] iv(Settings settings, Derivation.Keys keys) {
        return Objects.requireNonNullElse(settings.iv, keys.iv());
    }

    private static String suspects(Derivation derivation) {
        String tried = derivation.isLegacy()
                ? "legacy; -pbkdf2 and -iter mean PBKDF2"
                : "PBKDF2, " + derivation.iterations() + " iterations; without -pbkdf2 or -iter it is the legacy one";
        return "the passphrase, the key derivation (tried " + tried + "), the digest (tried " + derivation.digest()
                + "; openssl enc used MD5 before 1.1.0 and SHA256 since)";
    }
}
