package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.testing.Samples;

class MemoryAndFileTest {
    @TempDir
    Path directory;

    private static String line(Bio bio) throws IOException {
        byte[] buffer = new byte[100];
        return text(Arrays.copyOf(buffer, bio.gets(buffer)));
    }

    @Test
    void emptyWritableMemoryWouldBlockUnlessSetToEnd() throws IOException {
        try (MemoryBio memory = MemoryBio.secure()) {
            assertThat(memory.read(new byte[1])).isZero();
            assertThat(memory.gets(new byte[9])).isZero();
            assertThat(memory.retryReason()).isEqualTo(RetryReason.READ);
            assertThat(memory.eof()).isTrue();
            assertThatThrownBy(memory.inputStream()::read).isInstanceOf(WouldBlockException.class);
            assertThatThrownBy(() -> memory.channel().read(ByteBuffer.allocate(1)))
                    .isInstanceOf(WouldBlockException.class);

            memory.setEndWhenEmpty(true);
            assertThat(memory.read(new byte[1])).isEqualTo(-1);
            assertThat(memory.retryReason()).isEqualTo(RetryReason.NONE);
        }
    }

    @Test
    void resetWipesOrRewinds() throws IOException {
        try (MemoryBio memory = MemoryBio.create()) {
            memory.puts("abc");
            memory.reset();
            assertThat(memory.pending()).isZero();

            memory.setRewindOnReset(true);
            memory.puts("def");
            memory.read(new byte[2]);
            memory.reset();
            assertThat(text(memory.toByteArray())).isEqualTo("def");
        }
    }

    @Test
    void readOnlyMemorySeeksAndRefusesWrites() throws IOException {
        byte[] bytes = utf8("one\ntwo");
        try (Bio copied = MemoryBio.of(bytes);
                Bio wrapped = MemoryBio.wrap(MemorySegment.ofArray(bytes))) {
            for (Bio source : new Bio[] {copied, wrapped}) {
                assertThat(line(source)).isEqualTo("one\n");
                assertThat(source.tell()).isEqualTo(4);
                assertThat(line(source)).isEqualTo("two");
                assertThat(source.gets(new byte[9])).isEqualTo(-1);
                source.seek(1);
                assertThat(source.pending()).isEqualTo(6);
                assertThatThrownBy(() -> source.seek(8)).isInstanceOf(OpenSslException.class);
            }
            assertThatThrownBy(() -> copied.puts("x"))
                    .hasMessage("Cannot write to memory buffer: write to read only BIO");
        }
    }

    @Test
    void wrappedMemoryIsNotCopiedAndSurvivesItsArena() throws IOException {
        Arena arena = Arena.ofShared();
        MemorySegment contents = arena.allocate(2);
        try (Bio source = MemoryBio.wrap(contents)) {
            contents.fill((byte) 7);
            assertThat(source.inputStream().read()).isEqualTo(7);
            arena.close();
            assertThatIllegalStateException().isThrownBy(source.inputStream()::read);
        }
    }

    @Test
    void everyKindOfBufferCarriesALargeTransfer() throws IOException {
        byte[] data = Samples.random(1_000_000);
        try (MemoryBio memory = MemoryBio.create();
                Arena arena = Arena.ofConfined()) {
            ByteBuffer direct = ByteBuffer.allocateDirect(data.length);
            MemorySegment segment = arena.allocate(data.length);
            assertThat(memory.write(ByteBuffer.wrap(data).asReadOnlyBuffer())).isEqualTo(data.length);
            assertThat(memory.read(direct)).isEqualTo(data.length);
            assertThat(memory.channel().write(direct.flip())).isEqualTo(data.length);
            assertThat(memory.read(segment)).isEqualTo(data.length);
            assertThat(memory.write(segment)).isEqualTo(data.length);

            assertThat(memory.toByteArray()).isEqualTo(data);
            assertThatIllegalArgumentException().isThrownBy(() -> memory.read(segment.asReadOnly()));
            assertThatThrownBy(() -> memory.read(new byte[4], 3, 2)).isInstanceOf(IndexOutOfBoundsException.class);
        }
    }

    @Test
    @Tag("slow")
    void memoryNamesItsLimit() throws IOException {
        byte[] block = new byte[64 << 20];
        try (MemoryBio memory = MemoryBio.create()) {
            assertThatThrownBy(() -> {
                        for (int i = 0; i < 33; i++) {
                            memory.outputStream().write(block);
                        }
                    })
                    .hasMessageContaining("cannot grow past about 1,500 MiB");
            assertThat(memory.pending()).isGreaterThan(1500L << 20);
        }
    }

    @Test
    void aFullDeviceFailsTheCloseWhichStillFrees() throws IOException {
        Bio full = FileBio.write(Path.of("/dev/full"));
        assertThat(full.puts("a")).isEqualTo(1);
        assertThatThrownBy(full::close).hasMessageContaining("No space left on device");
        assertThat(full.isOpen()).isFalse();
    }

    @Test
    void positionsPassTwoGibibytesAlsoUnderAListener() throws IOException {
        try (Bio file = FileBio.write(directory.resolve("sparse"))) {
            file.seek(5_000_000_000L);
            assertThat(file.tell()).isEqualTo(5_000_000_000L);
            file.setListener(_ -> {});
            assertThat(file.tell()).isEqualTo(5_000_000_000L);
        }
    }

    @Test
    void aFileIsWrittenAppendedChangedAndReadByLine() throws IOException {
        Path path = directory.resolve("lines");
        try (Bio file = FileBio.write(path)) {
            file.write(utf8("a\0b\n"));
        }
        try (Bio file = FileBio.append(path)) {
            file.puts("last");
        }
        try (Bio file = FileBio.readWrite(path)) {
            file.puts("A");
            file.reset();
            assertThat(line(file)).isEqualTo("A\0b\n");
            assertThat(line(file)).isEqualTo("last");
            assertThat(file.eof()).isTrue();
            assertThat(file.closeFlag()).isTrue();
        }
        assertThat(Files.readString(path)).isEqualTo("A\0b\nlast");
    }

    @Test
    void fileFailuresCarryTheSystemsReason() throws IOException {
        assertThatThrownBy(() -> FileBio.read(directory.resolve("absent")))
                .isInstanceOfSatisfying(OpenSslException.class, e -> {
                    assertThat(e).hasMessageContaining("absent: No such file or directory");
                    assertThat(e.errors().getFirst().reasonCode()).isEqualTo(2);
                    assertThat(e.errors().getFirst().function()).isEqualTo("BIO_new_file");
                    assertThat(e.errors().getFirst().line()).isPositive();
                });
        try (Bio file = FileBio.read(directory)) {
            assertThatThrownBy(() -> file.read(new byte[1])).hasMessageContaining("Is a directory");
        }
    }

    @Test
    void aBufferCountsLinesAndTakesPreloadedData() throws IOException {
        BufferBio buffer = BufferBio.create(8192, 10_000);
        MemoryBio memory = MemoryBio.create();
        try (Bio chain = buffer.push(memory)) {
            memory.puts("three\n");
            buffer.preload(utf8("one\ntwo\n"));
            assertThat(buffer.bufferedLines()).isEqualTo(2);
            assertThatIllegalStateException().isThrownBy(() -> buffer.preload(new byte[1]));
            assertThat(line(chain) + line(chain) + line(chain)).isEqualTo("one\ntwo\nthree\n");

            chain.write(new byte[9000]);
            assertThat(chain.writePending()).isEqualTo(9000);
            chain.outputStream().flush();
            assertThat(memory.pending()).isEqualTo(9000);
        }
    }

    @Test
    void rawCtrlAnswersAsCAndRefusesWhatWouldCrash() throws IOException {
        try (Bio chain = DigestBio.of("SHA256").push(MemoryBio.of(new byte[5]))) {
            assertThat(chain.ctrl(bio_h.BIO_CTRL_PENDING(), 0, MemorySegment.NULL))
                    .isEqualTo(5);
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> chain.ctrl(bio_h.BIO_C_GET_MD_CTX(), 0, MemorySegment.NULL));
            assertThatIllegalArgumentException().isThrownBy(() -> chain.puts("a\0b"));
        }
    }
}
