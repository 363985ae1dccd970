package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Upcalls;

/** The time between two attempts at one operation. It is planned with the chain locked, and spent without. */
final class Wait {
    /** How soon a writer looks again whether a reader has brought the input that it needs. */
    private static final Duration BEHIND_READER = Duration.ofMillis(5);

    private enum Plan {
        NONE,
        PAUSE,
        TRANSPORT,
        EITHER_DIRECTION,
        READER
    }

    private final Link link;
    private final String verb;
    private final Deadline limit;
    private Plan plan = Plan.NONE;
    private RetryReason reason = RetryReason.NONE;

    /** Set by the first wait, and good for all. */
    private @Nullable Deadline deadline;

    private @Nullable Hold hold;
    private boolean wasPause;

    /** Held by a writer while it waits for input, so that no reader takes that away. */
    private @Nullable ReentrantLock borrowedTurn;

    /** Keeps the sink from being freed, and its descriptor's number reused, under the wait. */
    private record Hold(Chain chain, Link tail, Transport transport) {}

    Wait(Link link, String verb, Deadline limit) {
        this.link = link;
        this.verb = verb;
        this.limit = limit;
    }

    /** Enters the chain for the next attempt. */
    Chain enter() throws IOException {
        boolean hasWaited = plan != Plan.NONE;
        wasPause = plan == Plan.PAUSE;
        plan = Plan.NONE;
        try {
            return link.enter();
        } catch (IllegalStateException e) {
            if (hasWaited && !link.isOpen()) {
                throw new AsynchronousCloseException();
            }
            throw e;
        }
    }

    boolean wasPause() {
        return wasPause;
    }

    boolean isDue() {
        return plan != Plan.NONE;
    }

    /** Decides what follows an attempt that would block. */
    void plan(Chain chain, boolean paused) throws IOException {
        Transport transport = link.shape().transport();
        reason = link.retry();
        boolean writesToo = false;
        if (transport != null && reason == RetryReason.READ && transport.backlog() > 0) {
            // The peer may not answer until it has had that.
            transport.drain();
            writesToo = transport.backlog() > 0 && !chain.waiters().isBacklogSeenTo();
        }
        if (paused) {
            plan = Plan.PAUSE;
        } else if (transport != null && transport.waitsFor(reason)) {
            if (deadline == null) {
                deadline = transport.deadline(reason).earlier(limit).earlier(chain.limit);
            } else if (deadline.remainingNanos() == 0) {
                throw deadline.expired(verb + " " + link.describeChain());
            }
            link.tail().resource().retain();
            chain.waiters().count.incrementAndGet();
            hold = new Hold(chain, link.tail(), transport);
            plan = writesToo ? Plan.EITHER_DIRECTION : Plan.TRANSPORT;
            if (reason == RetryReason.READ && !writesToo && isWriter(chain)) {
                ReentrantLock readTurn = chain.waiters().readTurn;
                if (readTurn.tryLock()) {
                    borrowedTurn = readTurn;
                } else {
                    plan = Plan.READER;
                }
            }
        }
    }

    void run() throws IOException {
        Hold held = hold;
        if (held == null) {
            return;
        }
        try {
            if (plan == Plan.EITHER_DIRECTION) {
                held.transport.awaitEither(Objects.requireNonNull(deadline));
            } else if (plan == Plan.READER) {
                awaitReader(held.chain.waiters().readTurn);
            } else {
                held.transport.await(reason, Objects.requireNonNull(deadline));
            }
        } catch (IOException | RuntimeException | Error e) {
            throw Upcalls.rethrow(failed(held.chain, e));
        } finally {
            release();
        }
    }

    void release() {
        ReentrantLock borrowed = borrowedTurn;
        if (borrowed != null) {
            borrowedTurn = null;
            borrowed.unlock();
        }
        Hold held = hold;
        if (held != null) {
            hold = null;
            try {
                held.tail.resource().release();
            } finally {
                held.chain.waiters().count.decrementAndGet();
            }
        }
    }

    // One under a user's filter keeps the chain locked while it waits, so no reader could help it.
    private static boolean isWriter(Chain chain) {
        return chain.waiters().writeTurn.isHeldByCurrentThread() && !chain.lock.isReentered();
    }

    private static void awaitReader(ReentrantLock readTurn) throws IOException {
        try {
            Deadline.after(BEHIND_READER).acquire(readTurn);
            readTurn.unlock();
        } catch (SocketTimeoutException _) {
            // It may have had that input, and be waiting for more.
        }
    }

    private Throwable failed(Chain chain, Throwable failure) {
        chain.lastFailure = failure;
        Failures.forgetCount(failure);
        boolean closedByAnother = (chain.aborted || chain.closed) && !(link.isEntered() && chain.finishing);
        return closedByAnother && failure instanceof IOException ? closedUnder(failure) : failure;
    }

    /** What a call throws that had begun when another thread closed the chain. */
    static AsynchronousCloseException closedUnder(Throwable cause) {
        if (cause instanceof AsynchronousCloseException same) {
            return same;
        }
        AsynchronousCloseException closed = new AsynchronousCloseException();
        closed.initCause(cause);
        return closed;
    }
}
