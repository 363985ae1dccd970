package org.libcrypto4j.internal.jsse;

import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.Upcalls;

/**
 * Keeps users' code out of upcalls on a virtual thread, where blocking would pin its carrier. libssl cannot suspend
 * every callback, so a platform thread makes the call into C, and sends each question back to the virtual thread.
 */
final class Escort {
    private static final Executor THREADS = new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            10,
            TimeUnit.SECONDS,
            new SynchronousQueue<>(),
            Daemons.named("libcrypto4j-handshake"));

    /** Without these a burst of handshakes would start a thread each. One that may be in users' code holds none. */
    private static final Semaphore TURNS =
            new Semaphore(2 * Runtime.getRuntime().availableProcessors());

    /** A TlsContext's callbacks run on the platform thread, and may block there. */
    private static final int LONGEST_TURN_MILLIS = 100;

    private final Semaphore bell = new Semaphore(0);
    private volatile @Nullable Thread deputy;
    private volatile @Nullable Runnable question;

    /** {@code step} must not throw. */
    void run(Runnable step) {
        if (!Thread.currentThread().isVirtual()) {
            step.run();
            return;
        }
        TURNS.acquireUninterruptibly();
        try {
            THREADS.execute(() -> deputise(step));
            if (bell.tryAcquire(LONGEST_TURN_MILLIS, TimeUnit.MILLISECONDS)) {
                bell.release();
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        } finally {
            TURNS.release();
        }
        for (Runnable asked; (asked = nextQuestion()) != null; ) {
            asked.run();
        }
    }

    /** Runs users' code on the thread that called {@link #run}, and throws whatever it throws. */
    <T extends @Nullable Object> T ask(Callable<T> code) {
        if (!Thread.currentThread().equals(deputy)) {
            try {
                return code.call();
            } catch (Exception e) {
                throw Upcalls.rethrow(e);
            }
        }
        CompletableFuture<T> answer = new CompletableFuture<>();
        Throwable[] thrown = new Throwable[1];
        question = () -> {
            try {
                answer.complete(code.call());
            } catch (Throwable t) {
                thrown[0] = t;
                answer.cancel(false);
            }
        };
        bell.release();
        try {
            return answer.join();
        } catch (CancellationException _) {
            throw Upcalls.rethrow(thrown[0]);
        }
    }

    private void deputise(Runnable step) {
        deputy = Thread.currentThread();
        try {
            step.run();
        } finally {
            deputy = null;
            question = null;
            bell.release();
        }
    }

    /** Null when the step has ended. */
    private @Nullable Runnable nextQuestion() {
        bell.acquireUninterruptibly();
        return question;
    }
}
