package org.libcrypto4j.bio;

import java.io.IOException;

/** Watches the operations on one BIO: see {@link Bio#setListener}. */
@FunctionalInterface
public interface BioListener {
    /**
     * Receives an event, on the thread that does the operation.
     *
     * @param event the operation
     * @throws IOException to fail the operation; one that has not run yet does not run
     */
    void on(BioEvent event) throws IOException;
}
