package org.libcrypto4j.cmp;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.internal.Upcalls;

/**
 * The platform thread of one transaction, and the caller's wait for it.
 *
 * <p>OpenSSL resolves, connects, calls back and sleeps inside one C call, where Java can interrupt nothing. So that call
 * gets a thread of its own, and the caller waits here: it pins no carrier, keeps time to the millisecond, and can walk
 * away. A worker that was given up sends nothing more, and frees what it holds as soon as C returns.
 */
final class Worker {
    private final Duration messageTimeout;
    private final Duration totalTimeout;
    private final long start = System.nanoTime();

    private @Nullable Thread thread;
    private boolean inMessage;
    private long messageStart;
    private boolean finished;
    private @Nullable Object result;
    private @Nullable Throwable failure;

    Worker(Duration messageTimeout, Duration totalTimeout) {
        this.messageTimeout = messageTimeout;
        this.totalTimeout = totalTimeout;
    }

    /** Runs {@code job} and waits for it. A result that comes too late goes to {@code discard}. */
    @SuppressWarnings({"unchecked", "NullAway"}) // With no failure, the result is the job's.
    synchronized <T> T run(Callable<T> job, Consumer<T> discard) throws IOException {
        thread = Thread.ofPlatform().name("libcrypto4j-cmp").daemon().start(() -> work(job, discard));
        while (!finished) {
            awaitChange();
        }
        if (failure instanceof CmpException own) {
            own.setStackTrace(Stream.of(own.getStackTrace(), new Throwable().getStackTrace())
                    .flatMap(Arrays::stream)
                    .toArray(StackTraceElement[]::new));
        }
        if (failure != null) {
            throw Upcalls.rethrow(failure);
        }
        return (T) result;
    }

    /** Makes the caller throw {@code cause} now, and stops the work as soon as can be. */
    synchronized void giveUp(Throwable cause) {
        if (finish(null, cause) && thread != null) {
            thread.interrupt();
        }
    }

    synchronized boolean isWanted() {
        return !finished;
    }

    synchronized void requireWanted() throws InterruptedIOException {
        if (finished) {
            throw new InterruptedIOException("The transaction was given up");
        }
    }

    synchronized void beginMessage() throws InterruptedIOException {
        requireWanted();
        inMessage = true;
        messageStart = System.nanoTime();
        notifyAll();
    }

    synchronized void endMessage() {
        inMessage = false;
    }

    private <T> void work(Callable<T> job, Consumer<T> discard) {
        try {
            T value = job.call();
            if (!finish(value, null)) {
                discard.accept(value);
            }
        } catch (Throwable t) {
            finish(null, t);
        }
    }

    private synchronized boolean finish(@Nullable Object value, @Nullable Throwable thrown) {
        if (finished) {
            return false;
        }
        finished = true;
        result = value;
        failure = thrown;
        notifyAll();
        return true;
    }

    private void awaitChange() {
        long totalLeft = nanosLeft(start, totalTimeout);
        long messageLeft = inMessage ? nanosLeft(messageStart, messageTimeout) : Long.MAX_VALUE;
        if (totalLeft <= 0) {
            giveUp(timeout("the transaction did not end", totalTimeout));
        } else if (messageLeft <= 0) {
            giveUp(timeout("the server did not respond", messageTimeout));
        } else {
            try {
                TimeUnit.NANOSECONDS.timedWait(this, Math.min(totalLeft, messageLeft));
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                giveUp(new InterruptedIOException("Interrupted while waiting for the CMP server"));
            }
        }
    }

    private static long nanosLeft(long since, Duration limit) {
        return TimeUnit.NANOSECONDS.convert(limit) - (System.nanoTime() - since);
    }

    private static CmpException timeout(String what, Duration limit) {
        CmpException timeout =
                new CmpException(Reason.TIMEOUT, "Timed out: " + what + " within " + limit.toMillis() + " ms");
        // The caller's frames are added when it is thrown.
        timeout.setStackTrace(new StackTraceElement[0]);
        return timeout;
    }
}
