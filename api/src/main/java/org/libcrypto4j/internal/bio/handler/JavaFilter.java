package org.libcrypto4j.internal.bio.handler;

import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_number_read;
import static org.libcrypto4j.bindings.bio_h.BIO_number_written;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.bio.Attempt;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Refusals;
import org.libcrypto4j.internal.bio.Retries;

/**
 * A filter in Java. Its state is hidden, so after an exception it may go on only if the exception cannot have come
 * between its taking bytes and its passing them on.
 */
final class JavaFilter extends JavaKind {
    private final FilterSlot slot;

    JavaFilter(BioFilter filter, @Nullable Resource method) {
        super(filter, method, Overrides.of(filter));
        slot = FilterSlot.claim(filter);
    }

    @Override
    public boolean endsOnFlush() {
        return slot.endsOnFlush();
    }

    @Override
    int move(Mode mode, MemorySegment data) throws IOException {
        boolean writing = mode.writes();
        boolean patient = overrides.covers(mode) && !overrides.isOurs();
        Link own = link();
        Attempt attempt = own == null ? null : own.attempt();
        boolean blocks = own != null && attempt != null && own.blocks();
        if (own != null && attempt == null) {
            Refusals.requireUnspoilt(own, writing);
        } else if (own != null && attempt != null && patient && !writing && blocks && !attempt.mayInsist(own)) {
            return 0;
        }
        long before = moved(writing);
        try {
            int count = (int) run(caller(patient, writing), () -> call(mode, data));
            if (count == 0 && attempt != null && patient && blocks && moved(writing) != before) {
                attempt.pause();
            }
            return writing ? writeRest(mode, data, count) : count;
        } catch (Throwable t) {
            // Our own filters keep what they have read.
            if (own != null
                    && (writing || !overrides.isOurs())
                    && (moved(writing) != before || (writing && overrides.covers(mode) && own.lastThrew(t)))) {
                Refusals.spoil(own, writing, t);
            }
            throw t;
        }
    }

    @Override
    boolean flush() throws IOException {
        boolean patient = overrides.flush() && !overrides.isOurs();
        long before = moved(true);
        try {
            return run(caller(patient, true), () -> handler.flush() ? 1 : 0) > 0;
        } catch (Throwable t) {
            Link own = link();
            // A write never waits here, so a wait that was cut short was the flush beneath, which can be asked for
            // again.
            boolean failedBeneath =
                    own != null && own.lastThrew(t) && !(own.blocks() && t instanceof InterruptedIOException);
            if (own != null && patient && (moved(true) != before || failedBeneath)) {
                Refusals.spoil(own, true, t);
            }
            throw t;
        }
    }

    @Override
    long ask(Work work) throws IOException {
        return run(caller(!overrides.isOurs(), false), work);
    }

    @Override
    RetryReason blockedOn(boolean writing) {
        MemorySegment next = BIO_next(bio);
        RetryReason beneath = next.address() == 0 ? RetryReason.NONE : Retries.of(next);
        if (beneath != RetryReason.NONE) {
            return beneath;
        }
        return writing ? RetryReason.WRITE : RetryReason.READ;
    }

    private static Attempt.Caller caller(boolean patient, boolean writing) {
        if (!patient) {
            return Attempt.Caller.PROMPT;
        }
        return writing ? Attempt.Caller.PATIENT_WRITER : Attempt.Caller.PATIENT;
    }

    private long moved(boolean writing) {
        return writing ? BIO_number_written(BIO_next(bio)) : BIO_number_read(BIO_next(bio));
    }

    /** Runs {@code work}, during which the filter can reach the BIO beneath it. */
    private long run(Attempt.Caller caller, Work work) throws IOException {
        Link own = link();
        if (own != null && own.isEntered()) {
            Attempt attempt = own.attempt();
            int outer = own.allowEntryBelow();
            if (attempt != null) {
                attempt.enterFilter(caller);
            }
            try {
                return withNext(own.next(), work);
            } finally {
                if (attempt != null) {
                    attempt.leaveFilter();
                }
                own.restoreEntry(outer);
            }
        }
        MemorySegment pointer = BIO_next(bio);
        Link next = own == null || !own.isOpen() ? null : own.next();
        if (pointer.address() == (next == null ? 0 : next.pointer().address())) {
            return withNext(next, work);
        }
        // Native code made this link.
        try (Bio borrowed = pointer.address() == 0 ? null : Bio.borrow(pointer)) {
            return withNext(borrowed == null ? null : Link.of(borrowed), work);
        }
    }

    private long withNext(@Nullable Link next, Work work) throws IOException {
        Bio outer = slot.next;
        slot.next = next == null ? null : next.owner();
        try {
            return work.run();
        } finally {
            slot.next = outer;
        }
    }
}
