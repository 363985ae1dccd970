package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.jsse.Stack;
import org.libcrypto4j.tls.Authority;

/** Seeded random calls on engines, from racing threads and from inside their own managers. */
class EngineMisuseTest {
    @Test
    void nothingCrashesHangsOrOutlivesItsEngine() {
        assertThat(Child.run(Rounds.class)).containsExactly("survived");
    }

    static final class Rounds {
        private static final List<Throwable> FAULTS = new CopyOnWriteArrayList<>();
        private static final LongAdder DELIVERED = new LongAdder();
        private static volatile Runnable mischief = () -> {};

        static void main() throws Exception {
            SSLContext context = Stack.OURS.context(
                    Stack.plainKeys(Authority.LOCALHOST, () -> mischief.run()),
                    Stack.plainTrust((_, _) -> mischief.run()));
            for (int seed = 0; seed < 300; seed++) {
                play(new Random(seed), context);
                assertThat(FAULTS).as("seed %d", seed).isEmpty();
            }
            mischief = () -> {};
            assertThat(DELIVERED.sum()).isGreaterThan(100_000);
            Child.awaitCleaner();
            System.out.println("survived");
        }

        private static void play(Random random, SSLContext context) throws InterruptedException {
            List<SSLEngine> engines =
                    List.of(context.createSSLEngine("localhost", random.nextInt(9)), context.createSSLEngine());
            engines.get(0).setUseClientMode(true);
            engines.get(0).setEnabledProtocols(new String[] {random.nextBoolean() ? "TLSv1.2" : "TLSv1.3"});
            engines.get(1).setUseClientMode(false);
            engines.get(1).setNeedClientAuth(random.nextBoolean());
            List<ByteBuffer> wires = List.of(ByteBuffer.allocateDirect(1 << 16), ByteBuffer.allocate(1 << 16));
            Runnable step = () -> step(random, engines, wires);
            mischief = () -> IntStream.range(0, 5).forEach(_ -> step.run());
            Runnable steps = () -> IntStream.range(0, 300).forEach(_ -> step.run());
            List<Thread> others = random.nextBoolean()
                    ? List.of()
                    : List.of(
                            Thread.ofVirtual().start(steps), Thread.ofPlatform().start(steps));
            steps.run();
            for (Thread other : others) {
                other.join();
            }
        }

        private static void step(Random random, List<SSLEngine> engines, List<ByteBuffer> wires) {
            int side = random.nextInt(2);
            SSLEngine engine = engines.get(side);
            try {
                int choice = random.nextInt(600);
                switch (choice) {
                    case 0 -> engine.closeInbound();
                    case 1 -> engine.closeOutbound();
                    case 2, 3 -> engine.beginHandshake();
                    case 4 ->
                        engine.unwrap(
                                ByteBuffer.wrap(new byte[] {(byte) (20 + random.nextInt(5)), 3, 3, 0, 1, 1}),
                                ByteBuffer.allocate(9));
                    case 5, 6 -> engine.getSession().invalidate();
                    case 7, 8, 9 ->
                        ((ExtendedSSLSession) engine.getSession()).exportKeyingMaterialData("label", null, 8);
                    case 10 -> Optional.ofNullable(engine.getHandshakeSession()).ifPresent(SSLSession::invalidate);
                    case 11, 12 -> engine.setSSLParameters(engines.get(1 - side).getSSLParameters());
                    default -> progress(choice, engine, wires.get(side), wires.get(1 - side));
                }
            } catch (SSLException | IllegalStateException e) {
                // A refusal, unless a slip of ours is behind it.
                if (e.getCause() instanceof RuntimeException) {
                    FAULTS.add(e);
                }
            } catch (RuntimeException | Error e) {
                FAULTS.add(e);
            }
        }

        private static void progress(int choice, SSLEngine engine, ByteBuffer output, ByteBuffer input)
                throws SSLException {
            if (choice % 3 == 0) {
                Runnable task = engine.getDelegatedTask();
                for (int i = 0; task != null && i < 2; i++) {
                    task.run();
                }
            } else if (choice % 3 == 1) {
                synchronized (output) {
                    engine.wrap(ByteBuffer.allocate(choice * 5), output);
                }
            } else {
                synchronized (input) {
                    try {
                        DELIVERED.add(engine.unwrap(input.flip(), ByteBuffer.allocate(choice * 20))
                                .bytesProduced());
                    } finally {
                        input.compact();
                    }
                }
            }
        }
    }
}
