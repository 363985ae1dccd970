package org.libcrypto4j.bio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/** One random chain over one wire, driven by a caller that resumes after every failure that lets it. */
final class DisturbedRun implements AutoCloseable {
    enum Ending {
        WHOLE,
        REFUSED
    }

    /** After so many failures in a row that are not timeouts, the chain has stopped for good. */
    private static final int REFUSALS = 12;

    private final Random random;
    private final Faults faults;
    private final Wire.Kind kind;
    private final boolean writing;
    private final boolean resets;
    private final boolean interrupts;
    private final boolean isText;
    private final byte[] data;
    private final List<String> names = new ArrayList<>();
    private final Wire wire;
    private final Bio near;
    private final Bio far;
    private final ByteArrayOutputStream received = new ByteArrayOutputStream();
    private volatile boolean stopped;
    private volatile boolean wasReset;
    private volatile boolean finished;
    private int failuresInARow;
    private int resumptions;

    DisturbedRun(long seed, TlsContext client, TlsContext server) throws IOException {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        kind = Wire.Kind.of(seed);
        writing = random.nextBoolean();
        faults = new Faults(random, random.nextInt(5));
        resets = kind.isConnection() && kind != Wire.Kind.PAIR && random.nextInt(5) == 0;
        interrupts = random.nextInt(3) == 0;
        data = new byte[random.nextInt(random.nextBoolean() ? 3_000 : 150_000)];
        random.nextBytes(data);
        isText = random.nextBoolean();
        for (int i = 0; isText && i < data.length; i++) {
            data[i] = (byte) Math.max(1, data[i] & 0x7f);
        }
        wire = Wire.of(kind, writing, random, faults, Duration.ofMillis(2));

        Bio nearHead = wire.near;
        Bio farHead = wire.far;
        for (int tls = random.nextInt(7) - 4; tls > 0 && kind.isConnection(); tls--) {
            names.addFirst("TLS");
            nearHead = TlsBio.client(client, "localhost").push(nearHead);
            farHead = TlsBio.server(server).push(farHead);
        }
        for (int filters = random.nextInt(5); filters > 0; filters--) {
            Layer layer = Layer.pick(random, writing, kind.blocks(), faults);
            names.addFirst(layer.name());
            nearHead = layer.near().make().push(nearHead);
            farHead = layer.far().make().push(farHead);
        }
        near = nearHead;
        far = farHead;
    }

    int resumptions() {
        return resumptions;
    }

    Ending run() throws Exception {
        Random peers = new Random(random.nextLong());
        Background<?> peer = Background.run(() -> {
            serve(peers);
            return null;
        });
        Callable<Ending> work = () -> writing ? write() : read();
        Ending ending;
        try {
            ending = (random.nextBoolean() ? Background.run(work) : Background.runVirtually(work)).result();
            // A peer that is left reading learns from the close whether the output was whole.
            stopped = !writing || ending == Ending.REFUSED;
        } catch (Throwable t) {
            stopped = true;
            throw t;
        }
        Throwable peersFailure = catchThrowable(peer::result);
        if (ending == Ending.WHOLE && peersFailure != null) {
            throw new AssertionError("The far side failed", peersFailure);
        }

        byte[] got = received.toByteArray();
        assertThat(Arrays.mismatch(got, data))
                .as("the first wrong byte of %d", got.length)
                .isIn(-1, Math.min(got.length, data.length));
        assertThat(got.length).isLessThanOrEqualTo(data.length);
        if (ending == Ending.WHOLE && !(writing && wasReset)) {
            assertThat(got.length).as("the bytes before a clean end").isEqualTo(data.length);
        }
        if (ending == Ending.REFUSED) {
            assertThat(wasReset
                            || faults.hasThrown()
                            || (interrupts && isCutByInterrupts())
                            || (!kind.blocks() && names.contains("raw prefix")))
                    .as("a refusal has a cause that cannot be undone")
                    .isTrue();
        }
        return ending;
    }

    @Override
    public void close() {
        faults.arm(false);
        var _ = catchThrowable(wire::reset);
        wire.close();
    }

    @Override
    public String toString() {
        return "%s %d bytes by %s over %s".formatted(writing ? "writing" : "reading", data.length, names, kind);
    }

    // As the JDK does, an interrupt closes these.
    private boolean isCutByInterrupts() {
        return kind == Wire.Kind.JAVA_SOCKET
                || kind == Wire.Kind.SOCKET_CHANNEL
                || kind == Wire.Kind.STREAMS
                || kind == Wire.Kind.FILE_CHANNEL;
    }

    private Ending write() {
        faults.arm(true);
        ByteBuffer rest = ByteBuffer.wrap(data);
        while (rest.hasRemaining()) {
            // A TLS write that would block must be offered again, so a piece ends only when it is written.
            int end = Math.min(data.length, rest.position() + 1 + random.nextInt(random.nextBoolean() ? 200 : 90_000));
            rest.limit(end);
            while (rest.hasRemaining()) {
                if (!persist(() -> writeSomehow(rest))) {
                    return Ending.REFUSED;
                }
            }
            rest.limit(data.length);
            if (random.nextInt(6) == 0 && !persist(this::flushSoftly)) {
                return Ending.REFUSED;
            }
        }
        near.outputStream();
        if (!persist(near::flush) || !endTls(near)) {
            return Ending.REFUSED;
        }
        faults.arm(false);
        // Unread tickets would reset the connection.
        while (names.contains("TLS") && !finished) {
            LockSupport.parkNanos(100_000);
        }
        var _ = catchThrowable(wire::closeNear);
        return Ending.WHOLE;
    }

    private boolean endTls(Bio from) {
        TlsBio tls = from.find(TlsBio.class).orElse(null);
        return tls == null || (persist(tls::shutdownOutput) && endTls(tls.next().orElseThrow()));
    }

    private boolean flushSoftly() throws IOException {
        near.outputStream().flush();
        return true;
    }

    private boolean writeSomehow(ByteBuffer rest) throws IOException {
        int start = rest.position();
        int way = random.nextInt(isText ? 6 : 5);
        if (way < 2) {
            return (way == 0 ? near.write(rest) : near.channel().write(rest)) > 0;
        }
        int count = 0;
        try (Arena arena = Arena.ofConfined()) {
            if (way == 2) {
                near.outputStream().write(data, start, rest.remaining());
                count = rest.remaining();
            } else if (way == 5) {
                count = near.puts(new String(data, start, rest.remaining(), StandardCharsets.US_ASCII));
            } else {
                count = way == 3
                        ? near.write(data, start, rest.remaining())
                        : near.write(arena.allocate(rest.remaining()).copyFrom(MemorySegment.ofBuffer(rest)));
            }
            return count > 0;
        } catch (InterruptedIOException e) {
            count = e.bytesTransferred;
            throw e;
        } finally {
            rest.position(start + count);
        }
    }

    private Ending read() throws InterruptedException {
        wire.awaitInput();
        faults.arm(true);
        boolean[] ended = {false};
        while (!ended[0]) {
            if (!persist(() -> {
                int count = readSomehow();
                ended[0] = count < 0;
                return count != 0;
            })) {
                return Ending.REFUSED;
            }
        }
        return Ending.WHOLE;
    }

    private int readSomehow() throws IOException {
        byte[] bytes = new byte[1 + random.nextInt(random.nextBoolean() ? 100 : 40_000)];
        int count = switch (random.nextInt(6)) {
            case 0 -> near.read(bytes);
            case 1 -> near.inputStream().read(bytes);
            case 2 -> near.channel().read(ByteBuffer.wrap(bytes));
            case 3 -> near.gets(bytes);
            case 4 -> near.read(ByteBuffer.wrap(bytes));
            default -> {
                try (Arena arena = Arena.ofConfined()) {
                    MemorySegment room = arena.allocate(bytes.length);
                    int read = near.read(room);
                    MemorySegment.ofArray(bytes).copyFrom(room);
                    yield read;
                }
            }
        };
        received.write(bytes, 0, Math.max(count, 0));
        return count;
    }

    private interface Operation {
        /** False if it would block. */
        boolean attempt() throws IOException;
    }

    /** False if the chain refuses. */
    private boolean persist(Operation operation) {
        Deadline patience = Deadline.after(Duration.ofSeconds(Long.getLong("patience", 50)));
        while (!stopped) {
            assertThat(patience.remainingNanos())
                    .as("it neither goes on nor refuses")
                    .isPositive();
            if (interrupts && random.nextInt(8) == 0) {
                Thread.currentThread().interrupt();
            }
            try {
                if (operation.attempt()) {
                    failuresInARow = 0;
                    return true;
                }
            } catch (InterruptedIOException e) {
                resumptions++;
                if (e.bytesTransferred > 0) {
                    return true;
                }
            } catch (IOException | Faults.Unchecked e) {
                if (++failuresInARow == REFUSALS) {
                    return false;
                }
            } finally {
                Thread.interrupted();
            }
            LockSupport.parkNanos(20_000);
        }
        return false;
    }

    /** The far side, which stalls now and then, and may reset the wire part of the way. */
    private void serve(Random peers) throws IOException {
        int resetAt = resets ? peers.nextInt(data.length + 1) : Integer.MAX_VALUE;
        ByteBuffer out = ByteBuffer.wrap(data);
        byte[] in = new byte[20_000];
        try {
            far.outputStream();
            while (!stopped) {
                if ((writing ? received.size() : out.position()) >= resetAt) {
                    wasReset = true;
                    wire.reset();
                    return;
                }
                LockSupport.parkNanos(peers.nextInt(40) == 0 ? 5_000_000 : 10_000);
                if (writing) {
                    int count = far.read(in, 0, 1 + peers.nextInt(in.length));
                    if (count < 0) {
                        return;
                    }
                    received.write(in, 0, count);
                } else if (out.hasRemaining()) {
                    far.write(out);
                } else if (far.flush() && endFarTls(far)) {
                    wire.endOutput();
                    return;
                }
            }
        } finally {
            finished = true;
        }
    }

    private static boolean endFarTls(Bio from) throws IOException {
        TlsBio tls = from.find(TlsBio.class).orElse(null);
        return tls == null || (tls.shutdownOutput() && endFarTls(tls.next().orElseThrow()));
    }
}
