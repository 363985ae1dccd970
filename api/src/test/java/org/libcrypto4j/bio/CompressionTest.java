package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Samples;

class CompressionTest {
    private static final byte[] TEXT = utf8("It compresses well. ".repeat(50) + "The end.\n");

    static Stream<FilterKind> kinds() {
        return Stream.of(FilterKind.ZLIB, FilterKind.ZSTD, FilterKind.BROTLI);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void itWritesTheBytesOfTheNativeFilter(FilterKind kind) throws IOException {
        byte[] checked = kind.encode(TEXT);
        try (MemoryBio memory = MemoryBio.create()) {
            Bio raw = raw(kind).push(memory);
            raw.write(TEXT);
            raw.flush();

            assertThat(checked).isEqualTo(memory.toByteArray()).hasSizeLessThan(TEXT.length / 5);
            assertThatThrownBy(raw::reset).isInstanceOf(UnsupportedOperationException.class);
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void inputCutAnywhereThrowsWhereTheNativeFilterEndsCleanly(FilterKind kind) throws IOException {
        for (byte[] data : List.of(TEXT, Samples.random(200), new byte[100_000])) {
            byte[] whole = kind.encode(data);
            for (int length = 1; length < whole.length; length++) {
                try (Bio chain = kind.reader().push(MemoryBio.of(Arrays.copyOf(whole, length)))) {
                    assertThatIOException()
                            .as("cut to %d of %d", length, whole.length)
                            .isThrownBy(chain.inputStream()::readAllBytes)
                            .withMessageContaining("cut short");
                    assertThatIOException().isThrownBy(() -> chain.read(new byte[1]));
                }
            }
        }
        byte[] whole = kind.encode(TEXT);
        try (Bio raw = raw(kind).push(MemoryBio.of(Arrays.copyOf(whole, whole.length / 2)))) {
            assertThat(raw.inputStream().readAllBytes()).hasSizeLessThan(TEXT.length);
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void anyNumberOfReadsMayFindNothing(FilterKind kind) throws IOException {
        byte[] pace = new byte[41];
        pace[40] = 5;
        try (Bio chain = kind.reader().push(JavaBio.of(new PacedEnd(kind.encode(TEXT)).pace(pace)))) {
            ByteBuffer read = ByteBuffer.allocate(TEXT.length + 1);
            while (chain.read(read) >= 0) {
                assertThat(read.hasRemaining()).isTrue();
            }

            assertThat(Arrays.copyOf(read.array(), read.position())).isEqualTo(TEXT);
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void dataAfterTheEndThrowsAfterTheGoodBytes(FilterKind kind) throws IOException {
        byte[] whole = kind.encode(TEXT);
        for (int extra : List.of(1, 2, 50_000)) {
            try (Bio chain = kind.reader().push(MemoryBio.of(Arrays.copyOf(whole, whole.length + extra)))) {
                assertThat(chain.inputStream().readNBytes(TEXT.length - 1))
                        .isEqualTo(Arrays.copyOf(TEXT, TEXT.length - 1));
                assertThatThrownBy(chain.inputStream()::readAllBytes).isInstanceOf(OpenSslException.class);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void anotherFormatThrowsWithOpenSslsReason(FilterKind kind) throws IOException {
        kind.reader().close();
        byte[] other = new byte[100];
        Arrays.fill(other, (byte) 0x11);

        assertThatThrownBy(() -> kind.decode(other))
                .hasMessageContaining("another format")
                .isInstanceOfSatisfying(
                        OpenSslException.class, e -> assertThat(e.errors()).isNotEmpty());
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void largeDataSurvives(FilterKind kind) throws IOException {
        byte[] data = Arrays.copyOf(Samples.random(300_000), 1_000_000);

        assertThat(kind.decode(kind.encode(data))).isEqualTo(data);
    }

    @ParameterizedTest
    @EnumSource(names = {"ZLIB", "BROTLI"})
    void aWriteAfterTheEndIsRefused(FilterKind kind) throws IOException {
        try (Bio chain = kind.writer().push(NullBio.create())) {
            chain.write(TEXT);
            chain.flush();

            assertThatIllegalStateException()
                    .isThrownBy(() -> chain.write(TEXT))
                    .withMessageContaining("ended");
        }
    }

    @Test
    void zlibAgreesWithTheJdk() throws IOException {
        ByteArrayOutputStream deflated = new ByteArrayOutputStream();
        try (OutputStream out = new DeflaterOutputStream(deflated)) {
            out.write(TEXT);
        }
        byte[] jdk = deflated.toByteArray();
        assertThat(FilterKind.ZLIB.decode(jdk)).isEqualTo(TEXT);
        try (InputStream in = new InflaterInputStream(new ByteArrayInputStream(FilterKind.ZLIB.encode(TEXT)))) {
            assertThat(in.readAllBytes()).isEqualTo(TEXT);
        }

        jdk[jdk.length - 1] ^= 1;
        assertThatIOException().isThrownBy(() -> FilterKind.ZLIB.decode(jdk)).withMessageContaining("damaged");
    }

    // The byte that tests for the end is 0, and so is the missing one here.
    @Test
    void zlibMissesALastChecksumByteOfZero() throws IOException {
        byte[] whole = FilterKind.ZLIB.encode(new byte[] {(byte) 0xff});
        assertThat(whole).endsWith(0);

        assertThatIOException()
                .isThrownBy(() -> FilterKind.ZLIB.decode(Arrays.copyOf(whole, whole.length - 1)))
                .withMessageContaining("cut short");
    }

    @Test
    void zstdReadsWhatTheZstdCommandWrote() throws IOException {
        byte[] fromTheCommand = HexFormat.of()
                .parseHex("28b52ffd0458250100e8497420636f6d707265737365732077656c6c2e20"
                        + "54686520656e642e0a0100a25f3599d94697b4");

        assertThat(FilterKind.ZSTD.decode(fromTheCommand)).isEqualTo(TEXT);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aMissingCompressorSaysWhatItNeeds(FilterKind kind) {
        assumeFalse(OpenSsl.supports(Feature.valueOf(kind.name())));

        assertThatThrownBy(() -> raw(kind))
                .isInstanceOf(UnsupportedOperationException.class)
                .hasMessageContaining("built with");
    }

    private static Bio raw(FilterKind kind) {
        return switch (kind) {
            case ZLIB -> ZlibBio.raw();
            case ZSTD -> ZstdBio.raw();
            default -> BrotliBio.raw();
        };
    }
}
