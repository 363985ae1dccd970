package org.libcrypto4j.internal.bio.end;

import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;
import org.libcrypto4j.internal.Libc;

/**
 * The first failure of a socket. The system reports a reset once, to whichever call comes first, and afterwards answers
 * reads as at a clean end. So it is recorded as it happens, and shared among all BIOs on the descriptor.
 */
final class SocketFailure {
    private static final Map<Integer, SocketFailure> BY_DESCRIPTOR = new HashMap<>();

    private final int descriptor;
    private int users;
    private int errno;

    private SocketFailure(int descriptor) {
        this.descriptor = descriptor;
    }

    /** {@code isNew} says that we made the socket, so that any record under its number is of an older one. */
    static SocketFailure join(int descriptor, boolean isNew) {
        synchronized (BY_DESCRIPTOR) {
            SocketFailure shared = isNew ? null : BY_DESCRIPTOR.get(descriptor);
            if (shared == null) {
                shared = new SocketFailure(descriptor);
                BY_DESCRIPTOR.put(descriptor, shared);
            }
            shared.users++;
            return shared;
        }
    }

    void leave(boolean closesSocket) {
        synchronized (BY_DESCRIPTOR) {
            if (--users == 0 || closesSocket) {
                BY_DESCRIPTOR.remove(descriptor, this);
            }
        }
    }

    /** Makes a system call that never waits, and that answers as those of {@link Libc} do. */
    synchronized long record(LongSupplier call, boolean reading) {
        long result = call.getAsLong();
        // A broken pipe follows a true end of input, or our own shutdown.
        if (result < 0 && errno == 0 && !Libc.isRetry(result) && result != -Libc.EPIPE) {
            errno = (int) -result;
        }
        return reading && result == 0 ? -errno : result;
    }
}
