package org.libcrypto4j.examples;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.enc.EncFormat;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import picocli.CommandLine.Unmatched;

/** The flags of {@code openssl enc}. As there, the last of two that conflict wins. */
abstract class EncOptions {
    private static final int SALT_LENGTH = 8;

    /** The command's flags that this example does not have. */
    private static final List<String> LACKING = List.of(
            "-list",
            "-ciphers",
            "-engine",
            "-v",
            "-debug",
            "-bufsize",
            "-none",
            "-z",
            "-skeyopt",
            "-skeymgmt",
            "-rand",
            "-writerand",
            "-provider-path",
            "-provparam",
            "-propquery");

    enum Printing {
        NOTHING,
        KEY,
        ONLY_KEY
    }

    @FunctionalInterface
    private interface Secret {
        byte[] read() throws IOException;
    }

    boolean decrypt;
    private boolean noSalt;
    Printing printing = Printing.NOTHING;

    /** What {@code -k} or {@code -kfile} gave, which outranks {@code -pass}. */
    private @Nullable Secret direct;

    @Nullable
    Path inFile;

    @Nullable
    Path outFile;

    @Option(
            names = {"-a", "-base64"},
            description = "Write base64 when encrypting, and read it when decrypting.")
    boolean base64;

    @Option(names = "-A", description = "With -a, write one line.")
    boolean singleLine;

    @Option(names = "-pass", paramLabel = "SOURCE", description = PassSource.FORMS + ". By default, ask.")
    @Nullable
    String pass;

    @Option(names = "-nopad", description = "Neither add nor remove padding.")
    boolean noPadding;

    @Option(names = "-pbkdf2", description = "Derive the key by PBKDF2, not the weak legacy way.")
    boolean pbkdf2;

    @Option(names = "-iter", paramLabel = "COUNT", description = "PBKDF2's iterations (10000); implies -pbkdf2.")
    @Nullable
    Integer iterations;

    @Option(names = "-md", paramLabel = "DIGEST", description = "The derivation's digest (sha256).")
    String digest = "SHA256";

    @Option(names = "-S", paramLabel = "HEX", description = "Use this salt, and no header.")
    @Nullable
    String salt;

    @Option(names = "-saltlen", paramLabel = "BYTES", description = "The length of PBKDF2's salt (8).")
    int saltLength = SALT_LENGTH;

    @Option(names = "-K", paramLabel = "HEX", description = "Use this key, and no passphrase.")
    @Nullable
    String key;

    @Option(names = "-iv", paramLabel = "HEX", description = "Use this IV.")
    @Nullable
    String iv;

    @Option(names = "-provider", paramLabel = "NAME", description = "Use these providers, such as legacy and default.")
    List<String> providers = new ArrayList<>();

    /** Any other flag names the cipher. */
    @Unmatched
    List<String> unmatched = new ArrayList<>();

    @Spec
    void allowRepeats(CommandSpec command) {
        command.parser().overwrittenOptionsAllowed(true);
    }

    @Option(names = "-e", description = "Encrypt (the default).")
    void encrypt(boolean given) {
        decrypt &= !given;
    }

    @Option(names = "-d", description = "Decrypt.")
    void decrypt(boolean given) {
        decrypt |= given;
    }

    @Option(names = "-in", paramLabel = "FILE", description = "Read this, not standard input.")
    void in(@Nullable String name) {
        inFile = fileOrStandardStream(name);
    }

    @Option(names = "-out", paramLabel = "FILE", description = "Write this, whole or not at all, not standard output.")
    void out(@Nullable String name) {
        outFile = fileOrStandardStream(name);
    }

    @Option(names = "-salt", description = "Use a random salt, in a header (the default).")
    void salt(boolean given) {
        noSalt &= !given;
    }

    @Option(names = "-nosalt", description = "Use no salt and no header.")
    void noSalt(boolean given) {
        noSalt |= given;
    }

    @Option(names = "-k", paramLabel = "TEXT", description = "The passphrase, which other users can see.")
    void passphrase(@Nullable String text) {
        direct = text == null ? null : () -> PassSource.bytes("pass:" + text);
    }

    @Option(names = "-kfile", paramLabel = "FILE", description = "Take the passphrase from the first line of this.")
    void passphraseFile(@Nullable Path file) {
        direct = file == null ? null : () -> PassSource.keyFile(file);
    }

    @Option(names = "-p", description = "Print the salt, key and IV.")
    void print(boolean given) {
        printing = given ? Printing.KEY : printing;
    }

    @Option(names = "-P", description = "Print the salt, key and IV, and do nothing else.")
    void printOnly(boolean given) {
        printing = given ? Printing.ONLY_KEY : printing;
    }

    /** Nothing if no flag gives one. */
    Optional<byte[]> passphrase() throws IOException {
        if (direct != null) {
            return Optional.of(direct.read());
        }
        return pass == null ? Optional.empty() : Optional.of(PassSource.bytes(pass));
    }

    boolean usesPbkdf2() {
        return pbkdf2 || iterations != null;
    }

    String cipherName() {
        return unmatched.getLast().substring(1).toUpperCase(Locale.ROOT);
    }

    /** Null if no cipher is named: then the data is only copied, or passed through base64. */
    @Nullable
    EncFormat format() throws IOException {
        if (unmatched.isEmpty()) {
            if (pass != null || direct != null || key != null) {
                System.err.println("warning: no cipher is named, so nothing is encrypted or decrypted");
            }
            return null;
        }
        EncFormat format = noPadding ? cipher().noPadding() : cipher();
        if (base64) {
            format = singleLine ? format.singleLineBase64() : format.base64();
        }
        if (key != null) {
            if (pass != null || direct != null) {
                throw new IllegalArgumentException("Give -K or a passphrase, not both");
            }
            return format;
        }
        format = usesPbkdf2()
                ? format.pbkdf2(digest, Objects.requireNonNullElse(iterations, EncFormat.DEFAULT_ITERATIONS))
                : format.legacyDerivation(digest);
        int length = usesPbkdf2() ? saltLength : SALT_LENGTH;
        format = format.saltLength(length);
        if (noSalt) {
            format = format.noSalt();
        } else if (salt != null) {
            format = format.salt(hex("-S", salt, length));
        }
        return iv == null ? format : format.iv(iv(format));
    }

    byte[] key(EncFormat format) throws IOException {
        return hex("-K", Objects.requireNonNull(key), format.keyLength());
    }

    byte[] iv(EncFormat format) throws IOException {
        if (iv == null && format.ivLength() > 0) {
            throw new IllegalArgumentException(cipherName() + " needs -iv together with -K");
        }
        return hex("-iv", Objects.requireNonNullElse(iv, ""), format.ivLength());
    }

    private EncFormat cipher() throws IOException {
        for (String word : unmatched) {
            if (LACKING.contains(word)) {
                throw new IllegalArgumentException("This example lacks the flag " + word + " of openssl enc");
            }
        }
        // A stray word may be a misplaced secret, so it stays out of the message.
        if (unmatched.stream().anyMatch(word -> !word.startsWith("-"))) {
            throw new IllegalArgumentException(
                    "enc takes only the options of enc --help; name files with -in and -out");
        }
        if (unmatched.size() > 1) {
            throw new IllegalArgumentException("Only one of " + unmatched + " can be the cipher; see enc --help");
        }
        LibraryContext.Builder context = LibraryContext.builder();
        providers.forEach(context::provider);
        EncFormat format =
                EncFormat.of(cipherName()).context(providers.isEmpty() ? LibraryContext.system() : context.build());
        try {
            format.keyLength();
        } catch (OpenSslException e) {
            throw new IOException(
                    unmatched.getLast() + " is neither an option nor a cipher; old ciphers need -provider legacy"
                            + " -provider default",
                    e);
        }
        return format;
    }

    // As openssl does, this pads with zeros or cuts, and warns.
    private static byte[] hex(String option, String digits, int length) {
        if (!digits.chars().allMatch(HexFormat::isHexDigit)) {
            throw new IllegalArgumentException(option + " takes hexadecimal digits only");
        }
        if (digits.length() != 2 * length) {
            System.err.println("warning: " + option + " takes " + 2 * length + " digits here, so it is "
                    + (digits.length() < 2 * length ? "padded with zeros" : "cut short"));
        }
        return Arrays.copyOf(HexFormat.of().parseHex(digits.length() % 2 == 0 ? digits : digits + "0"), length);
    }

    private static @Nullable Path fileOrStandardStream(@Nullable String name) {
        return name == null || name.equals("-") ? null : Path.of(name);
    }
}
