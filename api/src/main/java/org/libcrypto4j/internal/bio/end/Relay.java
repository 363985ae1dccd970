package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.Pin;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.Deadline;

/**
 * Lets another thread wait in one direction of a stream, so that the caller can leave on an interrupt. That thread stays
 * until the stream answers. It has a copy of the bytes, as the caller's are wiped on a close.
 */
final class Relay {
    /** A thread that was interrupted beforehand still gets what takes no waiting. */
    private static final long GRACE_MILLIS = 100;

    private static final Executor THREADS = Executors.newCachedThreadPool(Daemons.named("libcrypto4j-relay"));

    private final StreamHabit habit;

    /** The last call, until its answer has been taken. */
    private volatile @Nullable Future<Integer> pending;

    private byte[] input = {};
    private int position;

    Relay(StreamHabit habit) {
        this.habit = habit;
    }

    /** Whether a caller has left a call behind. The next one takes it up. */
    boolean isPending() {
        return pending != null;
    }

    @Nullable
    Future<?> pending() {
        return pending;
    }

    boolean isInStream() {
        Future<Integer> call = pending;
        return call != null && !call.isDone();
    }

    int read(InputStream stream, byte[] bytes, int length) throws IOException {
        if (pending == null) {
            byte[] room = new byte[length];
            input = room;
            position = 0;
            start(() -> stream.read(room));
        }
        int count = await();
        if (count <= 0) {
            return count;
        }
        int taken = Math.min(count, length);
        System.arraycopy(input, position, bytes, 0, taken);
        Arrays.fill(input, position, position + taken, (byte) 0);
        position += taken;
        if (taken < count) {
            pending = CompletableFuture.completedFuture(count - taken);
        }
        return taken;
    }

    int write(OutputStream stream, byte[] bytes, int offset, int length) throws IOException {
        byte[] copy = Arrays.copyOfRange(bytes, offset, offset + length);
        return run(() -> {
            try {
                stream.write(copy);
                return length;
            } finally {
                Arrays.fill(copy, (byte) 0);
            }
        });
    }

    int run(Watchdog.Blocking work) throws IOException {
        if (pending != null) {
            await();
        }
        start(work);
        return await();
    }

    private void start(Watchdog.Blocking work) {
        FutureTask<Integer> call = new FutureTask<>(work::run);
        // A virtual thread would hold its carrier in a pipe, and find none if the caller holds the last.
        if (habit == StreamHabit.CLOSING && Pin.isNeeded()) {
            Thread.ofVirtual().name("libcrypto4j-relay").start(call);
        } else {
            THREADS.execute(call);
        }
        pending = call;
    }

    private int await() throws IOException {
        Future<Integer> call = Objects.requireNonNull(pending);
        boolean interrupted = Thread.interrupted();
        try {
            int answer = interrupted ? call.get(GRACE_MILLIS, TimeUnit.MILLISECONDS) : call.get();
            pending = null;
            return answer;
        } catch (ExecutionException e) {
            pending = null;
            throw Upcalls.rethrow(Objects.requireNonNull(e.getCause()));
        } catch (InterruptedException | TimeoutException e) {
            interrupted = true;
            throw Deadline.interrupted();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
