package org.libcrypto4j.bio;

import java.io.IOException;

/** A {@code BIO_info_cb}, which follows a BIO's changes of state: see {@link Bio#setInfoListener}. */
@FunctionalInterface
public interface BioInfoListener {
    /**
     * Receives a change of state.
     *
     * @param state the new state, numbered by the kind of BIO
     * @param result the result of the step that led to it
     * @throws IOException to fail the operation
     */
    void on(int state, int result) throws IOException;
}
