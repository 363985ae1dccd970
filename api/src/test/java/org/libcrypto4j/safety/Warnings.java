package org.libcrypto4j.safety;

import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Logger;

/** Counts the library's warnings instead of printing them, for the rest of a child JVM's life. */
final class Warnings {
    private static final Logger LOGGER = Logger.getLogger("org.libcrypto4j");
    private static final AtomicLong UNCLOSED = new AtomicLong();

    private Warnings() {}

    static void capture() {
        LOGGER.setFilter(warning -> {
            if (warning.getMessage().contains("never closed")) {
                UNCLOSED.incrementAndGet();
            }
            return false;
        });
    }

    /** How many handles the cleaner has reported. */
    static long unclosed() {
        return UNCLOSED.get();
    }
}
