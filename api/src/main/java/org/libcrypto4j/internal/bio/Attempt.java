package org.libcrypto4j.internal.bio;

import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Frame;

/**
 * One try at an operation of ours, as the callbacks beneath it see it. They never wait or fail under a C filter, which
 * understands only retry flags: they answer "would block", and note here what happened.
 */
public final class Attempt {
    /** What the running Java filter expects of the BIO beneath it. */
    public enum Caller {
        /** It copes with "would block" at any point, so the wait happens outside C. */
        PROMPT,

        /** It is a user's, and may rely on a blocking BIO to block. */
        PATIENT,

        /** As {@link #PATIENT}, within a write or flush, which will see to the backlog when C has returned. */
        PATIENT_WRITER
    }

    /** The attempt whose patient filter made this one. */
    final @Nullable Attempt outer;

    /** How many of our calls share this attempt: the first, and those of prompt filters. */
    private int depth;

    /** Null while C is running. */
    private @Nullable Caller filter;

    private int originHeight;
    private int appetite;
    private RetryReason blocked = RetryReason.NONE;
    private boolean writeBlocked;
    private boolean paused;
    private boolean emptyHanded;

    Attempt(@Nullable Attempt outer) {
        this.outer = outer;
    }

    /** A member would block, or has failed and says so to C. */
    public void block(RetryReason reason) {
        blocked = reason;
        writeBlocked |= reason == RetryReason.WRITE;
    }

    /**
     * A member that said "would block" is called again, as by a filter that got some bytes meanwhile. False if it must
     * say so again, because it meant a failure.
     */
    public boolean resume() {
        if (Frame.isFailing()) {
            return false;
        }
        blocked = RetryReason.NONE;
        return true;
    }

    public boolean isBlocked() {
        return blocked != RetryReason.NONE;
    }

    /** The "would block" that follows needs no wait: the next attempt may succeed at once. */
    public void pause() {
        paused = true;
    }

    /**
     * Whether the filters above {@code member} surely hold no input that could be returned. C's filters ask for more
     * until the caller's buffer is full, so only then may it wait or complain. Otherwise it must answer "would block",
     * and is asked again at once if that leaves the caller with nothing.
     */
    public boolean mayInsist(Link member) {
        boolean may = emptyHanded || member.shape().height() == originHeight;
        emptyHanded = false;
        paused |= !may;
        return may;
    }

    /** Whether the sink's output comes from a filter, which is simplest and safest if no write is ever refused. */
    public boolean isFiltered() {
        return originHeight > 0 || outer != null;
    }

    /** How many bytes the caller wants to read, or 0 if a source is to fetch only what it is asked for. */
    public int appetite() {
        return appetite;
    }

    /** Whether the call was made on this very member. */
    public boolean startsAt(Link member) {
        return member.shape().height() == originHeight;
    }

    public void enterFilter(Caller caller) {
        filter = caller;
    }

    public void leaveFilter() {
        filter = null;
    }

    boolean isActive() {
        return depth > 0;
    }

    boolean isInC() {
        return depth > 0 && filter == null;
    }

    boolean isInPromptFilter() {
        return filter == Caller.PROMPT;
    }

    /** Whether the running filter's call may return while its output is still in the transport's backlog. */
    boolean leavesBacklog(boolean flushing) {
        return filter != Caller.PATIENT && !(flushing && filter == Caller.PATIENT_WRITER);
    }

    /** Whether a prompt filter made the running call, which must therefore not wait. */
    boolean isShared() {
        return depth > 1;
    }

    RetryReason blocked() {
        return blocked;
    }

    /** Whether any write would have blocked, even if a later one did not. */
    boolean hasBlockedWrite() {
        return writeBlocked;
    }

    boolean isPaused() {
        return paused;
    }

    void want(int length) {
        if (depth == 1) {
            appetite = length;
        }
    }

    void begin(int height, boolean afterPause) {
        if (depth++ == 0) {
            originHeight = height;
            appetite = 0;
            writeBlocked = false;
            paused = false;
            emptyHanded = afterPause;
        } else {
            filter = null;
        }
    }

    void end() {
        if (blocked != RetryReason.NONE) {
            blocked = RetryReason.NONE;
        }
        if (--depth > 0) {
            filter = Caller.PROMPT;
        }
    }
}
