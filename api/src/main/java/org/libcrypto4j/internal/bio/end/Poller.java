package org.libcrypto4j.internal.bio.end;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Deadline;

/** Lets any number of virtual threads wait for descriptors on one platform thread, by {@code epoll}. */
final class Poller {
    /** Where there is no {@code epoll}, a waiter looks for itself this often. */
    private static final long GLANCE_NANOS = 5_000_000;

    private static final int EPOLL = Epoll.create();

    /** Each list is used only inside {@code compute}, which keeps it in step with the system's set. */
    private static final Map<Integer, List<Waiter>> WAITERS = new ConcurrentHashMap<>();

    private static final AtomicBoolean STARTED = new AtomicBoolean();

    private static final class Waiter {
        final Thread thread = Thread.currentThread();
        final int events;
        volatile boolean watched;

        Waiter(int events) {
            this.events = events;
        }
    }

    private Poller() {}

    /** Parks until the descriptor is ready, the deadline passes or the thread is unparked. It may return early. */
    static void park(int descriptor, int events, Deadline deadline) {
        if (EPOLL >= 0 && !STARTED.get() && STARTED.compareAndSet(false, true)) {
            Daemons.start("libcrypto4j-poller", Poller::run);
        }
        Waiter waiter = new Waiter(events);
        update(descriptor, waiters -> waiters.add(waiter));
        try {
            long nanos = waiter.watched ? deadline.remainingNanos() : Math.min(GLANCE_NANOS, deadline.remainingNanos());
            if (nanos == Long.MAX_VALUE) {
                LockSupport.park();
            } else {
                LockSupport.parkNanos(nanos);
            }
        } finally {
            update(descriptor, waiters -> waiters.remove(waiter));
        }
    }

    // An event fires once. The waiter that it wakes renews the interest of the others as it leaves.
    private static void update(int descriptor, Consumer<List<Waiter>> change) {
        WAITERS.compute(descriptor, (_, old) -> {
            List<Waiter> waiters = old == null ? new ArrayList<>(2) : old;
            change.accept(waiters);
            int events = 0;
            for (Waiter waiter : waiters) {
                events |= waiter.events;
            }
            boolean watched = EPOLL >= 0 && Epoll.watch(EPOLL, descriptor, events);
            for (Waiter waiter : waiters) {
                if (waiter.watched && !watched) {
                    LockSupport.unpark(waiter.thread);
                }
                waiter.watched = watched;
            }
            return waiters.isEmpty() ? null : waiters;
        });
    }

    private static void run() {
        Epoll.forEachEvent(
                EPOLL,
                (descriptor, events) -> WAITERS.computeIfPresent(descriptor, (_, waiters) -> {
                    boolean failed = (events & ~(Libc.POLLIN | Libc.POLLOUT)) != 0;
                    for (Waiter waiter : waiters) {
                        if (failed || (events & waiter.events) != 0) {
                            LockSupport.unpark(waiter.thread);
                        }
                    }
                    return waiters;
                }));
    }
}
