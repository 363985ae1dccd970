package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.Samples;

class LineFiltersTest {
    @Test
    void aPrefixAndAnIndentStartEachLineAndChangeFromTheNext() throws IOException {
        MemoryBio memory = MemoryBio.create();
        try (PrefixBio prefix = PrefixBio.of("%sé")) {
            prefix.push(memory).puts("a\n\nb");
            prefix.setPrefix(">");
            prefix.setIndent(2);
            prefix.puts("c\nd");

            assertThat(Samples.text(memory.toByteArray())).isEqualTo("%séa\n%sé\n%sébc\n>  d");
            assertThat(prefix.indent()).isEqualTo(2);
            try (Bio duplicate = prefix.duplicate()) {
                duplicate.puts("e");
                assertThat(duplicate.find(MemoryBio.class).orElseThrow().toByteArray())
                        .isEqualTo(utf8(">  e"));
            }
        }
    }

    @Test
    void aSeekStartsALineAsInC(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("text");
        for (Bio prefix : List.of(PrefixBio.of(">"), PrefixBio.raw(">"))) {
            try (Bio chain = prefix.push(FileBio.write(file))) {
                chain.puts("abcd");
                chain.seek(2);
                chain.puts("x");
            }

            assertThat(file).hasContent(">a>xd");
        }
    }

    @Test
    void onlyTheRawPrefixFilterGarblesShortWrites() throws IOException {
        assertThat(throughShortWrites(PrefixBio.of("<<<"))).isEqualTo("<<<line\n");
        assertThat(throughShortWrites(PrefixBio.raw("<<<"))).isEqualTo("<line\n");
    }

    @Test
    void badSettingsAreRefused() throws IOException {
        assertThatIllegalArgumentException().isThrownBy(() -> PrefixBio.of("a\0b"));
        assertThatIllegalArgumentException().isThrownBy(() -> LineBufferBio.create(0));
        try (PrefixBio prefix = PrefixBio.of("")) {
            assertThatIllegalArgumentException().isThrownBy(() -> prefix.setIndent(-1));
            assertThatIllegalArgumentException().isThrownBy(() -> prefix.setIndent(65_537));
        }
    }

    @Test
    void aLineBufferWritesEachLineInOnePiece() throws IOException {
        List<Integer> writes = new ArrayList<>();
        Bio sink = JavaBio.of(new BioHandler() {
            @Override
            public int write(MemorySegment source) {
                writes.add((int) source.byteSize());
                return writes.getLast();
            }
        });
        try (Bio chain = LineBufferBio.create(100_000).push(sink)) {
            chain.puts("ab");
            assertThat(writes).isEmpty();
            assertThat(chain.writePending()).isEqualTo(2);
            chain.puts("c\nd\n" + "e".repeat(90_000));
            chain.puts("\ntail");
        }

        assertThat(writes).containsExactly(4, 2, 90_001, 4);
    }

    @Test
    void aLineBufferKeepsTheEndOfALineThatWouldBlock() throws IOException {
        PacedEnd sink = new PacedEnd(new byte[0]).pace(new byte[] {0, 100, 100});
        try (Bio chain = LineBufferBio.create().push(JavaBio.of(sink))) {
            assertThat(chain.puts("start ") + chain.puts("end\n")).isEqualTo(10);
        }

        assertThat(Samples.text(sink.output())).isEqualTo("start end\n");
    }

    private static String throughShortWrites(Bio filter) throws IOException {
        PacedEnd sink = new PacedEnd(new byte[0]).pace(new byte[] {1});
        try (Bio chain = filter.push(JavaBio.of(sink))) {
            chain.outputStream().write(utf8("line\n"));
        }
        return Samples.text(sink.output());
    }
}
