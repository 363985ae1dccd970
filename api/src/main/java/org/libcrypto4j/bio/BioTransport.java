package org.libcrypto4j.bio;

import java.io.IOException;
import java.time.Duration;

/**
 * A handler that blocks without doing so inside C. Its {@code read}, {@code write} and {@code flush} never wait, but
 * answer "would block"; the library then calls {@link #await} and tries again.
 *
 * <p>To its users the BIO is a blocking one. But one thread can read while another writes, a virtual thread is not
 * pinned, a TLS handshake can time out, and closing wakes the waiters. A read through a {@link BioFilter} waits in C.
 */
public interface BioTransport extends BioHandler {
    /**
     * Waits until a retry may succeed, or for {@code limit}. Returning early is harmless. A reader and a writer may be
     * here at once, while a third thread is in another method.
     *
     * @param reason {@link RetryReason#READ} or {@link RetryReason#WRITE}
     * @param limit the longest to wait; centuries if there is no timeout
     * @throws IOException to fail the operation
     */
    void await(RetryReason reason, Duration limit) throws IOException;

    /**
     * Makes every {@link #await}, now and later, return at once. Called when the chain is closed under a waiter.
     *
     * @throws IOException to fail the close
     */
    void abort() throws IOException;
}
