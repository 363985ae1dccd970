package org.libcrypto4j.enc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** Slips that a stream cipher cannot notice by itself. */
class NeverWrongBytesTest {
    private static final char[] PASSPHRASE = "pw".toCharArray();
    private static final byte[] SALT = HexFormat.of().parseHex("0102030405060708");
    private static final byte[] PLAIN = Samples.random(200);
    private static final EncFormat CTR = EncFormat.of("AES-256-CTR");

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aHeaderWithTheGivenSaltIsPassedOverAndAnyOtherIsRefused(boolean base64) throws IOException {
        ByteArrayOutputStream old = new ByteArrayOutputStream();
        old.writeBytes(Samples.utf8("Salted__"));
        old.writeBytes(SALT);
        old.writeBytes(openssl(PLAIN, "-S", "0102030405060708"));
        byte[] file = base64 ? Base64.getMimeEncoder().encode(old.toByteArray()) : old.toByteArray();
        EncFormat format = base64 ? CTR.base64() : CTR;

        assertThat(decrypt(format.salt(SALT), file)).isEqualTo(PLAIN);
        for (EncFormat other : List.of(format.salt(new byte[8]), format.noSalt())) {
            assertThatThrownBy(() -> decrypt(other, file)).hasMessageContaining("a salt of its own");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 15, 16, 17})
    void aShortFileWithAGivenSaltIsWhole(int size) throws IOException {
        byte[] plain = Arrays.copyOf(PLAIN, size);

        assertThat(decrypt(CTR.salt(SALT), openssl(plain, "-S", "0102030405060708")))
                .isEqualTo(plain);
    }

    @Test
    void aPlusThatBecameASpaceIsAlwaysAnError() {
        Random random = new Random(1);
        int tried = 0;
        while (tried < 400) {
            byte[] file = new byte[16 + random.nextInt(300)];
            random.nextBytes(file);
            System.arraycopy(Samples.utf8("Salted__"), 0, file, 0, 8);
            Base64.Encoder encoder =
                    random.nextBoolean() ? Base64.getEncoder() : Base64.getMimeEncoder(64, new byte[] {'\n'});
            String text = encoder.encodeToString(file);
            if (text.contains("+")) {
                tried++;
                assertThatThrownBy(
                                () -> decrypt(CTR.pbkdf2("SHA256", 1).base64(), Samples.utf8(text.replace('+', ' '))),
                                text)
                        .isInstanceOf(IOException.class)
                        .hasMessageContaining("offset");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {" ", "  ", " \r\n", "\n    "})
    void spacesThatStandForLineEndsOrIndentsAreRead(String lineEnd) throws IOException {
        String text = Samples.text(openssl(PLAIN, "-a"));

        assertThat(decrypt(CTR.base64(), Samples.utf8("\uFEFF " + text.replace("\n", lineEnd))))
                .isEqualTo(PLAIN);
    }

    @Test
    void withoutPaddingOnlyWholeBlocksPass() throws IOException {
        EncFormat format = EncFormat.of("AES-256-CBC").noPadding();
        byte[] blocks = Arrays.copyOf(PLAIN, 32);
        byte[] theirs = Command.openssl("enc", "-aes-256-cbc", "-nopad", "-pbkdf2", "-k", "pw")
                .input(blocks)
                .succeed()
                .bytes();

        assertThat(decrypt(format, theirs)).isEqualTo(blocks);
        OutputStream out = format.encrypt(OutputStream.nullOutputStream(), PASSPHRASE);
        out.write(PLAIN, 0, 33);
        assertThatThrownBy(out::close).isInstanceOf(IOException.class);
    }

    private static byte[] openssl(byte[] plain, Object... flags) {
        return Command.openssl("enc", "-aes-256-ctr", "-pbkdf2", "-k", "pw")
                .with(flags)
                .input(plain)
                .succeed()
                .bytes();
    }

    private static byte[] decrypt(EncFormat format, byte[] file) throws IOException {
        try (InputStream in = format.decrypt(new ByteArrayInputStream(file), PASSPHRASE)) {
            return in.readAllBytes();
        }
    }
}
