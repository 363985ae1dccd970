package org.libcrypto4j.enc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** Both directions against the {@code openssl} command. */
class EncFormatTest {
    static final EncFormat AES = EncFormat.of("AES-256-CBC");
    static final char[] PASSPHRASE = "open sesame".toCharArray();

    private static final String SALT = "0123456789abcdef";
    private static final String BLOCK = "000102030405060708090a0b0c0d0e0f";
    private static final int[] SIZES = {0, 1, 15, 16, 32, 47, 4096, 65_536, 300_001};

    static Stream<Arguments> withHeader() throws IOException {
        LibraryContext old =
                LibraryContext.builder().provider("default").provider("legacy").build();
        return Stream.of(
                arguments("-aes-256-cbc -pbkdf2", AES),
                arguments("-aes-256-cbc -pbkdf2 -a", AES.base64()),
                arguments("-aes-256-cbc -iter 1 -md sha512", AES.pbkdf2("SHA512", 1)),
                arguments("-aes-256-cbc -iter 7 -md sha3-256", AES.pbkdf2("SHA3-256", 7)),
                arguments("-aes-256-cbc", AES.legacyDerivation("SHA256")),
                arguments(
                        "-aes-256-cbc -iter 2 -iv " + BLOCK,
                        AES.pbkdf2("SHA256", 2).iv(hex(BLOCK))),
                arguments("-des3 -md md5 -a", legacy("des3", "MD5").base64()),
                arguments("-aes-128-ctr -a", legacy("AES-128-CTR", "SHA256").base64()),
                arguments("-aes-192-ecb", legacy("AES-192-ECB", "SHA256")),
                arguments("-chacha20 -iter 3", EncFormat.of("ChaCha20").pbkdf2("SHA256", 3)),
                arguments(
                        "-bf -provider legacy -provider default -iter 3",
                        EncFormat.of("BF").pbkdf2("SHA256", 3).context(old)));
    }

    static Stream<Arguments> withoutHeader() {
        return Stream.of(
                arguments(
                        "-aes-256-cbc -iter 5 -nosalt", AES.pbkdf2("SHA256", 5).noSalt()),
                arguments(
                        "-aes-256-cbc -iter 5 -S " + SALT,
                        AES.pbkdf2("SHA256", 5).salt(hex(SALT))),
                arguments(
                        "-aes-256-cbc -md md5 -nosalt",
                        AES.legacyDerivation("MD5").noSalt()),
                arguments(
                        "-aes-256-cbc -a -S " + SALT,
                        AES.legacyDerivation("SHA256").salt(hex(SALT)).base64()),
                arguments(
                        "-aes-256-cbc -a -A -nosalt",
                        AES.legacyDerivation("SHA256").noSalt().singleLineBase64()),
                arguments(
                        "-aes-128-ofb -a -nosalt",
                        legacy("AES-128-OFB", "SHA256").noSalt().base64()));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("withHeader")
    void eachReadsWhatTheOtherWrites(String flags, EncFormat format) throws IOException {
        for (int size : SIZES) {
            byte[] plain = Samples.random(size);
            byte[] theirs = openssl(flags, plain);
            byte[] ours = encrypt(format, plain);

            assertThat(decrypt(format, theirs)).as("%d bytes", size).isEqualTo(plain);
            assertThat(openssl("-d " + flags, ours)).as("%d bytes", size).isEqualTo(plain);
            assertThat(ours).hasSameSizeAs(theirs).isNotEqualTo(encrypt(format, plain));
        }
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("withoutHeader")
    void withNothingRandomTheBytesAreTheSame(String flags, EncFormat format) throws IOException {
        for (int size : SIZES) {
            byte[] plain = Samples.random(size);
            byte[] theirs = openssl(flags, plain);

            assertThat(encrypt(format, plain)).as("%d bytes", size).isEqualTo(theirs);
            assertThat(decrypt(format, theirs)).as("%d bytes", size).isEqualTo(plain);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 16, 70_000})
    void aRawKeyGivesTheSameBytes(int size) throws IOException {
        byte[] plain = Samples.random(size);
        byte[] key = Samples.random(AES.keyLength());
        byte[] theirs = Command.openssl(
                        "enc", "-aes-256-cbc", "-K", HexFormat.of().formatHex(key), "-iv", BLOCK)
                .input(plain)
                .succeed()
                .bytes();
        ByteArrayOutputStream ours = new ByteArrayOutputStream();
        try (OutputStream out = AES.encryptWithKey(ours, key, hex(BLOCK));
                InputStream in = AES.decryptWithKey(new ByteArrayInputStream(theirs), key, hex(BLOCK))) {
            assertThat(in.transferTo(out)).isEqualTo(size);
        }
        assertThat(ours.toByteArray()).isEqualTo(theirs);
    }

    @Test
    void aLongerSaltIsTheCommandsToo() throws IOException {
        assumeTrue(OpenSsl.isAtLeast(3, 2));
        byte[] plain = Samples.random(100);
        String flags = "-aes-256-cbc -pbkdf2 -saltlen 16";
        assertThat(decrypt(AES.saltLength(16), openssl(flags, plain))).isEqualTo(plain);
        assertThat(openssl("-d " + flags, encrypt(AES.saltLength(16), plain))).isEqualTo(plain);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "pässwörd 🔑"})
    void aPassphraseIsUtf8AndMayBeEmpty(String passphrase, @TempDir Path directory) throws IOException {
        Path file = Files.writeString(directory.resolve("pass"), passphrase + "\n");
        byte[] plain = Samples.random(40);
        for (boolean legacy : new boolean[] {false, true}) {
            byte[] theirs = Command.openssl("enc", "-aes-256-cbc", legacy ? "-e" : "-pbkdf2", "-pass", "file:" + file)
                    .input(plain)
                    .succeed()
                    .bytes();
            EncFormat format = legacy ? AES.legacyDerivation("SHA256") : AES;
            try (InputStream chars = format.decrypt(new ByteArrayInputStream(theirs), passphrase.toCharArray());
                    InputStream bytes = format.decrypt(new ByteArrayInputStream(theirs), Samples.utf8(passphrase))) {
                assertThat(chars.readAllBytes()).isEqualTo(plain);
                assertThat(bytes.readAllBytes()).isEqualTo(plain);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 31, 9000})
    void readsBase64AsPeopleSaveIt(int size) throws IOException {
        byte[] plain = Samples.random(size);
        String clean = Samples.text(openssl("-aes-256-cbc -pbkdf2 -a", plain));
        String oneLine = clean.replace("\n", "");
        for (String saved : List.of(
                clean.replace("\n", "\r\n"),
                clean.replace("\n", "\r"),
                "\uFEFF" + clean.replace("\n", "\r\n").strip(),
                clean.strip(),
                "\n" + clean.replace("\n", " \n\t") + "\n\n",
                oneLine,
                oneLine.replaceAll("(.{76})", "$1\n"))) {
            assertThat(decrypt(AES.base64(), Samples.utf8(saved))).isEqualTo(plain);
            assertThat(decrypt(AES.singleLineBase64(), Samples.utf8(saved))).isEqualTo(plain);
        }
    }

    @Test
    void worksAByteAtATimeWithFlushesBetween() throws IOException {
        byte[] plain = Samples.random(200);
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        try (OutputStream out = AES.base64().encrypt(file, PASSPHRASE)) {
            for (byte b : plain) {
                out.write(b);
                out.flush();
            }
            assertThat(file.size()).as("what flushing has delivered").isPositive();
        }
        assertThat(openssl("-d -aes-256-cbc -pbkdf2 -a", file.toByteArray())).isEqualTo(plain);

        InputStream trickle = new FilterInputStream(new ByteArrayInputStream(file.toByteArray())) {
            @Override
            public int read(byte[] destination, int offset, int length) throws IOException {
                return super.read(destination, offset, Math.min(length, 1));
            }
        };
        try (InputStream in = AES.base64().decrypt(trickle, PASSPHRASE)) {
            for (byte b : plain) {
                assertThat(in.read()).isEqualTo(Byte.toUnsignedInt(b));
            }
            assertThat(List.of(in.read(), in.read())).containsOnly(-1);
        }
    }

    @Test
    void worksOnAVirtualThread() throws Exception {
        byte[] plain = Samples.random(1_000_003);
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (EncFormat format : List.of(AES, AES.base64())) {
                assertThat(threads.submit(() -> decrypt(format, encrypt(format, plain)))
                                .get())
                        .isEqualTo(plain);
            }
        }
    }

    @Test
    void aFormatKeepsItsOwnCopyOfASalt() throws IOException {
        byte[] salt = hex(SALT);
        EncFormat format = AES.salt(salt);
        Arrays.fill(salt, (byte) 0);
        format.base64();
        assertThat(encrypt(format, salt)).isEqualTo(openssl("-aes-256-cbc -pbkdf2 -S " + SALT, salt));
    }

    static byte[] encrypt(EncFormat format, byte[] plain) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        try (OutputStream out = format.encrypt(file, PASSPHRASE)) {
            if (plain.length > 0) {
                out.write(plain);
            }
        }
        return file.toByteArray();
    }

    static byte[] decrypt(EncFormat format, byte[] file) throws IOException {
        try (InputStream in = format.decrypt(new ByteArrayInputStream(file), PASSPHRASE)) {
            return in.readAllBytes();
        }
    }

    private static byte[] openssl(String flags, byte[] input) {
        return Command.openssl("enc", "-pass", "pass:" + new String(PASSPHRASE))
                .with((Object[]) flags.split(" "))
                .input(input)
                .succeed()
                .bytes();
    }

    private static EncFormat legacy(String cipher, String digest) {
        return EncFormat.of(cipher).legacyDerivation(digest);
    }

    private static byte[] hex(String digits) {
        return HexFormat.of().parseHex(digits);
    }
}
