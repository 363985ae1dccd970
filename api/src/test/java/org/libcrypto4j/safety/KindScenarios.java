package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.libcrypto4j.Feature;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.AcceptBio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BrotliBio;
import org.libcrypto4j.bio.ConnectBio;
import org.libcrypto4j.bio.DatagramBio;
import org.libcrypto4j.bio.DatagramMemoryBio;
import org.libcrypto4j.bio.DatagramPairBio;
import org.libcrypto4j.bio.DescriptorBio;
import org.libcrypto4j.bio.HexDump;
import org.libcrypto4j.bio.LineBufferBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullFilterBio;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.bio.PrefixBio;
import org.libcrypto4j.bio.ReadBufferBio;
import org.libcrypto4j.bio.SocketBio;
import org.libcrypto4j.bio.ZlibBio;
import org.libcrypto4j.bio.ZstdBio;
import org.libcrypto4j.testing.Samples;

/** The BIO kinds beyond those of {@link BioScenarios}. */
final class KindScenarios {
    private static final byte[] DATA = Samples.random(1_000);
    private static final InetSocketAddress LOOPBACK = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    private KindScenarios() {}

    static List<Scenario> inMemory() {
        List<Scenario> all = new ArrayList<>(List.of(
                new Scenario("a pair", KindScenarios::pair),
                new Scenario("text filters", KindScenarios::textFilters),
                new Scenario("a read buffer", KindScenarios::readBuffer),
                new Scenario("a hex dump", () -> assertThat(HexDump.of(DATA)).hasLineCount(63))));
        if (OpenSsl.supports(Feature.DATAGRAM_MEMORY)) {
            all.add(new Scenario("datagrams in memory", KindScenarios::datagramsInMemory));
        }
        addCompressor(all, Feature.ZLIB, ZlibBio::create);
        addCompressor(all, Feature.ZSTD, ZstdBio::create);
        addCompressor(all, Feature.BROTLI, BrotliBio::create);
        return all;
    }

    static List<Scenario> onSockets() {
        return List.of(
                new Scenario("a connection", KindScenarios::connection),
                new Scenario("sockets left open", KindScenarios::socketsLeftOpen),
                new Scenario("a datagram", KindScenarios::datagram),
                failing("a port in use", IOException.class, KindScenarios::listenTwice),
                failing("a timeout", IOException.class, KindScenarios::acceptNoOne));
    }

    private static void addCompressor(List<Scenario> all, Feature feature, Supplier<Bio> filter) {
        if (OpenSsl.supports(feature)) {
            all.add(new Scenario(feature + " both ways", () -> compress(filter)));
            all.add(failing(feature + " on noise", IOException.class, () -> expand(filter, DATA)));
        }
    }

    private static void send(Bio from, Bio to) throws IOException {
        from.outputStream().write(DATA);

        assertThat(to.inputStream().readNBytes(DATA.length)).isEqualTo(DATA);
    }

    private static void pair() throws IOException {
        try (PairBio near = PairBio.create();
                PairBio far = near.peer()) {
            send(near, far);
        }
    }

    private static void datagramsInMemory() throws IOException {
        try (DatagramPairBio near = DatagramPairBio.create();
                DatagramPairBio far = near.peer();
                Bio memory = DatagramMemoryBio.create()) {
            send(near, far);
            send(memory, memory);
        }
    }

    private static void textFilters() throws IOException {
        try (Bio prefix = PrefixBio.of("> ");
                Bio lines = LineBufferBio.create(20_000);
                Bio nothing = NullFilterBio.create();
                MemoryBio sink = MemoryBio.create()) {
            Bio.chain(prefix, lines, nothing, sink).outputStream().write(utf8("one\ntwo"));
            prefix.flush();

            assertThat(sink.toByteArray()).isEqualTo(utf8("> one\n> two"));
        }
    }

    private static void readBuffer() throws IOException {
        byte[] data = Samples.random(10_000);
        try (Bio buffer = ReadBufferBio.create();
                Bio source = MemoryBio.of(data)) {
            assertThat(buffer.push(source).inputStream().readAllBytes()).isEqualTo(data);
            buffer.seek(0);
            assertThat(buffer.inputStream().readAllBytes()).isEqualTo(data);
        }
    }

    private static void compress(Supplier<Bio> compressor) throws IOException {
        try (Bio filter = compressor.get();
                MemoryBio sink = MemoryBio.create()) {
            filter.push(sink).outputStream().write(DATA);
            filter.flush();
            expand(compressor, sink.toByteArray());
        }
    }

    private static void expand(Supplier<Bio> compressor, byte[] compressed) throws IOException {
        try (Bio filter = compressor.get();
                Bio source = MemoryBio.of(compressed)) {
            assertThat(filter.push(source).inputStream().readAllBytes()).isEqualTo(DATA);
        }
    }

    private static void connection() throws IOException {
        try (AcceptBio listener = AcceptBio.listen(LOOPBACK);
                ConnectBio client = ConnectBio.to(listener.localAddress())) {
            client.setInfoListener((_, _) -> {});
            client.connect();
            try (SocketBio server = listener.accept()) {
                send(client, server);

                assertThat(server.remoteAddress()).isEqualTo(client.localAddress());
            }
        }
    }

    // OpenSSL frees the state of these two only if it also closes their sockets.
    private static void socketsLeftOpen() throws IOException {
        try (AcceptBio listener = AcceptBio.listen(LOOPBACK);
                ConnectBio client = ConnectBio.to(listener.localAddress())) {
            client.connect();
            for (DescriptorBio bio : List.of(client, listener)) {
                int socket = bio.fd();
                bio.setCloseFlag(false);
                bio.close();

                assertThat(bio_h.BIO_closesocket(socket)).isOne();
            }
        }
    }

    private static void datagram() throws IOException {
        try (DatagramBio receiver = DatagramBio.bind(LOOPBACK);
                DatagramBio sender = DatagramBio.to(receiver.localAddress())) {
            send(sender, receiver);
        }
    }

    private static void listenTwice() throws IOException {
        try (AcceptBio first = AcceptBio.listen(LOOPBACK)) {
            AcceptBio.listen(first.localAddress());
        }
    }

    private static void acceptNoOne() throws IOException {
        try (AcceptBio listener = AcceptBio.listen(LOOPBACK)) {
            listener.setTimeout(Duration.ofMillis(1));
            listener.accept();
        }
    }
}
