package org.libcrypto4j.bio;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.Random;

/** The exceptions of one disturbed run, thrown by handlers, filters and listeners at random moments. */
final class Faults {
    static final class Injected extends IOException {
        private static final long serialVersionUID = 1;
    }

    static final class Unchecked extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    private final Random random;
    private final boolean onlyTimeouts;
    private int left;
    private boolean armed;
    private boolean hasThrown;
    private boolean mayWaitInC;

    Faults(Random seeds, int count) {
        random = new Random(seeds.nextLong());
        onlyTimeouts = random.nextBoolean();
        left = count;
    }

    void arm(boolean on) {
        armed = on;
    }

    boolean hasThrown() {
        return hasThrown;
    }

    /** A user's filter is in the chain, whose calls of {@code next()} block. */
    void allowWaitingInC() {
        mayWaitInC = true;
    }

    boolean mayWaitInC() {
        return mayWaitInC;
    }

    void maybeThrow() throws IOException {
        if (armed && left > 0 && random.nextInt(12) == 0) {
            left--;
            hasThrown = true;
            switch (onlyTimeouts ? 0 : random.nextInt(4)) {
                case 0 -> throw new SocketTimeoutException("injected");
                case 1 -> throw new Unchecked();
                default -> throw new Injected();
            }
        }
    }
}
