package org.libcrypto4j.bio;

/** A handler over a stream or channel of the user's, which it closes only if the BIO's close flag is set. */
interface Adapter extends BioHandler {
    boolean writable();

    default void setCloseFlag(boolean close) {}
}
