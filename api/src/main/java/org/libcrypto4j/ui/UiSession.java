package org.libcrypto4j.ui;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One run of {@code UI_process}, as its {@link UiHandler} sees it. It may be used from any thread until the handler's
 * {@code close} returns; after that its methods throw {@link IllegalStateException}.
 */
public final class UiSession {
    private final @Nullable Object userData;
    private volatile @Nullable Object attachment;
    private volatile boolean cancelled;
    private volatile boolean ended;
    private int questionsRead;

    UiSession(@Nullable Object userData) {
        this.userData = userData;
    }

    /**
     * Returns what the caller gave to the {@code UI}, by {@code UI_get0_user_data}.
     *
     * @return the object of {@link Ui#setUserData}, or a native caller's pointer as a {@code MemorySegment} of length
     *     zero
     */
    public Optional<Object> userData() {
        requireLive();
        return Optional.ofNullable(userData);
    }

    /**
     * Keeps the handler's own state for this session, where C would call {@code UI_set_ex_data}.
     *
     * @param state any object, or null
     */
    public void attach(@Nullable Object state) {
        requireLive();
        attachment = state;
    }

    /** {@return what was last {@linkplain #attach attached}, where C would call {@code UI_get_ex_data}} */
    public Optional<Object> attachment() {
        requireLive();
        return Optional.ofNullable(attachment);
    }

    /** Ends the session as {@link Ui.Outcome#CANCELLED}. The only callback still to come is {@code close}. */
    public void cancel() {
        requireLive();
        cancelled = true;
    }

    boolean isCancelled() {
        return cancelled;
    }

    /** How many questions were read before the present one. */
    int questionsRead() {
        return questionsRead;
    }

    void countQuestion() {
        questionsRead++;
    }

    void end() {
        ended = true;
        attachment = null;
    }

    private void requireLive() {
        if (ended) {
            throw new IllegalStateException("This UiSession has ended");
        }
    }
}
