package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Deadline;

/** A file descriptor, its settings, and the wait for it. */
public final class Descriptor {
    /** How soon a platform thread sees a close or an interrupt, which do not wake {@code poll}. */
    private static final int SLICE_MILLIS = 100;

    /** Whether OpenSSL's own BIO uses the socket, and so needs the timeout too when foreign code calls it. */
    private final boolean timesOutInC;

    private final Set<Thread> parked = ConcurrentHashMap.newKeySet(1);

    /** -1 while a connect BIO has no socket. */
    private volatile int number;

    private volatile boolean blocking;
    private volatile Duration timeout = Duration.ZERO;
    private volatile boolean aborted;

    Descriptor(int number, boolean timesOutInC) {
        this.number = number;
        this.timesOutInC = timesOutInC;
        blocking = number < 0 || !Libc.isNonBlocking(number);
    }

    public static int requireOpen(int number) {
        if (Libc.statusFlags(number) < 0) {
            throw new IllegalArgumentException(number + " is not an open file descriptor");
        } else if (Libc.isSocket(number)) {
            Libc.requireKnownSockets();
        }
        return number;
    }

    public int number() {
        return number;
    }

    public boolean isBlocking() {
        return blocking;
    }

    /** The chain is entered. */
    public void setBlocking(boolean blocking) {
        this.blocking = blocking;
        if (number >= 0 && Libc.isNonBlocking(number) == blocking) {
            Libc.setNonBlocking(number, !blocking);
        }
    }

    /** The chain is entered. */
    public void setTimeout(Duration timeout) {
        this.timeout = timeout;
        if (timesOutInC) {
            Libc.setSocketTimeouts(number, timeout);
        }
    }

    void setNumber(int number) {
        this.number = number;
    }

    Deadline deadline() {
        return Deadline.after(timeout);
    }

    /** Runs a call of OpenSSL's that would otherwise wait. Our own ask each time not to, and leave the mode alone. */
    <T> T withoutBlocking(Supplier<T> call) {
        boolean switches = !Libc.isNonBlocking(number);
        if (switches) {
            Libc.setNonBlocking(number, true);
        }
        try {
            return call.get();
        } finally {
            if (switches) {
                Libc.setNonBlocking(number, false);
            }
        }
    }

    /** Whether it is ready, or has failed. */
    boolean isReady(int events) {
        return Libc.poll(number, events, 0);
    }

    void await(RetryReason reason, Deadline deadline) throws IOException {
        boolean input = reason == RetryReason.READ || reason == RetryReason.ACCEPT;
        await(input ? Libc.POLLIN : Libc.POLLOUT, deadline);
    }

    void await(int events, Deadline deadline) throws IOException {
        Thread thread = Thread.currentThread();
        if (thread.isVirtual()) {
            parked.add(thread);
            try {
                requireWanted();
                Poller.park(number, events, deadline);
            } finally {
                parked.remove(thread);
            }
        } else {
            do {
                requireWanted();
            } while (deadline.remainingNanos() > 0
                    && !Libc.poll(number, events, deadline.remainingMillis(SLICE_MILLIS)));
        }
        requireLive();
    }

    /** {@code shutDown} wakes a platform thread at once, and so lets go of the socket at once. */
    void abort(boolean shutDown) {
        aborted = true;
        parked.forEach(LockSupport::unpark);
        if (shutDown && number >= 0) {
            Libc.shutdown(number, Libc.SHUT_RDWR);
        }
    }

    void requireLive() throws AsynchronousCloseException {
        if (aborted) {
            throw new AsynchronousCloseException();
        }
    }

    void requireWanted() throws IOException {
        requireLive();
        Deadline.requireUninterrupted();
    }
}
