package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.AsynchronousCloseException;
import java.util.concurrent.locks.ReentrantLock;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.StackRoom;

/** Repeats a native call that would block, waiting for the chain's {@link Transport} in between. */
public final class Driver {
    /** One try, with the chain entered. Answers 0, with the link's retry reason set, if it would block. */
    @FunctionalInterface
    public interface Step {
        long attempt() throws IOException;
    }

    private Driver() {}

    /** Gets the members from {@code link} down ready for data, lowest first. False if that would block. */
    public static boolean prepare(Link link) throws IOException {
        Link next = link.next;
        if (next != null && next.needsDriving && !prepare(next)) {
            link.retry = next.retry;
            return false;
        }
        return link.kind().prepare(link);
    }

    /**
     * Runs {@code step} until it makes progress.
     *
     * @param verb what it does, as in "Cannot <i>read from</i> X"
     * @param writing whether a filter might keep part of it back, unless the transport waits in place
     * @return the step's answer, which is 0 only if the transport does not block
     */
    public static long drive(Link link, String verb, boolean writing, Deadline limit, Step step) throws IOException {
        if (!writing || !link.canWait() || link.isEntered()) {
            return repeat(link, verb, writing, limit, step);
        }
        StackRoom.require();
        ReentrantLock turn = link.chain.writeTurn;
        try {
            // Trying first lets an interrupted thread write, as a stream does.
            if (!turn.tryLock()) {
                turn.lockInterruptibly();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting to " + verb + " a BIO");
        }
        try {
            return repeat(link, verb, writing, limit, step);
        } finally {
            turn.unlock();
        }
    }

    private static long repeat(Link link, String verb, boolean writing, Deadline limit, Step step) throws IOException {
        Deadline deadline = null;
        while (true) {
            if (deadline != null && link.chain.closed && !link.isEntered()) {
                throw new AsynchronousCloseException();
            }
            Chain chain = link.enter();
            Link tail = link.tail;
            Transport transport = tail.kind().transport();
            boolean staged = false;
            boolean waits = false;
            long result;
            RetryReason reason;
            try {
                link.retry = RetryReason.NONE;
                if (transport == null) {
                    return Flush.withoutSpinning(link.next, step);
                }
                if (deadline == null) {
                    deadline = transport.deadline().earlier(limit).earlier(chain.limit);
                }
                transport.begin(!writing || link.writesThrough);
                // A Java filter waits for the members beneath it within this step.
                Deadline outerLimit = chain.limit;
                chain.limit = outerLimit.earlier(limit);
                try {
                    result = Flush.withoutSpinning(link.next, step);
                } finally {
                    chain.limit = outerLimit;
                    staged = transport.end(tail.lent);
                }
                reason = link.retry;
                waits = staged || reason != RetryReason.NONE;
                if (waits) {
                    // Keeps the descriptor from being closed, and its number reused, under the wait.
                    tail.resource.retain();
                    chain.waiters.incrementAndGet();
                }
            } catch (Throwable t) {
                chain.lastFailure = t;
                if (staged && transport != null && deadline != null) {
                    deliverLastWords(transport, deadline, t);
                }
                throw t;
            } finally {
                exit(link, chain, tail, waits);
            }
            if (!waits) {
                return result;
            }
            try {
                if (staged) {
                    transport.deliver(deadline);
                }
                if (reason == RetryReason.NONE || !transport.await(reason, deadline)) {
                    return result;
                }
                if (deadline.remainingNanos() == 0) {
                    deadline.check(verb + " " + link.describeChain());
                }
            } catch (IOException e) {
                chain.lastFailure = e;
                boolean closedByAnother = (chain.aborted || chain.closed) && !(link.isEntered() && chain.finishing);
                throw closedByAnother && !(e instanceof AsynchronousCloseException) ? closedUnder(e) : e;
            } finally {
                stopWaiting(chain, tail);
            }
        }
    }

    // Leaving may complete a close that a callback asked for, and fail.
    private static void exit(Link link, Chain chain, Link tail, boolean waits) {
        try {
            link.exit(chain);
        } catch (Throwable t) {
            if (waits) {
                stopWaiting(chain, tail);
            }
            throw t;
        }
    }

    private static void stopWaiting(Chain chain, Link tail) {
        chain.waiters.decrementAndGet();
        tail.resource.release();
    }

    // Such as the alert that tells a TLS peer why.
    @SuppressWarnings("ReferenceEquality") // A throwable cannot suppress itself.
    private static void deliverLastWords(Transport transport, Deadline deadline, Throwable failure) {
        try {
            transport.deliver(deadline);
        } catch (IOException e) {
            if (e != failure) {
                failure.addSuppressed(e);
            }
        }
    }

    private static IOException closedUnder(IOException cause) {
        IOException closed = new AsynchronousCloseException();
        closed.initCause(cause);
        return closed;
    }
}
