package org.libcrypto4j.internal.bio;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;

/** What one member remembers from call to call. The chain's lock guards it. */
final class Ledger {
    private RetryReason retry = RetryReason.NONE;
    private boolean hasBlocked;

    /** A read failure that came with some last bytes, kept for the next read. */
    private @Nullable IOException postponed;

    private boolean wasRead;
    private boolean meantForReading;

    /** Whether output was begun here, though perhaps with no byte yet. */
    private boolean outputBegun;

    /** {@code BIO_number_written} at the last flush. */
    private long flushedCount;

    /** A flush that has passed every member, and only waits for the transport. */
    private Flush.@Nullable Depth undeliveredFlush;

    /** Whether this filter left a chain with output still in it. */
    private boolean stranded;

    // Why the member cannot go on exactly where it was.
    private @Nullable Throwable readFailure;
    private @Nullable Throwable writeFailure;

    /** Why a write would now be a mistake. */
    private @Nullable String sealed;

    RetryReason retry() {
        return retry;
    }

    void setRetry(RetryReason reason) {
        if (retry != reason) {
            retry = reason;
        }
    }

    void blocked() {
        hasBlocked = true;
    }

    boolean hasBlocked() {
        return hasBlocked;
    }

    void postpone(IOException failure) {
        postponed = failure;
    }

    void beginRead() throws IOException {
        wasRead = true;
        IOException failure = postponed;
        if (failure != null) {
            postponed = null;
            throw failure;
        }
    }

    void markRead() {
        wasRead = true;
    }

    boolean wasRead() {
        return wasRead;
    }

    void beginInput() {
        meantForReading = true;
    }

    boolean isMeantForReading() {
        return meantForReading;
    }

    void beginOutput() {
        outputBegun = true;
    }

    boolean hasUnflushedOutput(long written) {
        return outputBegun || written != flushedCount;
    }

    void flushed(long written) {
        flushedCount = written;
        outputBegun = false;
        stranded = false;
    }

    Flush.@Nullable Depth undeliveredFlush() {
        return undeliveredFlush;
    }

    void setUndeliveredFlush(Flush.@Nullable Depth depth) {
        undeliveredFlush = depth;
    }

    void strand() {
        stranded = true;
    }

    boolean isStranded() {
        return stranded;
    }

    /** Keeps the first failure of each direction. */
    void spoil(boolean writing, Throwable cause) {
        if (writing && writeFailure == null) {
            writeFailure = cause;
        } else if (!writing && readFailure == null) {
            readFailure = cause;
        }
    }

    @Nullable
    Throwable failure(boolean writing) {
        return writing ? writeFailure : readFailure;
    }

    void seal(String reason) {
        sealed = reason;
    }

    @Nullable
    String sealed() {
        return sealed;
    }

    boolean refuses() {
        return readFailure != null || writeFailure != null || sealed != null;
    }

    /** The caller has said where the stream goes on, or has given it another end. */
    void forgetPosition() {
        postponed = null;
        readFailure = null;
        writeFailure = null;
    }

    void reset() {
        forgetPosition();
        stranded = false;
        sealed = null;
        undeliveredFlush = null;
    }
}
