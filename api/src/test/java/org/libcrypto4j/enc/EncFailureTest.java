package org.libcrypto4j.enc;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.enc.EncFormatTest.AES;
import static org.libcrypto4j.enc.EncFormatTest.PASSPHRASE;
import static org.libcrypto4j.enc.EncFormatTest.decrypt;
import static org.libcrypto4j.enc.EncFormatTest.encrypt;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.testing.Samples;

class EncFailureTest {
    /** With a fixed salt, because one wrong key in 256 passes the padding check. */
    private static final EncFormat FIXED = AES.salt(Samples.random(8));

    private static final byte[] PLAIN = Samples.random(100);

    private static final class Sink extends ByteArrayOutputStream {
        boolean closed;

        @Override
        public void close() {
            closed = true;
        }
    }

    @Test
    void aWrongPassphraseNamesTheLikelyCausesAndNeverEndsCleanly() throws IOException {
        try (InputStream in = FIXED.decrypt(new ByteArrayInputStream(encrypt(FIXED, PLAIN)), "hunter2".toCharArray())) {
            assertThatThrownBy(in::readAllBytes)
                    .isInstanceOfSatisfying(
                            BadDecryptException.class,
                            e -> assertThat(e.errors()).isNotEmpty())
                    .hasMessageContainingAll("passphrase", "derivation", "PBKDF2, 10000", "digest", "SHA256")
                    .hasMessageNotContaining("hunter2");
            assertThatThrownBy(in::read).isInstanceOf(BadDecryptException.class);
        }
    }

    @ParameterizedTest
    @ValueSource(
            classes = {IOException.class, SocketTimeoutException.class, IllegalStateException.class, InternalError.class
            })
    void aReadFillsItsBufferFromASlowSourceAndGivesWhatCameBeforeAFailure(Class<? extends Throwable> kind)
            throws Exception {
        EncFormat format = EncFormat.of("AES-256-CTR");
        InputStream file = new ByteArrayInputStream(encrypt(format, PLAIN));
        Throwable failure = kind.getConstructor().newInstance();
        InputStream slow = new InputStream() {
            @Override
            public int read() throws IOException {
                if (file.available() > 0) {
                    return file.read();
                }
                if (failure instanceof IOException e) {
                    throw e;
                }
                if (failure instanceof Error e) {
                    throw e;
                }
                throw (RuntimeException) failure;
            }

            @Override
            public int read(byte[] destination, int offset, int length) throws IOException {
                destination[offset] = (byte) read();
                return 1;
            }
        };
        byte[] read = new byte[120];

        try (InputStream in = format.decrypt(slow, PASSPHRASE)) {
            assertThat(in.read(read, 0, 60)).isEqualTo(60);
            assertThat(in.read(read, 60, 60)).isEqualTo(40);
            assertThat(read).startsWith(PLAIN);
            assertThatThrownBy(in::read).isSameAs(failure);
        }
    }

    @Test
    void neverGuessesTheDerivation() throws IOException {
        byte[] old = encrypt(FIXED.legacyDerivation("MD5"), PLAIN);
        for (EncFormat other : List.of(FIXED, FIXED.legacyDerivation("SHA256"))) {
            assertThatThrownBy(() -> decrypt(other, old))
                    .isInstanceOf(BadDecryptException.class)
                    .hasMessageContainingAll("legacy", "MD5");
        }
    }

    @Test
    void aFileThatIsCutAnywhereFails() throws IOException {
        EncFormat quick = AES.pbkdf2("SHA256", 1);
        // Zeros are never valid padding, so a cut between blocks fails too.
        byte[] file = encrypt(quick, new byte[40]);
        for (int length = 0; length < file.length; length++) {
            byte[] cut = Arrays.copyOf(file, length);
            assertThatIOException()
                    .as("cut at %d", length)
                    .isThrownBy(() -> decrypt(quick, cut))
                    .withMessageContaining(length == 0 ? "empty" : "cut short");
        }
    }

    @Test
    void theFormatIsNotAuthenticated() throws IOException {
        byte[] file = encrypt(AES, PLAIN);
        file[20] ^= 1;
        assertThat(decrypt(AES, file)).hasSameSizeAs(PLAIN).isNotEqualTo(PLAIN);
    }

    @Test
    void saysWhatIsWrongWithTheStartOfAFile() throws IOException {
        byte[] base64 = encrypt(AES.base64(), PLAIN);
        assertThatIOException().isThrownBy(() -> decrypt(AES, base64)).withMessageContaining("is base64");
        assertThatIOException()
                .isThrownBy(() -> decrypt(AES, encrypt(FIXED, PLAIN)))
                .withMessageContainingAll("Salted__", "-nosalt");
        assertThatIOException()
                .isThrownBy(() -> decrypt(AES.base64(), encrypt(AES, PLAIN)))
                .withMessageContaining("the input is binary");
        assertThatIOException()
                .isThrownBy(() -> decrypt(AES.base64(), Samples.text(base64).getBytes(UTF_16)))
                .withMessageContaining("UTF-16");
    }

    @ParameterizedTest
    @ValueSource(strings = {"AES-256-CBC", "AES-256-CTR"})
    void aStrayCharacterIsNotBlamedOnThePassphrase(String cipher) throws IOException {
        EncFormat format = EncFormat.of(cipher).base64();
        byte[] file = encrypt(format, PLAIN);
        file[100] = '*';
        assertThatIOException().isThrownBy(() -> decrypt(format, file)).withMessageContaining("'*' at offset 100");
    }

    @ParameterizedTest
    @ValueSource(strings = {"AES-256-CBC", "AES-256-CTR"})
    void theSourcesFailureComesBackUnchanged(String cipher) throws IOException {
        IOException broken = new IOException();
        InputStream failing = new InputStream() {
            @Override
            public int read() throws IOException {
                throw broken;
            }

            @Override
            public int read(byte[] destination, int offset, int length) throws IOException {
                throw broken;
            }
        };
        EncFormat format = EncFormat.of(cipher);
        InputStream start = new ByteArrayInputStream(encrypt(format, PLAIN), 0, 50);
        assertThatThrownBy(() -> {
                    try (InputStream in = format.decrypt(new SequenceInputStream(start, failing), PASSPHRASE)) {
                        in.readAllBytes();
                    }
                })
                .isSameAs(broken);
    }

    @Test
    void aFullDeviceFailsTheClose() throws IOException {
        OutputStream out = AES.encrypt(Files.newOutputStream(Path.of("/dev/full")), PASSPHRASE);
        assertThatIOException().isThrownBy(out::close);
    }

    static Stream<EncFormat> refused() throws IOException {
        return Stream.of(
                EncFormat.of("AES-256-GCM"),
                EncFormat.of("AES-256-XTS"),
                EncFormat.of("NULL"),
                EncFormat.of("no-such-cipher"),
                AES.pbkdf2("no-such-digest", 1),
                AES.pbkdf2("SHAKE128", 1),
                AES.legacyDerivation("NULL"),
                AES.legacyDerivation("MD5").salt(new byte[4]),
                AES.iv(new byte[3]).base64(),
                AES.context(LibraryContext.builder().provider("base").build()));
    }

    @ParameterizedTest
    @MethodSource("refused")
    void aRefusedFormatWritesNothingAndClosesTheSink(EncFormat format) {
        Sink sink = new Sink();
        assertThatThrownBy(() -> format.encrypt(sink, PASSPHRASE))
                .isInstanceOfAny(IllegalArgumentException.class, IOException.class);
        assertThat(sink.size()).isZero();
        assertThat(sink.closed).isTrue();
    }

    @Test
    void refusesSettingsOutOfRange() {
        assertThatIllegalArgumentException().isThrownBy(() -> AES.pbkdf2("SHA256", 0));
        assertThatIllegalArgumentException().isThrownBy(() -> AES.salt(new byte[0]));
        assertThatIllegalArgumentException().isThrownBy(() -> AES.saltLength(17));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> AES.encryptWithKey(new Sink(), new byte[16], new byte[16]))
                .withMessageContaining("32 bytes");
    }
}
