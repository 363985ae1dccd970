package org.libcrypto4j.internal.bio;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Pin;

/**
 * A re-entrant lock that costs one atomic instruction where {@link ReentrantLock} costs two, which shows beside a small
 * transfer. Unlocking has no fence, so it can miss a thread that is just starting to wait; a waiter therefore looks again
 * by itself, soon at first and then seldom.
 */
final class ChainLock {
    private static final VarHandle OWNER = ownerHandle();
    private static final long FIRST_PAUSE_NANOS = 20_000;
    private static final long LONGEST_PAUSE_NANOS = 20_000_000;
    private static final long LONGEST_UNWATCHED_PAUSE_NANOS = 1_000_000;

    /** The holder's thread id, or 0. */
    @SuppressWarnings("UnusedVariable") // Used through OWNER.
    private long owner;

    /** How often the holder has taken it again. */
    private int reentries;

    /** The one thread that watches for the release. Any others queue behind it on {@link #contenders}. */
    private volatile @Nullable Thread waiter;

    private @Nullable ReentrantLock contenders;

    void lock() {
        if (!tryLock()) {
            lockBehindOthers();
        }
    }

    boolean tryLock() {
        if (tryLockIfFree()) {
            return true;
        }
        boolean held = isHeldByCurrentThread();
        if (held) {
            reentries++;
        }
        return held;
    }

    /** False also if this thread holds it. */
    boolean tryLockIfFree() {
        return (long) OWNER.compareAndExchangeAcquire(
                        this, 0L, Thread.currentThread().threadId())
                == 0;
    }

    /** Gives up at the deadline. */
    boolean tryLock(Deadline deadline) {
        if (tryLock()) {
            return true;
        }
        ReentrantLock queue = contenders();
        try {
            if (!queue.tryLock(deadline.remainingNanos(), TimeUnit.NANOSECONDS)) {
                return false;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        }
        try {
            return watch(deadline);
        } finally {
            queue.unlock();
        }
    }

    void unlock() {
        if (reentries > 0) {
            reentries--;
        } else {
            OWNER.setRelease(this, 0L);
            Thread watching = waiter;
            if (watching != null) {
                LockSupport.unpark(watching);
            }
        }
    }

    boolean isHeldByCurrentThread() {
        return (long) OWNER.getOpaque(this) == Thread.currentThread().threadId();
    }

    /** Whether its holder, who is asking, has taken it more than once. */
    boolean isReentered() {
        return reentries > 0;
    }

    private void lockBehindOthers() {
        if (Pin.holdsCarrier()) {
            lockWithoutQueue();
            return;
        }
        ReentrantLock queue = contenders();
        queue.lock();
        try {
            watch(Deadline.NEVER);
        } finally {
            queue.unlock();
        }
    }

    // A virtual thread ahead in the queue may need the very carrier that this one holds.
    private void lockWithoutQueue() {
        retry(Deadline.NEVER, LONGEST_UNWATCHED_PAUSE_NANOS);
    }

    private boolean watch(Deadline deadline) {
        waiter = Thread.currentThread();
        try {
            return retry(deadline, LONGEST_PAUSE_NANOS);
        } finally {
            waiter = null;
        }
    }

    private boolean retry(Deadline deadline, long longestPause) {
        boolean interrupted = false;
        try {
            for (long pause = FIRST_PAUSE_NANOS; !tryLock(); pause = Math.min(2 * pause, longestPause)) {
                if (deadline.remainingNanos() == 0) {
                    return false;
                }
                LockSupport.parkNanos(this, pause);
                interrupted |= Thread.interrupted();
            }
            return true;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private synchronized ReentrantLock contenders() {
        if (contenders == null) {
            contenders = new ReentrantLock();
        }
        return contenders;
    }

    private static VarHandle ownerHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(ChainLock.class, "owner", long.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No field owner", e);
        }
    }
}
