package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.WouldBlockException;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.Upcalls;

/** Closes a chain: finishes its output, wakes the threads that wait on it, and frees it whatever fails. */
public final class Closing {
    /** How long a close gives another thread's call, or the last output behind it, before it cuts the transport. */
    private static final Duration PATIENCE = Duration.ofMillis(250);

    private static final long FIRST_PAUSE_NANOS = 20_000;

    private final Link head;
    private final Chain chain;
    private @Nullable Throwable failure;

    @FunctionalInterface
    private interface Task {
        void run() throws IOException;
    }

    private Closing(Link head, Chain chain) {
        this.head = head;
        this.chain = chain;
    }

    public static void close(Link link) throws IOException {
        if (link.chain().closed) {
            return;
        }
        StackRoom.require();
        Chain chain = lockOrAbort(link);
        try {
            if (chain.closed) {
                return;
            }
            Link head = link.head();
            for (Link member = head; member != null; member = member.next()) {
                member.resource().endLoan();
            }
            chain.closed = true;
            if (chain.lock.isReentered()) {
                chain.closeDeferred = true;
                chain.lastFailure = null;
            } else {
                new Closing(head, chain).complete();
            }
        } finally {
            chain.lock.unlock();
        }
    }

    /** Does the work of a close that came from a callback, now that C has returned. */
    static void completeDeferred(Link link, Chain chain) throws IOException {
        chain.closeDeferred = false;
        Throwable ofTheCall = chain.lastFailure;
        try {
            new Closing(link.head(), chain).complete();
        } catch (Throwable t) {
            if (ofTheCall == null) {
                throw t;
            }
            ofTheCall.addSuppressed(t);
        }
    }

    private static Chain lockOrAbort(Link link) throws IOException {
        Chain chain = link.chain();
        if (chain.lock.tryLock() || chain.lock.tryLock(Deadline.after(PATIENCE))) {
            if (link.isIn(chain)) {
                return chain;
            }
            chain.lock.unlock();
        } else {
            abort(link.tail(), chain);
        }
        return link.lock();
    }

    private static void abort(Link tail, Chain chain) throws IOException {
        Transport transport = tail.kind().transport();
        if (transport != null && tail.resource().tryRetain()) {
            try {
                chain.aborted = true;
                transport.abort();
            } finally {
                tail.resource().release();
            }
        }
    }

    private void complete() throws IOException {
        Throwable reported = chain.lastFailure;
        Transport transport = head.transport();
        Throwable earlierLoss = transport == null ? null : transport.loss();
        chain.finishing = true;
        if (chain.hasWaiters()) {
            chain.limit = Deadline.after(PATIENCE);
        }
        try {
            finishOutput();
        } catch (Throwable t) {
            record(distinct(Failures.reconsidered(head, t), earlierLoss, reported), reported);
        }
        chain.finishing = false;
        if (chain.hasWaiters()) {
            attempt(() -> abort(head.tail(), chain), reported);
            if (!(transport instanceof SocketEnd socket && socket.lingers())) {
                awaitWaiters();
            }
        }
        for (Link member = head; member != null; member = member.next()) {
            attempt(member.resource()::close, reported);
        }
        if (failure != null) {
            throw Upcalls.rethrow(failure);
        }
    }

    /** Each holds on to the sink, which should be closed, and its port free, when the close returns. */
    private void awaitWaiters() {
        Deadline deadline = Deadline.after(PATIENCE);
        boolean interrupted = false;
        for (long pause = FIRST_PAUSE_NANOS; chain.hasWaiters() && deadline.remainingNanos() > 0; pause += pause / 2) {
            interrupted |= Thread.interrupted();
            LockSupport.parkNanos(Math.min(pause, deadline.remainingNanos()));
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    // The caller may have caught that loss before another thread's failure, and a throwable cannot suppress itself.
    @SuppressWarnings("ReferenceEquality")
    private static Throwable distinct(Throwable thrown, @Nullable Throwable earlierLoss, @Nullable Throwable reported) {
        return thrown == earlierLoss && thrown != reported
                ? new IOException("Closed a BIO with output unwritten, after " + thrown, thrown)
                : thrown;
    }

    private void finishOutput() throws IOException {
        if (head.tail().isFilter()) {
            requireNothingStranded();
            return;
        }
        Throwable spoilt = Refusals.cause(head, true);
        if (spoilt != null) {
            abandonOutput(spoilt);
            return;
        }
        flushUnflushed();
        requireSent(head, Driver.deliver(head, "flush", Deadline.NEVER));
        for (Link member = head; member != null; member = member.next()) {
            member.kind().finish(member);
        }
    }

    // Padding or close_notify would vouch for output that has a gap.
    private void abandonOutput(Throwable cause) throws IOException {
        boolean reported = head.lastThrew(cause);
        if (!head.tail().remains().borrowed) {
            requireSent(head.tail(), Flush.regardless(head.tail(), Flush.Depth.FULL));
        }
        if (!reported) {
            Refusals.requireUnspoilt(head, true);
        }
    }

    // A chain that was only read is not flushed: that would write its input back, or finalise a cipher twice.
    private void flushUnflushed() throws IOException {
        boolean forReading = false;
        for (Link member = head;
                member != null && !member.remains().borrowed && !Flush.isPointless(member);
                member = member.next()) {
            forReading |= member.ledger().isMeantForReading();
            if (member.ledger().isStranded()
                    || Flush.hasUnflushedOutput(member)
                    || (!forReading
                            && Flush.owesPadding(member)
                            && head.tail().kind().takesUnaskedOutput())) {
                requireSent(member, Flush.flush(member, Flush.Depth.FULL));
                return;
            }
        }
    }

    private static void requireSent(Link link, boolean sent) throws IOException {
        if (!sent) {
            throw new WouldBlockException(
                    "Closed " + link.describeChain() + " with output unwritten, as flushing would block", link.retry());
        }
    }

    private void requireNothingStranded() throws IOException {
        for (Link member = head; member != null; member = member.next()) {
            if (member.ledger().isStranded()) {
                throw new IOException(
                        "Closed " + member.name() + " with output unwritten: flush a filter before you pop it");
            }
        }
    }

    private void attempt(Task task, @Nullable Throwable reported) {
        try {
            task.run();
        } catch (Throwable t) {
            record(t, reported);
        }
    }

    // The caller has seen "reported", and try-with-resources fails if close throws the same object again.
    @SuppressWarnings("ReferenceEquality")
    private void record(Throwable thrown, @Nullable Throwable reported) {
        if (thrown == reported || thrown == failure) {
            return;
        }
        if (failure == null) {
            failure = thrown;
        } else {
            failure.addSuppressed(thrown);
        }
    }
}
