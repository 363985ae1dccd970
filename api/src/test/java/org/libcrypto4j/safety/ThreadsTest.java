package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.AcceptBio;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.ConnectBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.NullBio;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/** Races that random misuse would hit only rarely, aimed at on purpose. */
@SuppressWarnings("ThreadPriorityCheck") // Yielding moves a virtual thread to another carrier, which is the hazard.
class ThreadsTest {
    @Test
    void eachOfTwentyThousandVirtualThreadsGetsItsOwnError() {
        // In a new JVM and on many carriers, because the first failures, which link the code, are the ones at risk.
        assertThat(Child.lines(Child.command(
                        OwnErrors.class,
                        "-Djdk.virtualThreadScheduler.parallelism=8",
                        "-Djava.lang.invoke.MethodHandle.CUSTOMIZE_THRESHOLD=3")))
                .containsExactly("20000");
    }

    @Test
    void closingAChainOrAnArenaUnderATransferOnlyEndsIt() {
        assertThat(Child.run(CloseRace.class)).containsExactly("survived");
    }

    @Test
    void idleReadersOnVirtualThreadsHoldNoCarrierAndCostNoThreadEach() {
        assertThat(Child.lines(Child.command(
                        IdleReaders.class,
                        "-Djdk.virtualThreadScheduler.parallelism=1",
                        "-Djdk.virtualThreadScheduler.maxPoolSize=1")))
                .containsExactly("all woke");
    }

    @Test
    void aDeadlineOnAStreamPassesWhileTheCommonPoolIsFull() {
        assertThat(Child.lines(
                        Child.command(FullPool.class, "-Djava.util.concurrent.ForkJoinPool.common.parallelism=1")))
                .containsExactly("SocketTimeoutException");
    }

    @Test
    void aThreadThatHoldsTheLastCarrierDoesNotQueueBehindOneThatNeedsIt() {
        assertThat(Child.lines(Child.command(
                        LastCarrier.class,
                        "-Djdk.virtualThreadScheduler.parallelism=1",
                        "-Djdk.virtualThreadScheduler.maxPoolSize=1")))
                .containsExactly("3");
    }

    static final class LastCarrier {
        static void main() throws Exception {
            Semaphore gate = new Semaphore(0);
            try (Bio shared = JavaBio.of(new BioHandler() {
                @Override
                public int write(MemorySegment source) {
                    gate.acquireUninterruptibly();
                    return 1;
                }
            })) {
                Background<Integer> holder =
                        Background.run(() -> shared.puts("a")).reach("acquireUninterruptibly");
                Background<Integer> first =
                        Background.runVirtually(() -> shared.puts("b")).reach("parkNanos");
                Background<Integer> pinned = Background.runVirtually(() -> OpenSsl.call(_ -> shared.puts("c")))
                        .reach("lockBehindOthers");
                gate.release(3);
                System.out.println(holder.result() + first.result() + pinned.result());
            }
        }
    }

    /** With one carrier, a single pinned reader would keep the others from ever starting. */
    static final class IdleReaders {
        private static final int READERS = 200;

        static void main() throws Exception {
            int before = Thread.getAllStackTraces().size();
            List<Bio> peers = new ArrayList<>();
            List<Background<Integer>> readers = new ArrayList<>();
            try (AcceptBio server = AcceptBio.listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))) {
                InetSocketAddress address = server.localAddress();
                for (int i = 0; i < READERS; i++) {
                    Bio end = i % 2 == 0
                            ? ConnectBio.to(address)
                            : JavaBio.of(new Socket(address.getAddress(), address.getPort()));
                    Bio chain = Bio.chain(BufferBio.create(), JavaBio.of(new BioFilter() {}), Base64Bio.create(), end);
                    readers.add(Background.runVirtually(() -> chain.gets(new byte[9]))
                            .reach("await"));
                    peers.add(server.accept());
                }
            }
            assertThat(Thread.getAllStackTraces().size() - before).isLessThan(20);
            for (int i = 0; i < READERS; i++) {
                peers.get(i).puts("aGkK");
                assertThat(readers.get(i).result()).isEqualTo(3);
            }
            System.out.println("all woke");
        }
    }

    static final class FullPool {
        static void main() throws Exception {
            try (TlsContext context = TlsScenarios.build(TlsContext.client().handshakeTimeout(Duration.ofMillis(50)))) {
                TlsBio client = TlsBio.client(context, "localhost");
                client.push(JavaBio.of(new PipedInputStream(new PipedOutputStream()), OutputStream.nullOutputStream()));
                CompletableFuture<Throwable> thrown = new CompletableFuture<>();
                ForkJoinPool.commonPool().execute(() -> thrown.complete(catchThrowable(client::handshake)));
                System.out.println(thrown.get().getClass().getSimpleName());
            }
        }
    }

    static final class OwnErrors {
        private static final int THREADS = 20_000;

        static void main() throws Exception {
            CountDownLatch started = new CountDownLatch(THREADS);
            List<Future<?>> results = new ArrayList<>();
            try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
                for (int i = 0; i < THREADS; i++) {
                    String name = "absent-" + i + "-";
                    results.add(threads.submit(() -> {
                        started.countDown();
                        started.await();
                        failInOpenSsl(name);
                        failAndYield(name);
                        Thread.yield();
                        failInHandler(new IOException(name));
                        return null;
                    }));
                }
            }
            for (Future<?> result : results) {
                result.get();
            }
            System.out.println(results.size());
        }

        /** The message is ours, so it is the records that show whose queue was read. */
        private static void failInOpenSsl(String name) {
            OpenSslException thrown = catchThrowableOfType(OpenSslException.class, () -> DigestBio.of(name));

            assertThat(thrown.errors())
                    .isNotEmpty()
                    .allMatch(error -> error.data().contains(name));
        }

        private static void failAndYield(String name) {
            OpenSslException thrown = catchThrowableOfType(
                    OpenSslException.class,
                    () -> OpenSsl.call(scope -> {
                        MemorySegment bio = bio_h.BIO_new_file(scope.allocateFrom(name), scope.allocateFrom("r"));
                        Thread.yield();
                        return scope.check(bio, "open");
                    }));

            assertThat(thrown.errors())
                    .hasSize(2)
                    .first()
                    .matches(error -> error.data().contains(name));
        }

        private static void failInHandler(IOException failure) throws IOException {
            try (Bio bio = JavaBio.of(new BioHandler() {
                @Override
                public int read(MemorySegment destination) throws IOException {
                    Thread.yield();
                    throw failure;
                }
            })) {
                assertThat(catchThrowable(() -> bio.read(new byte[1]))).isSameAs(failure);
            }
        }
    }

    static final class CloseRace {
        private static final int ROUNDS = 100;

        /** So large that glibc unmaps it when it is freed. */
        private static final int SIZE = 1 << 20;

        static void main() throws Exception {
            try (ExecutorService threads = Executors.newCachedThreadPool()) {
                for (int round = 0; round < ROUNDS; round++) {
                    Bio sink = round % 2 == 0 ? NullBio.create() : JavaBio.of(OutputStream.nullOutputStream());
                    Bio chain = Bio.chain(
                            CipherBio.encrypt("AES-128-CBC", new byte[16], new byte[16]), Base64Bio.raw(), sink);
                    race(threads, () -> chain.write(new byte[5_000]), sink);
                    closeArenaUnder(threads, round % 2 == 0);
                }
            }
            assertThat(HandleTable.size()).isZero();
            System.out.println("survived");
        }

        private static void closeArenaUnder(ExecutorService threads, boolean asSource) throws Exception {
            Arena arena = Arena.ofShared();
            MemorySegment data = arena.allocate(SIZE);
            try (Bio bio = DigestBio.of("SHA256").push(asSource ? MemoryBio.wrap(data) : NullBio.create())) {
                byte[] buffer = new byte[SIZE];
                Callable<?> transfer = () -> {
                    bio.reset();
                    return asSource ? bio.read(buffer) : bio.write(data);
                };
                race(threads, transfer, () -> {
                    // The JDK refuses while a native call has the segment.
                    while (catchThrowable(arena::close) != null && arena.scope().isAlive()) {
                        Thread.onSpinWait();
                    }
                });
            }
        }

        private static void race(ExecutorService threads, Callable<?> transfer, AutoCloseable victim) throws Exception {
            CountDownLatch running = new CountDownLatch(1);
            Future<Throwable> end = threads.submit(() -> catchThrowable(() -> {
                while (true) {
                    running.countDown();
                    transfer.call();
                    Thread.yield();
                }
            }));
            running.await();
            victim.close();

            assertThat(end.get()).isInstanceOf(IllegalStateException.class).hasMessageContaining("closed");
        }
    }
}
