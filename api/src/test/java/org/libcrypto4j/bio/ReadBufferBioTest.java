package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ReadBufferBioTest {
    @Test
    void itSeeksWithinWhatWasReadFromASourceThatCannot() throws IOException {
        try (Bio chain =
                Bio.chain(ReadBufferBio.create(), Base64Bio.create(), MemoryBio.of(utf8("MDEyMzQ1Njc4OQ==")))) {
            InputStream in = chain.inputStream();
            assertThat(in.readNBytes(6)).isEqualTo(utf8("012345"));
            assertThat(chain.tell()).isEqualTo(6);
            assertThatIOException().isThrownBy(() -> chain.seek(7));

            chain.seek(2);
            assertThat(in.readAllBytes()).isEqualTo(utf8("23456789"));
            chain.reset();
            assertThat(in.readAllBytes()).isEqualTo(utf8("0123456789"));
        }
    }

    @Test
    void aResetStopsHereSoThatNothingBeneathCanRefuseIt() throws IOException {
        byte[] encoded = FilterKind.STREAM_CIPHER.encode(utf8("again"));
        try (Bio chain = Bio.chain(
                ReadBufferBio.create(),
                FilterKind.STREAM_CIPHER.reader(),
                JavaBio.of(new ByteArrayInputStream(encoded)))) {
            assertThat(chain.inputStream().readAllBytes()).isEqualTo(utf8("again"));
            chain.reset();
            assertThat(chain.inputStream().readAllBytes()).isEqualTo(utf8("again"));
        }
    }

    @Test
    void aWriteIsRefused() throws IOException {
        try (Bio chain = ReadBufferBio.create().push(MemoryBio.create())) {
            assertThatThrownBy(() -> chain.write(new byte[1])).isInstanceOf(UnsupportedOperationException.class);
            assertThatThrownBy(() -> chain.puts("x")).isInstanceOf(UnsupportedOperationException.class);
        }
    }

    @Test
    @Tag("slow")
    void itStopsBeforeOpenSslsSizeOverflows() throws IOException {
        try (Bio chain = ReadBufferBio.create().push(FileBio.read(Path.of("/dev/zero")))) {
            assertThatIOException()
                    .isThrownBy(() -> chain.inputStream().transferTo(OutputStream.nullOutputStream()))
                    .withMessageContaining("2,000 MiB");
            assertThat(chain.tell()).isEqualTo(2000L << 20);

            chain.seek(0);
            assertThat(chain.read(new byte[9])).isEqualTo(9);
        }
    }
}
