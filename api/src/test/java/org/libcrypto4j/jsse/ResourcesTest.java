package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.jsse.Stack.OURS;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Phaser;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.tls.TlsContext;

/** Threads and memory, each in a JVM of its own. */
@Tag("sweep")
class ResourcesTest {
    @Test
    void managersThatBlockPinNoCarrier() {
        Command.java(
                        OneCarrier.class,
                        "-Djdk.virtualThreadScheduler.parallelism=1",
                        "-Djdk.virtualThreadScheduler.maxPoolSize=1")
                .succeed();
    }

    static final class OneCarrier {
        private static final int HANDSHAKES = 20;
        private static final ScopedValue<String> CALLER = ScopedValue.newInstance();

        static void main() throws Exception {
            // No manager goes on until all have come, which they can only if each has let go of the carrier.
            Phaser meeting = new Phaser(HANDSHAKES);
            Runnable block = () -> {
                assertThat(CALLER.get()).isEqualTo("mine");
                meeting.arriveAndAwaitAdvance();
            };
            SSLContext context =
                    OURS.context(Stack.plainKeys(Authority.LOCALHOST, block), Stack.plainTrust((_, _) -> block.run()));
            List<Background<Engines>> all = new ArrayList<>();
            for (int i = 0; i < HANDSHAKES; i++) {
                Engines engines = Engines.of(context, "host" + i, context).server(p -> p.setNeedClientAuth(true));
                all.add(Background.runVirtually(
                        () -> ScopedValue.where(CALLER, "mine").call(engines::connect)));
            }
            for (Background<Engines> each : all) {
                assertThat(each.result().server().session().getPeerCertificates())
                        .isNotEmpty();
            }
            assertThat(meeting.getPhase()).isGreaterThanOrEqualTo(4);
        }
    }

    @Test
    void aTlsContextsChecksThatBlockHoldUpNoOtherHandshake() {
        Command.java(BlockingChecks.class, "-XX:ActiveProcessorCount=1").succeed();
    }

    static final class BlockingChecks {
        private static final int HANDSHAKES = 5;

        static void main() throws Exception {
            Phaser meeting = new Phaser(HANDSHAKES);
            try (TlsContext checking = Authority.ROOT
                    .client()
                    .checkPeer((_, _) -> meeting.arriveAndAwaitAdvance())
                    .build()) {
                SSLContext client = new OpenSslProvider().sslContext(checking);
                SSLContext server = OURS.context(Authority.LOCALHOST);
                List<Background<Engines>> all = Stream.generate(
                                () -> Background.runVirtually(Engines.of(client, server)::connect))
                        .limit(HANDSHAKES)
                        .toList();
                for (Background<Engines> each : all) {
                    each.result();
                }
            }
            assertThat(meeting.getPhase()).isOne();
        }
    }

    @Test
    void aStackThatIsTooShortForARecordLeavesTheConnectionWhole() {
        Command.java(ShortStack.class, "-Xss512k").succeed();
    }

    static final class ShortStack {
        static void main() throws Exception {
            Engines engines = Engines.of(OURS, OURS).connect();
            engines.client().send("deep");
            ByteBuffer content = ByteBuffer.allocate(End.PACKET);

            assertThat(unwrapAtTheBottom(engines.server(), content).bytesProduced())
                    .isEqualTo(4);
        }

        @SuppressWarnings("InfiniteRecursion")
        private static SSLEngineResult unwrapAtTheBottom(End end, ByteBuffer content) throws SSLException {
            try {
                return unwrapAtTheBottom(end, content);
            } catch (StackOverflowError _) {
                return end.engine.unwrap(end.inbox, content);
            }
        }
    }

    @Test
    void abandonedEnginesKeepMemoryBoundedAndSilent() {
        // Young collections are frequent and move the engines to an old generation that never fills.
        assertThat(Command.java(Abandoner.class, "-Xms2g", "-Xmn3m", "-XX:+UseSerialGC")
                        .succeed()
                        .errors())
                .isEmpty();
    }

    static final class Abandoner {
        static void main() throws Exception {
            SSLContext context = OURS.context(Authority.LOCALHOST);
            SSLEngine[] inUse = new SSLEngine[1000];
            int most = 0;
            for (int i = 0; i < 100_000; i++) {
                SSLEngine engine = context.createSSLEngine();
                engine.setUseClientMode(i % 500 == 0);
                engine.beginHandshake();
                inUse[i % inUse.length] = engine;
                most = Math.max(most, HandleTable.size());
            }
            assertThat(most).as("native connections at once").isLessThan(4000);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRecordAllocatesOnlyItsResults(boolean direct) {
        // Two result objects, with or without compressed references.
        assertThat(Long.parseLong(Command.java(Allocation.class, "-Xbatch")
                        .with(direct)
                        .succeed()
                        .text()))
                .isLessThanOrEqualTo(2 * 48);
    }

    static final class Allocation {
        private static final int RECORDS = 15_000;

        static void main(String[] arguments) throws Exception {
            Engines engines = Engines.of(OURS, OURS).connect();
            IntFunction<ByteBuffer> kind =
                    Boolean.parseBoolean(arguments[0]) ? ByteBuffer::allocateDirect : ByteBuffer::allocate;
            ByteBuffer content = kind.apply(4096);
            ByteBuffer record = kind.apply(End.PACKET);
            ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
            long before = 0;
            for (int round = 0; round < 4; round++) {
                before = threads.getCurrentThreadAllocatedBytes();
                for (int i = 0; i < RECORDS; i++) {
                    engines.client().engine.wrap(content.clear(), record.clear());
                    engines.server().engine.unwrap(record.flip(), content.clear());
                }
            }
            System.out.print((threads.getCurrentThreadAllocatedBytes() - before) / RECORDS);
        }
    }
}
