package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.nio.channels.AsynchronousCloseException;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.Deadline;

/**
 * Ends waits in streams, which have no timeout and may ignore interrupts. It closes the streams, unless a close
 * finds them to be the user's, and if that is not enough interrupts the waiter. Its one thread is its own, since every
 * thread of a pool may be a waiter, and lives only while there is something to watch.
 */
final class Watchdog {
    private static final long TICK_NANOS = 25_000_000;

    /** A wait must have lasted so many ticks before an interrupt ends it, or a close is followed by an interrupt. */
    private static final int GRACE_TICKS = 4;

    private static final int IDLE_TICKS = 200;
    private static final Set<Watch> WATCHED = ConcurrentHashMap.newKeySet();
    private static final AtomicBoolean RUNNING = new AtomicBoolean();

    @FunctionalInterface
    interface Blocking {
        int run() throws IOException;
    }

    private Watchdog() {}

    /** One direction of some streams, in which one thread at a time waits. */
    static final class Watch {
        private final Streams streams;
        private @Nullable Thread waiter;
        private Deadline deadline = Deadline.NEVER;
        private int ticks;
        private @Nullable IOException verdict;
        private boolean interruptible;
        private boolean interruptedByUs;

        Watch(Streams streams) {
            this.streams = streams;
        }

        int during(Deadline limit, Blocking work) throws IOException {
            // The JDK's own streams end a virtual thread's wait on an interrupt, and there may be a million of those.
            return run(limit, Thread.currentThread().isVirtual(), work);
        }

        /** For work that ends on an interrupt by itself. */
        int duringInterruptible(Deadline limit, Blocking work) throws IOException {
            return run(limit, true, work);
        }

        private int run(Deadline limit, boolean endsOnInterrupt, Blocking work) throws IOException {
            begin(limit, endsOnInterrupt);
            int result;
            try {
                result = work.run();
            } catch (Throwable t) {
                end(t);
                throw t;
            }
            end(null);
            return result;
        }

        /** Something has changed that may end the wait. */
        synchronized void alert() {
            if (waiter != null) {
                watch(this);
                tick();
            }
        }

        private synchronized void begin(Deadline limit, boolean endsOnInterrupt) throws IOException {
            if (streams.isAborted()) {
                throw new AsynchronousCloseException();
            } else if (verdict != null) {
                throw new IOException("The stream was closed to end an earlier wait", verdict);
            }
            waiter = Thread.currentThread();
            deadline = limit;
            ticks = 0;
            interruptible = endsOnInterrupt;
            if (!limit.isNever() || !interruptible) {
                watch(this);
            }
        }

        // What a stream answers as it is closed may look like an end, or like success.
        private synchronized void end(@Nullable Throwable thrown) throws IOException {
            waiter = null;
            WATCHED.remove(this);
            if (interruptedByUs) {
                interruptedByUs = false;
                var _ = Thread.interrupted();
            }
            if (verdict != null) {
                throw Upcalls.rethrow(Objects.requireNonNull(Upcalls.combine(verdict, thrown)));
            }
        }

        private synchronized void tick() {
            if (waiter == null) {
                return;
            }
            ticks++;
            if (verdict == null) {
                verdict = judge(waiter);
                if (verdict != null) {
                    ticks = 0;
                    if ((streams.isOwned() && !streams.lingers()) || !streams.isAborted()) {
                        streams.cut(verdict);
                    }
                }
            } else if (ticks == GRACE_TICKS && !waiter.isInterrupted()) {
                interruptedByUs = true;
                waiter.interrupt();
            }
        }

        private @Nullable IOException judge(Thread thread) {
            if (deadline.remainingNanos() == 0) {
                return deadline.expired("wait for the stream");
            } else if (streams.isAborted()) {
                return new AsynchronousCloseException();
            }
            boolean ignoresInterrupt = !interruptible && thread.isInterrupted() && ticks > GRACE_TICKS;
            return ignoresInterrupt && streams.isOwned() ? Deadline.interrupted() : null;
        }
    }

    private static void watch(Watch watch) {
        WATCHED.add(watch);
        if (!RUNNING.get() && RUNNING.compareAndSet(false, true)) {
            Daemons.start("libcrypto4j-watchdog", Watchdog::run);
        }
    }

    private static void run() {
        do {
            for (int idle = 0; idle < IDLE_TICKS; idle = WATCHED.isEmpty() ? idle + 1 : 0) {
                LockSupport.parkNanos(TICK_NANOS);
                WATCHED.forEach(Watch::tick);
            }
            RUNNING.set(false);
        } while (!WATCHED.isEmpty() && RUNNING.compareAndSet(false, true));
    }
}
