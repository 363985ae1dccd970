package org.libcrypto4j.internal.bio;

import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;

/** A moment on the monotonic clock after which a wait gives up. */
public record Deadline(long start, long nanos) {
    public static final Deadline NEVER = new Deadline(0, Long.MAX_VALUE);

    /** Zero means no limit, as it does for Java's sockets. */
    public static Deadline after(Duration timeout) {
        return timeout.isZero() ? NEVER : new Deadline(System.nanoTime(), TimeUnit.NANOSECONDS.convert(timeout));
    }

    public static Duration requireValid(Duration timeout) {
        if (timeout.isNegative()) {
            throw new IllegalArgumentException("A timeout cannot be negative: " + timeout);
        }
        return timeout;
    }

    public boolean isNever() {
        return nanos == Long.MAX_VALUE;
    }

    public long remainingNanos() {
        return isNever() ? nanos : Math.max(0, nanos - (System.nanoTime() - start));
    }

    /** The time left, rounded up, and at most {@code limit}. */
    public int remainingMillis(int limit) {
        return (int) Math.min(limit, Math.ceilDiv(remainingNanos(), 1_000_000));
    }

    public Deadline earlier(Deadline other) {
        return other.remainingNanos() < remainingNanos() ? other : this;
    }

    public void check(String action) throws SocketTimeoutException {
        if (remainingNanos() == 0) {
            throw expired(action);
        }
    }

    public SocketTimeoutException expired(String action) {
        return new SocketTimeoutException("Cannot " + action + ": timed out after " + nanos / 1_000_000 + " ms");
    }

    /** Takes a lock that another thread holds across a wait of its own. An interrupted thread gets one that is free. */
    public void acquire(Lock lock) throws InterruptedIOException {
        try {
            if (!lock.tryLock() && !lock.tryLock(remainingNanos(), TimeUnit.NANOSECONDS)) {
                throw expired("use a BIO after another thread");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw interrupted();
        }
    }

    /** An interrupted thread cannot park, and would spin. Its flag stays set. */
    public static void requireUninterrupted() throws InterruptedIOException {
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted();
        }
    }

    public static InterruptedIOException interrupted() {
        return new InterruptedIOException("Interrupted while waiting for a BIO");
    }
}
