package org.libcrypto4j.internal.bio;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** What the members of a chain share. The lock guards the plain fields here and in every {@link Link}. */
final class Chain {
    static final int IDLE = Integer.MAX_VALUE;

    final ChainLock lock = new ChainLock();

    /**
     * Only members lower than this may be entered: all when idle, none during a native call, and those beneath a Java
     * filter while it runs. C's filters are not re-entrant.
     */
    int openBelow = IDLE;

    volatile boolean closed;

    /** Whether the transport was cut to wake a thread, whose end of input is then not a real one. */
    volatile boolean aborted;

    /** Whether a callback closed the chain, which leaves the work to the end of the outermost call. */
    boolean closeDeferred;

    /** Whether the lock's holder is flushing the closed chain. */
    boolean finishing;

    /** The limit on any wait, set by a call with a deadline, or a close that must not hang behind another thread. */
    Deadline limit = Deadline.NEVER;

    /** Whether a flush is running that stops short of some filter. */
    boolean flushHeld;

    /** What the last failed call threw. A failed wait sets it without the lock. */
    volatile @Nullable Throwable lastFailure;

    private Attempt attempt = new Attempt(null);
    private volatile @Nullable Waiters waiters;

    /** The threads that wait for the transport, outside the lock. Most chains have none, ever. */
    static final class Waiters {
        final AtomicInteger count = new AtomicInteger();

        /** How many of them see to the transport's backlog. */
        final AtomicInteger delivering = new AtomicInteger();

        // Each is held across its waits: a second reader would take the input that the first waits for, and a second
        // writer would put its bytes among the first's.
        final ReentrantLock readTurn = new ReentrantLock();
        final ReentrantLock writeTurn = new ReentrantLock();

        /** The writer that has added to the backlog and is on its way to deliver it. */
        private volatile @Nullable Thread claimant;

        /** The chain is locked, so no reader can find the new output unclaimed. */
        void claimBacklog() {
            if (writeTurn.isHeldByCurrentThread()) {
                claimant = Thread.currentThread();
            }
        }

        /** False if this thread had no claim. */
        boolean disclaimBacklog() {
            boolean claimed = Thread.currentThread().equals(claimant);
            if (claimed) {
                claimant = null;
            }
            return claimed;
        }

        /** If so a reader must leave it alone: it cannot read while it writes to a stream, and the peer may need that. */
        boolean isBacklogSeenTo() {
            Thread writer = claimant;
            return delivering.get() > 0 || (writer != null && !writer.equals(Thread.currentThread()));
        }
    }

    Waiters waiters() {
        Waiters existing = waiters;
        return existing != null ? existing : createWaiters();
    }

    boolean hasWaiters() {
        Waiters existing = waiters;
        return existing != null && existing.count.get() > 0;
    }

    boolean disclaimBacklog() {
        Waiters existing = waiters;
        return existing != null && existing.disclaimBacklog();
    }

    Attempt attempt() {
        return attempt;
    }

    /** Whether this thread is inside an attempt, and so calls from a Java filter. */
    boolean isNested() {
        return lock.isHeldByCurrentThread() && attempt.isActive();
    }

    Attempt beginAttempt(Link origin, boolean afterPause) {
        if (attempt.isActive() && !attempt.isInPromptFilter()) {
            attempt = new Attempt(attempt);
        }
        attempt.begin(origin.shape().height(), afterPause);
        return attempt;
    }

    void endAttempt(Attempt ended) {
        ended.end();
        if (ended.outer != null && !ended.isActive()) {
            attempt = ended.outer;
        }
    }

    private synchronized Waiters createWaiters() {
        Waiters existing = waiters;
        if (existing == null) {
            existing = new Waiters();
            waiters = existing;
        }
        return existing;
    }
}
