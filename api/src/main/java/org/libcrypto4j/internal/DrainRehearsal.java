package org.libcrypto4j.internal;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bindings.bio_h;

/**
 * Drains the error queue for practice, before the first virtual thread depends on it. The JDK links method handles and
 * var handles lazily, under monitors; a virtual thread that had to wait for one between a failure and its drain would
 * wake on another carrier, and read another thread's errors.
 */
final class DrainRehearsal {
    /** A method handle is linked anew after its 127th call. */
    private static final int ROUNDS = 130;

    static {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment noName = arena.allocateFrom("");
            MemorySegment mode = arena.allocateFrom("r");
            for (int i = 0; i < ROUNDS; i++) {
                // It queues an error of each kind: the system's, with data, and OpenSSL's own.
                bio_h.BIO_new_file(noName, mode);
                var _ = ErrorQueue.drain();
            }
        }
    }

    private DrainRehearsal() {}

    /** Initialising the class does the work, once, while other threads wait. */
    static void ensure() {}
}
