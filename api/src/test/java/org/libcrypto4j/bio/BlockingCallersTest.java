package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bindings.BioFlagMacros;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;

/** A user's filter and foreign code, which both expect a blocking BIO to behave as one in C does. */
class BlockingCallersTest {
    @AutoClose
    private final AcceptBio server = AcceptBio.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));

    @AutoClose
    private final ConnectBio client = ConnectBio.to(server.localAddress());

    @AutoClose
    private final Arena arena = Arena.ofShared();

    BlockingCallersTest() throws IOException {}

    @Test
    void whatAFilterHasFlushedHasReachedTheStream() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        List<Integer> seen = new ArrayList<>();
        BioFilter syncing = new BioFilter() {
            @Override
            public boolean flush() throws IOException {
                next().flush();
                seen.add(out.size());
                return true;
            }
        };
        try (Bio chain = Bio.chain(BufferBio.create(), JavaBio.of(syncing), JavaBio.of(out))) {
            chain.puts("hello");
        }

        assertThat(seen).containsExactly(5);
    }

    @Test
    void aFlushThatTimedOutBeneathAFilterCanBeAskedForAgain() throws Exception {
        byte[] data = Samples.random(24 << 20);
        ByteBuffer rest = ByteBuffer.wrap(data);
        client.connect();
        client.setTimeout(Duration.ofMillis(50));
        Bio chain = JavaBio.of(new BioFilter() {
                    @Override
                    public boolean flush() throws IOException {
                        return next().flush();
                    }
                })
                .push(client);
        assertThatThrownBy(() -> chain.write(rest)).isInstanceOf(SocketTimeoutException.class);
        assertThatThrownBy(chain::flush).isInstanceOf(SocketTimeoutException.class);

        try (Bio far = server.accept()) {
            Background<byte[]> received = Background.run(far.inputStream()::readAllBytes);
            client.setTimeout(Duration.ZERO);
            chain.flush();
            chain.write(rest);
            chain.close();
            assertThat(Arrays.mismatch(received.result(), data)).isEqualTo(-1);
        }
    }

    @Test
    void aFlushDoesNotCountWhatAFilterWrote() throws IOException {
        Bio chain = JavaBio.of(new BioFilter() {
                    @Override
                    public boolean flush() throws IOException {
                        next().outputStream().write(utf8("trailer"));
                        return true;
                    }
                })
                .push(JavaBio.of(new PacedEnd(new byte[0]).pace(new byte[] {3, 0})));

        assertThatThrownBy(chain::flush)
                .isInstanceOfSatisfying(
                        WouldBlockException.class,
                        e -> assertThat(e.bytesTransferred).isZero());
        var _ = catchThrowable(chain::close);
    }

    @Test
    void whatAFilterWritesWithinAReadIsSent() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        BioFilter acknowledging = new BioFilter() {
            @Override
            public int read(MemorySegment destination) throws IOException {
                int count = next().read(destination);
                next().puts("ack");
                return count;
            }
        };
        try (Bio chain = JavaBio.of(acknowledging).push(JavaBio.of(new ByteArrayInputStream(new byte[4]), out))) {
            assertThat(chain.read(new byte[9])).isEqualTo(4);

            assertThat(text(out.toByteArray())).isEqualTo("ack");
        }
    }

    @Test
    void aTimeoutTakesNoPartOfALineFromForeignCode() throws IOException {
        client.connect();
        try (Bio far = server.accept()) {
            far.puts("hal");
            client.setTimeout(Duration.ofMillis(200));
            MemorySegment line = arena.allocate(99);

            assertThat(bio_h.BIO_gets(client.segment(), line, 99)).isEqualTo(3);
            assertThat(line.getString(0)).isEqualTo("hal");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"BASE64", "LINE_BUFFER", "JAVA"})
    void aTimeoutUnderForeignCodeEndsNoCipher(FilterKind between) throws IOException {
        byte[] data = Samples.random(999);
        byte[] wire = between.encode(FilterKind.BLOCK_CIPHER.encode(data));
        client.connect();
        client.setTimeout(Duration.ofMillis(20));
        try (Bio chain = Bio.chain(FilterKind.BLOCK_CIPHER.reader(), between.reader(), client);
                SocketBio far = server.accept()) {
            MemorySegment lent = chain.segment();
            MemorySegment room = arena.allocate(2_000);
            assertThat(bio_h.BIO_read(lent, room, 2_000)).isNegative();
            assertThat(BioFlagMacros.BIO_should_retry(lent)).isNotZero();
            client.setTimeout(Duration.ZERO);
            far.write(wire);
            far.shutdownOutput();

            assertThat(room.asSlice(0, bio_h.BIO_read(lent, room, 2_000)).toArray(JAVA_BYTE))
                    .isEqualTo(data);
        }
    }

    @Test
    void foreignCodeThatMadeTheSocketNonBlockingIsNotKeptWaiting() throws Exception {
        client.connect();
        MemorySegment lent = client.segment();
        bio_h.BIO_socket_nbio(client.fd(), 1);

        assertThat(Background.run(() -> bio_h.BIO_read(lent, arena.allocate(9), 9))
                        .result())
                .isNegative();
        assertThat(BioFlagMacros.BIO_should_retry(lent)).isNotZero();
    }
}
