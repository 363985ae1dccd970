package org.libcrypto4j.internal.bio;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** What the members of a chain share. The lock guards the plain fields here and in every {@link Link}. */
final class Chain {
    static final int IDLE = Integer.MAX_VALUE;

    final ChainLock lock = new ChainLock();

    /** Held across a write's waits, since TLS must finish one write before it is given another. */
    final ReentrantLock writeTurn = new ReentrantLock();

    /** The threads that wait for the transport, outside the lock. */
    final AtomicInteger waiters = new AtomicInteger();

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
}
