package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Upcalls;

/** The one place that waits: it repeats an attempt that would block, with a {@link Wait} in between. */
public final class Driver {
    /** How long the last words of a failed call may take. */
    private static final Duration LAST_WORDS = Duration.ofMillis(250);

    /** One try, with the chain entered. Answers 0, with the link's retry reason set, if it would block. */
    @FunctionalInterface
    public interface Step {
        long attempt() throws IOException;
    }

    private Driver() {}

    /** Gets the members from {@code link} down ready for data, lowest first. False if that would block. */
    public static boolean prepare(Link link) throws IOException {
        return prepare(link, Deadline.NEVER);
    }

    private static boolean prepare(Link link, Deadline outer) throws IOException {
        Deadline limit = outer.earlier(link.kind().preparationLimit());
        Link next = link.next();
        if (next != null && next.shape().driven() && !prepare(next, limit)) {
            link.setRetry(next.retry());
            return false;
        }
        return link.kind().prepare(link, limit);
    }

    /** One attempt, with no wait after it. */
    static long once(Link link, Step step) throws IOException {
        Chain chain = link.enter();
        Attempt attempt = chain.beginAttempt(link, false);
        try {
            link.setRetry(RetryReason.NONE);
            return step.attempt();
        } finally {
            chain.endAttempt(attempt);
            link.exit(chain);
        }
    }

    /**
     * Runs {@code step} until it makes progress. What it writes may still need to be {@linkplain #deliver delivered}.
     *
     * @param verb what it does, as in "Cannot <i>read from</i> X"
     * @return the step's answer, which is 0 only if the caller is to do the waiting
     */
    public static long repeat(Link link, String verb, Deadline limit, Step step) throws IOException {
        Wait wait = new Wait(link, verb, limit);
        try {
            while (true) {
                long result = attempt(link, limit, step, wait);
                if (result != 0 || !wait.isDue()) {
                    return result;
                }
                wait.run();
            }
        } catch (OpenSslException e) {
            deliverLastWords(link, e);
            throw e;
        } finally {
            wait.release();
        }
    }

    /** Waits until the transport has passed on what it took from the filters. False if that would block. */
    public static boolean deliver(Link link, String verb, Deadline limit) throws IOException {
        return deliver(link, verb, limit, false);
    }

    /** As {@link #deliver}, also for a user's filter, which may count on what it has flushed having gone. */
    public static boolean deliverFlush(Link link) throws IOException {
        return deliver(link, "flush", Deadline.NEVER, true);
    }

    private static boolean deliver(Link link, String verb, Deadline limit, boolean flushing) throws IOException {
        Transport transport = link.shape().transport();
        // Under a Java filter that is mostly left to the outermost call, which can wait outside C.
        if (transport == null
                || (link.chain().isNested() && link.chain().attempt().leavesBacklog(flushing))) {
            return true;
        }
        // The second look is for what a reader has added, and left to this thread's claim.
        while (transport.backlog() > 0 || (link.chain().disclaimBacklog() && transport.backlog() > 0)) {
            AtomicInteger delivering = link.chain().waiters().delivering;
            delivering.incrementAndGet();
            try {
                if (repeat(link, verb, limit, () -> drain(link, transport)) == 0) {
                    return false;
                }
            } catch (AsynchronousCloseException | IllegalStateException e) {
                if (link.isOpen()) {
                    throw e;
                } else if (transport.backlog() > 0) {
                    throw Wait.closedUnder(e);
                }
                // The thread that closed the chain has sent it all, or lost it.
            } finally {
                delivering.decrementAndGet();
            }
        }
        Throwable loss = transport.loss();
        if (loss != null) {
            throw Upcalls.rethrow(loss);
        }
        return true;
    }

    private static long attempt(Link link, Deadline limit, Step step, Wait wait) throws IOException {
        Chain chain = wait.enter();
        Deadline outerLimit = chain.limit;
        Attempt attempt = chain.beginAttempt(link, wait.wasPause());
        try {
            // A user's filter waits for the members beneath it within this step.
            chain.limit = outerLimit.earlier(limit);
            link.setRetry(RetryReason.NONE);
            long result = Flush.withoutSpinning(link, step);
            Transport transport = link.shape().transport();
            if (transport != null && transport.backlog() > 0) {
                chain.waiters().claimBacklog();
            }
            if (result == 0 && link.retry() != RetryReason.NONE && !attempt.isShared()) {
                wait.plan(chain, attempt.isPaused());
            }
            return result;
        } catch (Throwable t) {
            chain.lastFailure = t;
            throw t;
        } finally {
            chain.limit = outerLimit;
            chain.endAttempt(attempt);
            link.exit(chain);
        }
    }

    // Any progress counts, so that a timeout limits each wait and not their sum.
    private static long drain(Link link, Transport transport) throws IOException {
        long before = transport.backlog();
        transport.drain();
        if (before == 0 || transport.backlog() < before) {
            return 1;
        }
        link.setRetry(RetryReason.WRITE);
        return 0;
    }

    // Such as the alert that tells a TLS peer why.
    private static void deliverLastWords(Link link, OpenSslException failure) {
        Chain chain = link.chain();
        if (link.shape().session() && !chain.waiters().isBacklogSeenTo() && !chain.closed) {
            try {
                deliver(link, "write to", Deadline.after(LAST_WORDS));
            } catch (IOException | RuntimeException e) {
                var _ = Upcalls.combine(failure, e);
                chain.lastFailure = failure;
            }
        }
    }
}
