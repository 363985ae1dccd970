package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/** Ordinary uses in which C alone would crash, stall, or change a file. */
class HazardsTest {
    @TempDir
    Path directory;

    @Test
    void aMappedFileThatWasCutShortIsAnErrorAndNotACrash() {
        assertThat(Command.java(CutMapping.class).in(directory).succeed().text().lines())
                .hasSize(4)
                .containsOnly("InternalError");
    }

    static final class CutMapping {
        static void main() throws IOException {
            Path file = Files.write(Path.of("mapped"), new byte[1 << 20]);
            try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE);
                    Bio digest = DigestBio.of("SHA256").push(NullBio.create());
                    Bio memory = MemoryBio.of(new byte[9]);
                    Bio sink = FileBio.write(Path.of("copy"))) {
                ByteBuffer mapped = channel.map(FileChannel.MapMode.READ_WRITE, 0, 1 << 20);
                channel.truncate(0);
                report(() -> digest.write(mapped.duplicate()));
                report(() -> sink.write(mapped.asReadOnlyBuffer().slice(5, 9_000)));
                report(() -> memory.read(mapped.duplicate()));
                report(() -> MemoryBio.wrap(MemorySegment.ofBuffer(mapped)).read(new byte[9]));
                assertThat(digest.bytesWritten()).isZero();
                assertThatIOException()
                        .as("the bytes that were read are gone")
                        .isThrownBy(() -> memory.read(new byte[1]));
            }
        }

        private static void report(ThrowableAssert.ThrowingCallable use) {
            System.out.println(catchThrowable(use).getClass().getSimpleName());
        }
    }

    @Test
    void aFileNameThatIsNotTextOpensItsOwnFile() throws IOException {
        Command.of("sh", "-c", "printf old > \"$(printf 'a+ %%41\\351\\377')\"")
                .in(directory)
                .succeed();
        Path file;
        try (Stream<Path> listing = Files.list(directory)) {
            file = listing.findFirst().orElseThrow();
        }
        try (Bio bio = FileBio.append(file)) {
            bio.puts(" and new");
        }

        assertThat(Files.readString(file)).isEqualTo("old and new");
    }

    @ParameterizedTest
    @ValueSource(strings = {"file", "channel", "read-only channel"})
    void closingPadsNoFileThatIsThereToBeRead(String way) throws IOException {
        Path file = Files.writeString(directory.resolve("file"), "The contents of a file");
        Bio end = switch (way) {
            case "file" -> FileBio.readWrite(file);
            case "channel" -> JavaBio.of(FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE));
            default -> JavaBio.of(FileChannel.open(file).position(Files.size(file)));
        };
        FilterKind.BLOCK_CIPHER.writer().push(end).close();

        assertThat(file).hasContent("The contents of a file");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void closingPadsAnEmptyMessageUnlessTheChainWasMeantForReading(boolean reading) throws IOException {
        PairBio near = PairBio.create();
        try (Bio far = near.peer()) {
            try (Bio chain = FilterKind.BLOCK_CIPHER.writer().push(near)) {
                if (reading) {
                    chain.inputStream();
                }
            }

            assertThat(far.inputStream().readAllBytes()).hasSize(reading ? 0 : 16);
        }
    }

    @Test
    void closingPadsNoChainWhoseReadGotNoFurtherThanTheHandshake() throws IOException {
        try (TlsContext context = Authority.ROOT.client().build()) {
            Bio chain = Bio.chain(
                    FilterKind.BLOCK_CIPHER.writer(), TlsBio.client(context, "localhost"), JavaBio.of(new BioHandler() {
                        @Override
                        public int read(MemorySegment destination) {
                            return 0;
                        }

                        @Override
                        public int write(MemorySegment source) {
                            return (int) source.byteSize();
                        }
                    }));
            assertThat(chain.read(new byte[9])).isZero();

            assertThatCode(chain::close).doesNotThrowAnyException();
        }
    }

    @Test
    void aCipherMakesNoLastBlockOfAFailedRead() throws IOException {
        try (Bio chain = FilterKind.BLOCK_CIPHER.writer().push(FileBio.read(directory))) {
            for (int i = 0; i < 2; i++) {
                assertThatThrownBy(() -> chain.read(new byte[99])).hasMessageContaining("directory");
            }
        }
    }

    @Test
    void aWriteThatFailedPartOfTheWayIsNotFinishedOrResumed() throws IOException {
        ByteArrayOutputStream written = new ByteArrayOutputStream();
        IOException failure = new IOException("once");
        Bio chain = FilterKind.BLOCK_CIPHER.writer().push(JavaBio.of(new BioHandler() {
            private int calls;

            @Override
            public int write(MemorySegment source) throws IOException {
                if (++calls == 2) {
                    throw failure;
                }
                written.writeBytes(source.toArray(JAVA_BYTE));
                return (int) source.byteSize();
            }
        }));

        assertThatThrownBy(() -> chain.write(new byte[10_000])).isSameAs(failure);
        assertThatThrownBy(() -> chain.puts("more"))
                .hasMessageContaining("part of the way")
                .hasCause(failure);
        assertThatThrownBy(chain::close).hasCause(failure);
        assertThat(written.size()).isEqualTo(4096);
    }

    @Test
    void aClosedViewFailsAsJavasStreamsDo() throws IOException {
        Bio bio = MemoryBio.create();
        InputStream in = bio.inputStream();
        OutputStream out = bio.outputStream();
        ByteChannel channel = bio.channel();
        in.close();

        assertThatIOException().isThrownBy(in::read).withMessage("Stream closed");
        assertThatIOException().isThrownBy(in::available);
        assertThatIOException().isThrownBy(() -> out.write(1));
        assertThatThrownBy(() -> channel.write(ByteBuffer.allocate(1))).isInstanceOf(ClosedChannelException.class);
    }

    @Test
    void aSocketThatIsLeftOpenStaysUsable() throws IOException {
        AcceptBio server = AcceptBio.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
        ConnectBio client = ConnectBio.to(server.localAddress());
        client.connect();
        try (server;
                Bio far = server.accept();
                Bio heir = SocketBio.of(client.fd(), true)) {
            client.setCloseFlag(false);
            client.close();
            heir.puts("x");

            assertThat(far.inputStream().read()).isEqualTo('x');
        }
    }
}
