package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/**
 * Random chains over every transport, under timeouts, interrupts, would-block, resets and exceptions. The caller gets
 * the bytes of an undisturbed run, or some of them and then only refusals. To see one run: {@code -Dseed=N}; and
 * with {@code -Dseeds=M}, that many from there.
 */
@Tag("sweep")
class DisturbanceTest {
    @Test
    void aChainGoesOnExactlyOrRefuses() throws Exception {
        Long first = Long.getLong("seed");
        if (first == null) {
            sweep(0, 800);
        } else {
            sweep(first, first + Long.getLong("seeds", 1));
        }
    }

    @Test
    @Tag("slow")
    @Timeout(1200)
    void onManyMoreSeeds() throws Exception {
        sweep(800, 20_000);
    }

    /** The far side sends a part and falls silent. All that a chain in memory makes of that part must come out. */
    @Test
    void whatHasArrivedIsNeverWaitedFor() throws Exception {
        try (TlsContext client = Authority.ROOT.client().build();
                TlsContext server = Authority.LOCALHOST.server().build()) {
            for (int seed = 0; seed < 480; seed++) {
                Wire.Kind kind = Wire.Kind.of(seed);
                if (kind.blocks()) {
                    readWhatArrives(new Random(seed * 0x9E3779B97F4A7C15L), kind, client, server);
                }
            }
        }
    }

    private static void readWhatArrives(Random random, Wire.Kind kind, TlsContext client, TlsContext server)
            throws Exception {
        Faults none = new Faults(random, 0);
        List<Layer> layers = Stream.generate(() -> Layer.pick(random, false, false, none))
                .limit(1 + random.nextInt(4))
                .toList();
        ByteArrayOutputStream encoded = new ByteArrayOutputStream();
        try (Bio writer = stack(layers, Layer::far, JavaBio.of(encoded))) {
            writer.outputStream().write(Samples.random(9_000));
        }
        byte[] part = Arrays.copyOf(encoded.toByteArray(), 1 + random.nextInt(encoded.size() - 1));
        ByteArrayOutputStream expected = new ByteArrayOutputStream();
        MemoryBio memory = MemoryBio.create();
        memory.write(part);
        try (Bio twin = stack(layers, Layer::near, memory)) {
            assertThatThrownBy(() -> twin.inputStream().transferTo(expected)).isInstanceOf(WouldBlockException.class);
        }

        try (Wire wire = Wire.of(kind, false, random, none, Duration.ofMinutes(5))) {
            boolean tls = random.nextInt(3) == 0;
            Bio far = tls ? TlsBio.server(server).push(wire.far) : wire.far;
            Bio near = stack(
                    layers,
                    Layer::near,
                    tls ? TlsBio.client(client, "localhost").push(wire.near) : wire.near);
            Background<?> sender = Background.run(() -> {
                for (ByteBuffer rest = ByteBuffer.wrap(part); rest.hasRemaining(); LockSupport.parkNanos(20_000)) {
                    far.write(rest);
                }
                return null;
            });
            Background<byte[]> reader = Background.runVirtually(() -> {
                ByteArrayOutputStream got = new ByteArrayOutputStream();
                while (got.size() < expected.size()) {
                    byte[] room = new byte[1 + random.nextInt(random.nextBoolean() ? 3_000 : 30_000)];
                    got.write(room, 0, near.read(room));
                }
                return got.toByteArray();
            });

            assertThatCode(() -> assertThat(reader.result()).isEqualTo(expected.toByteArray()))
                    .as("%s over %s", near, kind)
                    .doesNotThrowAnyException();
            var _ = catchThrowable(far::close);
            var _ = catchThrowable(sender::result);
        }
    }

    private static Bio stack(List<Layer> layers, Function<Layer, FilterKind.Maker> side, Bio end) throws IOException {
        Bio head = end;
        for (Layer layer : layers) {
            head = side.apply(layer).make().push(head);
        }
        return head;
    }

    private static void sweep(long from, long to) throws Exception {
        int whole = 0;
        int resumed = 0;
        int refused = 0;
        try (TlsContext client =
                        Authority.ROOT.client().handshakeTimeout(Duration.ZERO).build();
                TlsContext server = Authority.LOCALHOST
                        .server()
                        .handshakeTimeout(Duration.ZERO)
                        .build()) {
            for (long seed = from; seed < to; seed++) {
                try (DisturbedRun run = new DisturbedRun(seed, client, server)) {
                    try {
                        boolean isWhole = run.run() == DisturbedRun.Ending.WHOLE;
                        whole += isWhole ? 1 : 0;
                        refused += isWhole ? 0 : 1;
                        resumed += isWhole && run.resumptions() > 0 ? 1 : 0;
                    } catch (Exception | AssertionError e) {
                        throw new AssertionError("Seed " + seed + ", " + run + ": " + e, e);
                    }
                }
            }
        }
        if (to - from > 100) {
            assertThat(List.of(resumed, refused, whole - resumed))
                    .as("runs that resumed, refused and went undisturbed")
                    .allMatch(count -> count > (to - from) / 20);
        }
    }
}
