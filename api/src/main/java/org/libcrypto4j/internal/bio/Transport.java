package org.libcrypto4j.internal.bio;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;

/**
 * A sink that answers "would block" in C, and is waited for outside. There the chain is unlocked, so that another
 * thread can use the other direction or close it, and a virtual thread is not pinned.
 */
public interface Transport {
    /** False in non-blocking mode, where the caller does the waiting. */
    boolean blocks();

    /** Whether the attempt that would just have blocked is followed by a wait. */
    default boolean waitsFor(RetryReason reason) {
        return blocks();
    }

    /** False for one stream to read, which is neither one of thousands nor worth keeping small buffers for. */
    default boolean isConnection() {
        return true;
    }

    /** When a wait that starts now times out. */
    Deadline deadline(RetryReason reason);

    /** Waits until a retry may succeed or the deadline passes. Returning early is harmless. */
    void await(RetryReason reason, Deadline deadline) throws IOException;

    /** Makes every wait, now and later, end. Called from the thread that closes the chain. */
    void abort() throws IOException;

    /** How much output it has taken from the filters above and not yet passed on. */
    default long backlog() {
        return 0;
    }

    /** Why it has had to drop part of its backlog, if it has. */
    default @Nullable Throwable loss() {
        return null;
    }

    /** Passes on as much of the backlog as it can without waiting. The chain is locked. */
    default void drain() throws IOException {}

    /** Takes in input that has arrived and that a read would not find by itself, without waiting. True if any. */
    default boolean fetch() throws IOException {
        return false;
    }

    /** Waits for input or for room, as a reader must while a backlog has no writer to see to it. */
    default void awaitEither(Deadline deadline) throws IOException {
        await(RetryReason.READ, deadline);
    }
}
