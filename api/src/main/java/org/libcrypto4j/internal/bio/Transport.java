package org.libcrypto4j.internal.bio;

import java.io.IOException;
import org.libcrypto4j.bio.RetryReason;

/**
 * A sink that can be waited for outside C. There the chain is unlocked, so that another thread can use the other
 * direction or close it, and a virtual thread is not pinned.
 */
public interface Transport {
    /** Starts a native call, in which the sink answers "would block" if {@code defer}, and otherwise waits in place. */
    void begin(boolean defer);

    /**
     * Ends the native call.
     *
     * @param lent whether foreign code may call the sink next, and so needs it to wait in place
     * @return whether the call left output to {@link #deliver}
     */
    boolean end(boolean lent);

    /** When a read or write that starts now times out. */
    Deadline deadline();

    /** Waits until a retry may succeed or the deadline passes. False, at once, in non-blocking mode. */
    boolean await(RetryReason reason, Deadline deadline) throws IOException;

    /** Sends the output that a native call only staged. */
    default void deliver(Deadline deadline) throws IOException {}

    /** Makes every wait, now and later, end. Called from the thread that closes the chain. */
    void abort() throws IOException;
}
