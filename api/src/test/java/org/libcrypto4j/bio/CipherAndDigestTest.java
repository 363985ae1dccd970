package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class CipherAndDigestTest {
    private static final String CBC = "AES-256-CBC";
    private static final byte[] KEY = Samples.random(32);
    private static final byte[] IV = Samples.random(16);
    private static final HexFormat HEX = HexFormat.of();

    private final ByteArrayOutputStream written = new ByteArrayOutputStream();

    private static byte[] byCommand(String cipher, byte[] data, String... options) {
        return Command.openssl("enc", "-" + cipher, "-K", HEX.formatHex(KEY), "-iv", HEX.formatHex(IV))
                .with((Object[]) options)
                .input(data)
                .succeed()
                .bytes();
    }

    @ParameterizedTest
    @CsvSource({"AES-256-CBC, 0", "AES-256-CBC, 16", "AES-256-CBC, 600001", "AES-256-CTR, 4097", "ChaCha20, 99"})
    void aChainEqualsTheCommandBothWays(String cipher, int length) throws IOException {
        byte[] data = Samples.random(length);
        DigestBio digest = DigestBio.of("SHA256");
        try (Bio chain =
                Bio.chain(digest, CipherBio.encrypt(cipher, KEY, IV), Base64Bio.create(), JavaBio.of(written))) {
            chain.outputStream().write(data);
            assertThat(digest.digest())
                    .isEqualTo(Command.openssl("sha256", "-binary")
                            .input(data)
                            .succeed()
                            .bytes());
        }
        assertThat(written.toByteArray()).isEqualTo(byCommand(cipher, data, "-a"));

        try (Bio chain = Bio.chain(
                CipherBio.decrypt(cipher, KEY, IV), Base64Bio.create(), MemoryBio.of(written.toByteArray()))) {
            assertThat(chain.inputStream().readAllBytes()).isEqualTo(data);
            assertThat(chain.flush())
                    .as("a flush after the end is no second finalisation")
                    .isTrue();
        }
    }

    @Test
    void anEmptyMessageIsPaddedButAnUnusedReaderIsLeftAlone() throws IOException {
        CipherBio.encrypt(CBC, KEY, IV).push(JavaBio.of(written)).close();
        assertThat(written.toByteArray()).isEqualTo(byCommand(CBC, new byte[0]));

        CipherBio.encrypt(CBC, KEY, IV).push(MemoryBio.of(new byte[9])).close();
        CipherBio.encrypt(CBC, KEY, IV).push(JavaBio.of(new BioHandler() {})).close();
        CipherBio.decrypt(CBC, KEY, IV).push(MemoryBio.create()).close();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWrongKeyThrowsAtTheEndAndAgain(boolean buffered) throws IOException {
        Bio decrypt = CipherBio.decrypt(CBC, new byte[32], IV).push(MemoryBio.of(byCommand(CBC, new byte[100])));
        try (Bio chain = buffered ? BufferBio.create().push(decrypt) : decrypt) {
            for (int i = 0; i < 2; i++) {
                assertThatThrownBy(chain.inputStream()::readAllBytes)
                        .isInstanceOf(OpenSslException.class)
                        .hasMessageContaining("bad decrypt");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 17})
    void decryptingByWritingFailsTheCloseWhenCutShort(int length) throws IOException {
        OutputStream out =
                CipherBio.decrypt(CBC, KEY, IV).push(JavaBio.of(written)).outputStream();
        out.write(Arrays.copyOf(byCommand(CBC, new byte[100]), length));
        assertThatThrownBy(out::close).hasMessageContaining("cut short");
    }

    @Test
    void aViewsFlushSendsWholeBlocksThroughBuffersAndEndsNothing() throws IOException {
        Bio chain =
                Bio.chain(BufferBio.create(), CipherBio.encrypt(CBC, KEY, IV), BufferBio.create(), JavaBio.of(written));
        try (OutputStream out = chain.outputStream()) {
            out.write(new byte[20]);
            out.flush();
            assertThat(written.size()).isEqualTo(16);
            out.write(new byte[20]);
        }
        assertThat(written.toByteArray()).isEqualTo(byCommand(CBC, new byte[40]));
    }

    @Test
    void aBlockCipherTakesNothingAfterItsFlushUntilReset() throws IOException {
        MemoryBio memory = MemoryBio.create();
        try (Bio chain = Bio.chain(DigestBio.of("MD5"), CipherBio.encrypt(CBC, KEY, IV), memory)) {
            chain.puts("a");
            chain.flush();
            assertThatIllegalStateException().isThrownBy(() -> chain.puts("b")).withMessageContaining("after a flush");
            chain.reset();
            chain.puts("c");
            chain.flush();
            assertThat(memory.toByteArray()).isEqualTo(byCommand(CBC, Samples.utf8("c")));
        }
    }

    @Test
    void paddingCanBeOff() throws IOException {
        CipherBio cipher = CipherBio.encrypt(CBC, KEY, IV);
        cipher.setPadding(false);
        cipher.push(JavaBio.of(written)).write(new byte[17]);
        assertThatThrownBy(cipher::close).hasMessageContaining("whole blocks");
        assertThat(written.toByteArray()).isEqualTo(byCommand(CBC, new byte[16], "-nopad"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"AES-256-GCM", "AES-256-CCM", "ChaCha20-Poly1305", "AES-128-XTS", "AES-256-WRAP"})
    void ciphersThatTheFilterWouldGetWrongAreRefusedByName(String cipher) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> CipherBio.encrypt(cipher, KEY, new byte[12]))
                .withMessageMatching(cipher + " (is an AEAD|takes a whole message).*");
    }

    @Test
    void wrongLengthsAndNamesAreRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> CipherBio.encrypt(CBC, IV, IV))
                .withMessage("AES-256-CBC needs a key of 32 bytes, not 16");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> CipherBio.encrypt(CBC, KEY, KEY))
                .withMessage("AES-256-CBC needs an IV of 16 bytes, not 32");
        assertThatThrownBy(() -> DigestBio.of("SHA257")).hasMessageStartingWith("Cannot fetch the digest SHA257");
    }

    @Test
    void digestsMatchPublishedVectorsAndComeFromAContext() throws IOException {
        DigestBio md4 =
                DigestBio.of("MD4", LibraryContext.builder().provider("legacy").build());
        DigestBio shake = DigestBio.of("SHAKE128");
        try (Bio chain = Bio.chain(md4, shake, NullBio.create())) {
            // FIPS 202 and RFC 1320.
            assertThat(shake.digest(8)).asHexString().isEqualTo("7F9C2BA4E88F827D");
            assertThatIllegalStateException().isThrownBy(shake::digest);
            chain.puts("a");
            assertThat(md4.digest()).asHexString().isEqualTo("BDE52CB31DE33E46245E05FBDBD6FB24");
            chain.puts("bc");
            assertThat(md4.digest()).asHexString().isEqualTo("A448017AAF21D8525FC10AE87AA6729D");
        }
    }
}
