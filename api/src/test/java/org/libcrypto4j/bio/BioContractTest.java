package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.bindings.bio_h.BIO_read;
import static org.libcrypto4j.bindings.bio_h.BIO_write;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.testing.Samples;

/** What every kind of BIO promises. */
class BioContractTest {
    /** More than the buffers of most filters, and less than a pair or a socket holds. */
    private static final byte[] DATA = Samples.random(12_345);

    /** Few enough for a socket to queue as datagrams of one byte. */
    private static final byte[] LITTLE = Samples.random(100);

    @TempDir
    Path directory;

    static Stream<Object> kinds() {
        return Stream.concat(Stream.of(Route.End.values()), Stream.of(FilterKind.values()));
    }

    /** All but the datagram kinds, whose reads must take whole writes and never end. */
    static Stream<Object> streamKinds() {
        return kinds().filter(kind -> !kind.toString().startsWith("DATAGRAM"));
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void arraysComeOutAsTheyWentIn(Object kind) throws IOException {
        try (Route route = open(kind)) {
            assertThat(route.writer().write(DATA, 5, DATA.length - 5)).isEqualTo(DATA.length - 5);
            assertThat(route.writer().bytesWritten()).isEqualTo(DATA.length - 5);
            Bio reader = route.reader();
            byte[] read = Arrays.copyOf(Arrays.copyOf(DATA, 5), DATA.length + 1);
            for (int total = 5; total < DATA.length; ) {
                total += progress(reader.read(read, total, read.length - total));
            }

            assertThat(read).isEqualTo(Arrays.copyOf(DATA, DATA.length + 1));
            assertThat(reader.bytesRead()).isEqualTo(DATA.length - 5);
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void bytesComeOutAsTheyWentInOneAtATime(Object kind) throws IOException {
        boolean datagrams = kind.toString().startsWith("DATAGRAM");
        byte[] data = datagrams ? LITTLE : Samples.random(1500);
        try (Route route = open(kind)) {
            Persistently.write(route.writer(), data, 1);
            Bio reader = route.reader();
            byte[] one = new byte[datagrams ? 2 : 1];
            for (byte expected : data) {
                assertThat(reader.read(one)).isOne();
                assertThat(one[0]).isEqualTo(expected);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void buffersAdvanceByWhatMoved(Object kind) throws IOException {
        try (Route route = open(kind)) {
            ByteBuffer source = ByteBuffer.wrap(DATA).asReadOnlyBuffer();
            assertThat(route.writer().write(source)).isEqualTo(DATA.length).isEqualTo(source.position());
            ByteChannel reader = route.reader().channel();
            ByteBuffer read = ByteBuffer.allocateDirect(DATA.length + 1);
            while (read.position() < DATA.length) {
                progress(reader.read(read));
            }

            assertThat(read.flip()).isEqualTo(ByteBuffer.wrap(DATA));
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void nativeSegmentsNeedLiveOnlyDuringTheCall(Object kind) throws IOException {
        try (Route route = open(kind);
                Arena arena = Arena.ofConfined()) {
            MemorySegment segment = arena.allocate(DATA.length + 1).copyFrom(MemorySegment.ofArray(DATA));
            assertThat(route.writer().write(segment.asSlice(0, DATA.length))).isEqualTo(DATA.length);
            segment.fill((byte) 0);
            Bio reader = route.reader();
            for (int total = 0; total < DATA.length; ) {
                total += progress(reader.read(segment.asSlice(total)));
            }

            assertThat(segment.asSlice(0, DATA.length).toArray(JAVA_BYTE)).isEqualTo(DATA);
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void anEmptyTransferIsNeitherAnEndNorARetry(Object kind) throws IOException {
        try (Route route = open(kind)) {
            assertThat(route.writer().write(new byte[0])).isZero();
            assertThat(route.writer().retryReason()).isEqualTo(RetryReason.NONE);
            route.writer().puts("x");
            Bio reader = route.reader();

            assertThat(reader.read(new byte[0])).isZero();
            assertThat(reader.retryReason()).isEqualTo(RetryReason.NONE);
            assertThat(reader.read(new byte[2])).isOne();
        }
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void closingTwiceIsHarmlessAndAnyOtherUseIsRefused(Object kind) throws IOException {
        try (Route route = open(kind)) {
            Bio bio = route.writer();
            assertThat(bio.toString()).startsWith(bio.name());
            MemorySegment pointer = bio.segment();
            bio.close();
            bio.close();

            assertThat(bio.isOpen()).isFalse();
            assertThat(pointer.scope().isAlive()).isFalse();
            assertThat(bio.toString()).contains("closed");
            assertThatIllegalStateException().isThrownBy(() -> bio.write(LITTLE));
            assertThatIllegalStateException().isThrownBy(() -> bio.read(new byte[1]));
            assertThatIllegalStateException().isThrownBy(bio::flush);
            assertThatIllegalStateException().isThrownBy(bio::pending);
            assertThatIllegalStateException().isThrownBy(bio::pop);
            assertThatIllegalStateException().isThrownBy(bio::segment);
        }
    }

    @ParameterizedTest
    @MethodSource("streamKinds")
    void theEndComesAfterTheLastByteAndStays(Object kind) throws IOException {
        try (Route route = open(kind)) {
            OutputStream out = route.writer().outputStream();
            out.write(DATA, 0, 7);
            out.flush();
            out.write(DATA, 7, DATA.length - 7);
            Bio reader = route.reader();

            assertThat(reader.inputStream().readAllBytes()).isEqualTo(DATA);
            assertThat(reader.read(new byte[1])).isEqualTo(-1);
            assertThat(reader.gets(new byte[1])).isEqualTo(-1);
            assertThat(reader.retryReason()).isEqualTo(RetryReason.NONE);
            // As in C, TLS answers for its transport, which is still open.
            assertThat(reader.eof()).isEqualTo(kind != Route.End.TLS);
            assertThat(reader.pending()).isZero();
        }
    }

    @ParameterizedTest
    @MethodSource("streamKinds")
    void noOutputReadsAsNoInput(Object kind) throws IOException {
        try (Route route = open(kind)) {
            assertThat(route.reader().read(new byte[1])).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @MethodSource("streamKinds")
    void linesKeepEveryByte(Object kind) throws IOException {
        try (Route route = open(kind)) {
            route.writer().puts("é%s\r\n\n");
            route.writer().write(utf8("a\0b\nlonger than eight\nlast"));
            Bio reader = route.reader();
            List<String> lines = new ArrayList<>();
            byte[] line = new byte[8];
            for (int count; (count = reader.gets(line)) >= 0; ) {
                lines.add(new String(line, 0, progress(count), UTF_8));
            }

            assertThat(lines).containsExactly("é%s\r\n", "\n", "a\0b\n", "longer t", "han eigh", "t\n", "last");
        }
    }

    @ParameterizedTest
    @MethodSource("streamKinds")
    void nativeCodeMovesTheSameBytes(Object kind) throws IOException {
        try (Route route = open(kind);
                Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = arena.allocateFrom(JAVA_BYTE, LITTLE);
            assertThat(BIO_write(route.writer().segment(), buffer, LITTLE.length))
                    .isEqualTo(LITTLE.length);
            buffer.fill((byte) 0);
            MemorySegment reader = route.reader().segment();
            for (int total = 0; total < LITTLE.length; ) {
                total += progress(BIO_read(reader, buffer.asSlice(total), LITTLE.length - total));
            }

            assertThat(buffer.toArray(JAVA_BYTE)).isEqualTo(LITTLE);
            assertThat(BIO_read(reader, buffer, 1)).isZero();
        }
    }

    @ParameterizedTest
    @EnumSource
    void aFilterLosesNothingToASinkThatKeepsBlocking(FilterKind kind) throws IOException {
        for (int chunk : List.of(1, 100, DATA.length)) {
            byte[] data = chunk == 1 ? LITTLE : DATA;
            PacedEnd sink = PacedEnd.halting(new byte[0]);
            try (Bio chain = kind.writer().push(JavaBio.of(sink))) {
                Persistently.write(chain, data, chunk);
                Persistently.flush(chain);
                assertThat(chain.writePending()).isZero();
            }

            assertThat(kind.decode(sink.output())).isEqualTo(data);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aFilterLosesNothingFromASourceThatKeepsBlocking(FilterKind kind) throws IOException {
        for (int chunk : List.of(1, 5000)) {
            byte[] encoded = kind.encode(DATA);
            try (Bio chain = kind.reader().push(JavaBio.of(PacedEnd.halting(encoded)))) {
                assertThat(Persistently.readAll(chain, chunk)).isEqualTo(DATA);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aFailureBeneathAFilterComesOutAsItself(FilterKind kind) throws IOException {
        IOException failure = new IOException("beneath");
        BioHandler failing = new BioHandler() {
            @Override
            public int read(MemorySegment destination) throws IOException {
                throw failure;
            }

            @Override
            public int write(MemorySegment source) throws IOException {
                throw failure;
            }
        };
        try (Bio reader = kind.reader().push(JavaBio.of(failing));
                Bio writer = kind.writer().push(JavaBio.of(failing))) {
            assertThatThrownBy(() -> reader.read(new byte[1])).isSameAs(failure);
            assertThatThrownBy(() -> {
                        writer.write(LITTLE);
                        writer.flush();
                    })
                    .isSameAs(failure);
        }
    }

    @ParameterizedTest
    @EnumSource
    void closingAFilterThatCannotFinishThrows(FilterKind kind) throws IOException {
        Bio chain = kind.writer().push(JavaBio.of(new PacedEnd(new byte[0]).pace(new byte[] {0})));

        if (chain.write(LITTLE) > 0) {
            assertThatThrownBy(chain::close).isInstanceOf(WouldBlockException.class);
        } else {
            assertThat(chain.retryReason()).isEqualTo(RetryReason.WRITE);
            chain.close();
        }
        assertThat(chain.isOpen()).isFalse();
    }

    @ParameterizedTest
    @EnumSource
    void closingAPoppedFilterThrowsExactlyIfOutputIsLost(FilterKind kind) throws IOException {
        byte[] data = utf8("no line feed");
        Bio filter = kind.writer();
        try (MemoryBio memory = MemoryBio.create()) {
            filter.push(memory).write(data);
            assertThat(filter.pop()).containsSame(memory);

            if (Arrays.equals(memory.toByteArray(), kind.encode(data))) {
                filter.close();
            } else {
                assertThatIOException().isThrownBy(filter::close).withMessageContaining("unwritten");
            }
        }
    }

    // A counter mode cannot start again without reusing its key stream.
    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "STREAM_CIPHER")
    void aResetFilterWritesAsANewOne(FilterKind kind) throws IOException {
        try (Bio filter = kind.writer();
                MemoryBio memory = MemoryBio.create()) {
            filter.push(memory).puts("forgotten");
            filter.reset();
            filter.write(LITTLE);
            filter.flush();

            assertThat(memory.toByteArray()).isEqualTo(kind.encode(LITTLE));
        }
    }

    @ParameterizedTest
    @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "JAVA")
    void aDuplicateFilterWorksAfterItsOriginalIsClosed(FilterKind kind) throws IOException {
        byte[] encoded = kind.encode(LITTLE);
        Bio duplicate;
        try (Bio original = kind.reader()) {
            duplicate = original.duplicate();
        }
        try (Bio chain = duplicate.push(MemoryBio.of(encoded))) {
            assertThat(chain.inputStream().readAllBytes()).isEqualTo(LITTLE);
        }
    }

    @Test
    void theNullBioTakesAllAndGivesNothing() throws IOException {
        try (Bio nothing = NullBio.create()) {
            Persistently.write(nothing, LITTLE, 1);

            assertThat(nothing.bytesWritten()).isEqualTo(LITTLE.length);
            assertThat(nothing.read(new byte[1])).isEqualTo(-1);
        }
    }

    private Route open(Object kind) throws IOException {
        return new Route(kind, directory.resolve("data"));
    }

    private static int progress(int count) {
        assertThat(count).isPositive();
        return count;
    }
}
