package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Transport;

/** The waiting of a BIO on a file descriptor, by {@code poll}. */
abstract class Descriptor extends BioKind implements Transport {
    /** How soon a waiter sees a close or an interrupt that does not wake {@code poll}. */
    private static final int SLICE_MILLIS = 100;

    /** -1 while a connect BIO has no socket. */
    volatile int number;

    volatile boolean blocking;
    volatile Duration timeout = Duration.ZERO;
    volatile boolean aborted;

    /** {@code poll} would hold a virtual thread's carrier. */
    private static final class Pollers {
        static final ExecutorService THREADS = Executors.newCachedThreadPool(
                Thread.ofPlatform().daemon().name("libcrypto4j-poll-", 0).factory());
    }

    Descriptor(int number) {
        this.number = number;
        blocking = number < 0 || (Libc.statusFlags(number) & Libc.O_NONBLOCK) == 0;
    }

    static int requireOpen(int number) {
        if (Libc.statusFlags(number) < 0) {
            throw new IllegalArgumentException(number + " is not an open file descriptor");
        }
        return number;
    }

    /** Brings the descriptor into line with {@link #blocking} and {@link #timeout}. The chain is entered. */
    abstract void settingsChanged();

    @Override
    public final boolean usesErrno() {
        return true;
    }

    @Override
    public final Transport transport() {
        return this;
    }

    @Override
    public final Deadline deadline() {
        return Deadline.after(timeout);
    }

    @Override
    public final boolean await(RetryReason reason, Deadline deadline) throws IOException {
        if (!blocking) {
            return false;
        }
        short events = reason == RetryReason.READ || reason == RetryReason.ACCEPT ? Libc.POLLIN : Libc.POLLOUT;
        while (!aborted) {
            if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException("Interrupted while waiting for a BIO");
            }
            int millis = deadline.remainingMillis(SLICE_MILLIS);
            if (millis == 0
                    || (Thread.currentThread().isVirtual() ? pollElsewhere(events, millis) : poll(events, millis))) {
                return true;
            }
        }
        throw new AsynchronousCloseException();
    }

    @Override
    public void abort() {
        aborted = true;
    }

    /** Whether the descriptor became ready, or failed, within the time. */
    final boolean poll(short events, int millis) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment pollfd = arena.allocate(JAVA_INT, 2);
            pollfd.set(JAVA_INT, 0, number);
            pollfd.set(JAVA_SHORT, Integer.BYTES, events);
            return Libc.poll(pollfd, millis) > 0;
        }
    }

    private boolean pollElsewhere(short events, int millis) throws IOException {
        try {
            return poll(events, 0)
                    || Pollers.THREADS.submit(() -> poll(events, millis)).get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return false;
        } catch (ExecutionException e) {
            throw new IOException("Cannot wait for descriptor " + number, e);
        }
    }
}
