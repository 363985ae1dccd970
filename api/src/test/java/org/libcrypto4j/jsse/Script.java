package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;

/**
 * A seeded conversation between two engines, and what was seen of it. The script's own choices do not depend on the
 * engines; how records are split, joined and buffered comes from a second generator, which does.
 */
final class Script {
    private static final List<String> OLDER_SUITES = List.of(
            "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256",
            "TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256",
            "TLS_ECDHE_ECDSA_WITH_AES_256_CBC_SHA384");
    private static final List<String> MODERN_SUITES = List.of("TLS_AES_256_GCM_SHA384", "TLS_CHACHA20_POLY1305_SHA256");
    private static final List<Integer> SIZES = List.of(0, 1, 100, 1024, 1025, 5000, 16_383, 16_384, 16_385, 40_000);

    private final List<String> seen = new ArrayList<>();
    private final Engines engines;
    private final Random plot;
    private final Random noise;
    private final boolean modern;

    Script(long seed, Engines engines) {
        this.engines = engines;
        plot = new Random(new SplittableRandom(seed).nextLong());
        noise = new Random(plot.nextLong());
        modern = plot.nextBoolean();
    }

    List<String> play() throws SSLException {
        String suite = pick(plot, modern ? MODERN_SUITES : OLDER_SUITES);
        engines.on(modern ? "TLSv1.3" : "TLSv1.2").client(p -> p.setCipherSuites(new String[] {suite}));
        engines.server().engine.setNeedClientAuth(plot.nextBoolean());
        if (shakeHands()) {
            for (int i = 0; i < 25; i++) {
                act(plot.nextBoolean() ? engines.client() : engines.server());
            }
            deliver(engines.client());
            deliver(engines.server());
        }
        return seen;
    }

    private boolean shakeHands() throws SSLException {
        int lastFlight = plot.nextInt(8) == 0 ? plot.nextInt(3) : -1;
        engines.client().engine.beginHandshake();
        engines.server().engine.beginHandshake();
        for (int flight = 0; flight < 6; flight++) {
            End end = flight % 2 == 0 ? engines.client() : engines.server();
            if (flight == lastFlight) {
                end.engine.closeOutbound();
                engines.settle();
                // Whether the peer throws is one of the manual's differences.
                seen.add("closed in the handshake: " + end.engine.isOutboundDone() + " " + end.peer.finishes + " "
                        + end.peer.engine.isInboundDone());
                return false;
            }
            serve(end);
        }
        for (End end : List.of(engines.client(), engines.server())) {
            SSLSession session = end.session();
            note(
                    end,
                    "handshake " + (end.finishes > 0) + " " + session.getProtocol() + " " + session.getCipherSuite()
                            + " " + session.getLocalPrincipal() + " " + session.getPacketBufferSize());
        }
        return true;
    }

    private void act(End end) {
        int action = plot.nextInt(40);
        byte[] data = new byte[pick(plot, SIZES)];
        plot.nextBytes(data);
        try {
            if (action < 18) {
                send(end, data);
            } else if (action < 32) {
                deliver(end);
            } else if (action < 34) {
                note(
                        end,
                        "cramped "
                                + end.wrap(buffer(plot.nextInt(End.PACKET)), ByteBuffer.wrap(data))
                                        .getStatus());
            } else if (action < 36 && modern && isOpen(end) && isOpen(end.peer)) {
                end.engine.beginHandshake();
                int before = end.finishes;
                flush(end);
                note(end, "key update " + (end.finishes - before));
            } else if (action == 36) {
                end.engine.closeOutbound();
                note(end, "closing");
                flush(end);
                note(end, "closed");
            } else if (action == 37 && plot.nextBoolean()) {
                end.engine.closeInbound();
                note(end, "closed inbound");
            } else if (action == 38 && isOpen(end) && isOpen(end.peer)) {
                send(end, new byte[1]);
                ByteBuffer inbox = end.peer.inbox;
                inbox.put(inbox.limit() - 1, (byte) ~inbox.get(inbox.limit() - 1));
                deliver(end.peer);
            }
        } catch (SSLException e) {
            note(end, "refused " + e.getClass().getSimpleName());
        }
    }

    private void send(End end, byte[] data) throws SSLException {
        ByteBuffer[] sources =
                IntStream.of(cuts(data.length)).mapToObj(this::buffer).toArray(ByteBuffer[]::new);
        for (int i = 0, at = 0; i < sources.length; at += sources[i++].remaining()) {
            sources[i].put(sources[i].position(), data, at, sources[i].remaining());
            sources[i] = noise.nextBoolean() ? sources[i].asReadOnlyBuffer() : sources[i];
        }
        int consumed = 0;
        SSLEngineResult result;
        do {
            result = end.wrap(buffer(End.PACKET + noise.nextInt(2) * End.PACKET), sources);
            consumed += result.bytesConsumed();
        } while (result.getStatus() == Status.OK && consumed < data.length);
        note(end, "sent " + consumed + " " + result.getStatus());
    }

    private void deliver(End end) {
        String failure = "";
        try {
            serve(end);
        } catch (SSLException e) {
            failure = e.getClass().getSimpleName();
            assertThatNoException().isThrownBy(() -> flush(end));
        }
        note(
                end,
                "received " + end.received.size() + " " + Arrays.hashCode(end.received.toByteArray()) + " " + failure);
    }

    /** Shows the engine its input a random part at a time, with little room at first. */
    private void serve(End end) throws SSLException {
        int shown = 0;
        int room = noise.nextInt(End.PACKET);
        for (int turns = 0; turns < 10_000; turns++) {
            flush(end);
            if (end.engine.getHandshakeStatus() == HandshakeStatus.NEED_TASK) {
                end.engine.getDelegatedTask().run();
                continue;
            }
            ByteBuffer source = buffer(shown);
            source.put(source.position(), end.inbox, end.inbox.position(), shown);
            ByteBuffer[] targets =
                    IntStream.of(cuts(room)).mapToObj(this::buffer).toArray(ByteBuffer[]::new);
            SSLEngineResult result = end.unwrap(noise.nextBoolean() ? source.asReadOnlyBuffer() : source, targets);
            end.inbox.position(end.inbox.position() + result.bytesConsumed());
            shown -= result.bytesConsumed();
            if (result.getStatus() == Status.CLOSED
                    || (result.getStatus() == Status.BUFFER_UNDERFLOW && shown == end.inbox.remaining())) {
                flush(end);
                return;
            } else if (result.getStatus() == Status.BUFFER_UNDERFLOW) {
                shown = Math.min(
                        end.inbox.remaining(), shown + 1 + noise.nextInt(pick(noise, List.of(6, 300, 50_000))));
            } else if (result.getStatus() == Status.BUFFER_OVERFLOW) {
                assertThat(room).isLessThan(end.session().getApplicationBufferSize());
                room += 1 + noise.nextInt(End.PACKET);
            } else {
                room = noise.nextInt(End.PACKET);
            }
        }
        throw new AssertionError("The engine makes no progress");
    }

    private void flush(End end) throws SSLException {
        for (int turns = 0; end.engine.getHandshakeStatus() == HandshakeStatus.NEED_WRAP; turns++) {
            assertThat(turns).isLessThan(100);
            end.wrap(buffer(End.PACKET), buffer(0));
        }
    }

    private void note(End end, String event) {
        SSLEngine engine = end.engine;
        seen.add((engine.getUseClientMode() ? "client " : "server ") + event + " -> " + engine.getHandshakeStatus()
                + (engine.isInboundDone() ? " in-done" : "") + (engine.isOutboundDone() ? " out-done" : ""));
    }

    private static boolean isOpen(End end) {
        return !end.engine.isInboundDone() && !end.engine.isOutboundDone();
    }

    /** Heap or direct, in either byte order, and starting anywhere. */
    private ByteBuffer buffer(int size) {
        int margin = noise.nextInt(9);
        ByteBuffer whole = noise.nextBoolean()
                ? ByteBuffer.allocate(size + 3 * margin)
                : ByteBuffer.allocateDirect(size + 3 * margin);
        return whole.slice(margin, size + 2 * margin)
                .position(margin)
                .limit(margin + size)
                .order(noise.nextBoolean() ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    }

    private int[] cuts(int total) {
        int[] parts = new int[noise.nextBoolean() ? 1 : 2 + noise.nextInt(3)];
        int left = total;
        for (int i = 1; i < parts.length; i++) {
            parts[i - 1] = noise.nextInt(3) == 0 ? 0 : noise.nextInt(left + 1);
            left -= parts[i - 1];
        }
        parts[parts.length - 1] = left;
        return parts;
    }

    private static <T> T pick(Random random, List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
