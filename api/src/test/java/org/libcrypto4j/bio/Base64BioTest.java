package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class Base64BioTest {
    private final ByteArrayOutputStream written = new ByteArrayOutputStream();

    private static byte[] decode(Base64Bio filter, String text) throws IOException {
        try (Bio chain = filter.push(MemoryBio.of(utf8(text)))) {
            return chain.inputStream().readAllBytes();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "aGVsbG8gd29ybGQ=",
                "aGVsbG8gd29ybGQ\n",
                "aGVsbG8g\nd29ybGQ=\n",
                "aGVsbG8g\r\nd29ybGQ=\r\n",
                "\uFEFF  aGV sbG8\tgd29ybG\rQ = \n\n",
                "aGVsbA==byB3b3JsZA=="
            })
    void readsEveryLayout(String text) throws IOException {
        assertThat(text(decode(Base64Bio.create(), text))).isEqualTo("hello world");
        assertThat(text(decode(Base64Bio.singleLine(), text))).isEqualTo("hello world");
    }

    @Test
    void readsOneLongLine() throws IOException {
        assertThat(decode(Base64Bio.create(), "A".repeat(4000) + "\n")).isEqualTo(new byte[3000]);
    }

    @Test
    void theRawFilterLosesALineWithoutItsLineFeed() throws IOException {
        assertThat(decode(Base64Bio.raw(), "aGVsbG8gd29ybGQ=")).isEmpty();
        assertThat(text(decode(Base64Bio.raw(), "aGVsbG8gd29ybGQ=\n"))).isEqualTo("hello world");
    }

    @ParameterizedTest
    @CsvSource(
            quoteCharacter = '"',
            value = {
                "aGVs*G8=, '*' at offset 4",
                "aGVsbG-_, '-' at offset 6",
                "aG_s, '_' at offset 2",
                "aGVsé, byte 0xc3 at offset 4",
                "aGVs=, '=' at offset 4",
                "aG===, '=' at offset 4",
                "aGVsb, cut short at offset 5"
            })
    void namesWhatIsNotBase64(String text, String message) {
        assertThatThrownBy(() -> decode(Base64Bio.create(), text))
                .isInstanceOf(OpenSslException.class)
                .hasMessageContaining(message);
    }

    @Test
    void flushEndsTheEncoding() throws IOException {
        try (Bio chain = Base64Bio.create().push(JavaBio.of(written))) {
            chain.puts("a");
            chain.flush();
            chain.puts("b");
            chain.flush();
        }
        assertThat(text(written.toByteArray())).isEqualTo("YQ==\nYg==\n");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aViewsFlushDoesNotEndItAndCloseDoes(boolean raw) throws IOException {
        Bio chain = Bio.chain(BufferBio.create(), raw ? Base64Bio.raw() : Base64Bio.create(), JavaBio.of(written));
        try (OutputStream out = chain.outputStream()) {
            out.write('a');
            out.flush();
            out.write('b');
        }
        assertThat(text(written.toByteArray())).isEqualTo("YWI=\n");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 47, 48, 49, 1024, 700_001})
    void writesWhatTheCommandWrites(int length) throws IOException {
        byte[] data = Samples.random(length);
        ByteArrayOutputStream oneLine = new ByteArrayOutputStream();
        try (Bio wrapped = Base64Bio.create().push(JavaBio.of(written));
                Bio unwrapped = Base64Bio.singleLine().push(JavaBio.of(oneLine))) {
            wrapped.outputStream().write(data);
            unwrapped.outputStream().write(data);
        }
        assertThat(written.toByteArray())
                .isEqualTo(Command.openssl("base64").input(data).succeed().bytes());
        assertThat(oneLine.toByteArray()).isEqualTo(Base64.getEncoder().encode(data));
    }

    @Test
    void aRawFlushToAFullDeviceFailsAndDoesNotSpin() throws IOException {
        Bio chain = Base64Bio.raw().push(FileBio.write(Path.of("/dev/full")));
        assertThatThrownBy(() -> chain.outputStream().write(new byte[100_000]))
                .hasMessageContaining("No space left on device");
        assertThatThrownBy(chain::close).hasMessageContaining("No space left on device");
    }

    @Property(seed = "64", tries = 200)
    void decodesAnyDataInAnyPieces(
            @ForAll byte[] data, @ForAll @IntRange(min = 4, max = 90) int width, @ForAll long seed) throws IOException {
        byte[] text = Base64.getMimeEncoder(width, utf8("\r\n")).encode(data);
        Random random = new Random(seed);
        ByteArrayOutputStream decoded = new ByteArrayOutputStream();
        MemoryBio source = MemoryBio.create();
        try (Bio chain = Base64Bio.create().push(source)) {
            byte[] piece = new byte[1 + random.nextInt(7)];
            for (int fed = 0, count; (count = chain.read(piece)) >= 0; ) {
                decoded.write(piece, 0, count);
                if (count == 0) {
                    fed += source.write(text, fed, Math.min(random.nextInt(9), text.length - fed));
                    source.setEndWhenEmpty(fed == text.length);
                }
            }
        }
        assertThat(decoded.toByteArray()).isEqualTo(data);
    }
}
