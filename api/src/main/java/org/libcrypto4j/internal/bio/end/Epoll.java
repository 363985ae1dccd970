package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.Upcalls;

/** Linux's {@code epoll}. Its event bits are those of {@code poll}. */
final class Epoll {
    private static final int CLOSE_ON_EXEC = 0x80000;
    private static final int ADD = 1;
    private static final int DELETE = 2;
    private static final int MODIFY = 3;
    private static final int ONE_SHOT = 1 << 30;
    private static final int BATCH = 256;

    /** {@code struct epoll_event} is packed on x86-64 alone. */
    private static final long DATA_OFFSET = System.getProperty("os.arch", "").equals("amd64") ? 4 : 8;

    private static final long EVENT_SIZE = DATA_OFFSET + Long.BYTES;

    @FunctionalInterface
    interface Listener {
        void on(int descriptor, int events);
    }

    private static final class Functions {
        static final MethodHandle CREATE = Libc.link("epoll_create1", JAVA_INT);
        static final MethodHandle CONTROL = Libc.link("epoll_ctl", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS);
        static final MethodHandle WAIT = Libc.link("epoll_wait", JAVA_INT, ADDRESS, JAVA_INT, JAVA_INT);
    }

    private Epoll() {}

    /** Negative if there is none. */
    static int create() {
        try {
            return Libc.LINUX ? (int) Functions.CREATE.invokeExact(CLOSE_ON_EXEC) : -1;
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }

    /** Asks for one report of any of the events, or for none if they are 0. False if that cannot be had. */
    static boolean watch(int epoll, int descriptor, int events) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment event = arena.allocate(EVENT_SIZE, Long.BYTES);
            event.set(JAVA_INT, 0, events | ONE_SHOT);
            event.set(JAVA_INT, DATA_OFFSET, descriptor);
            return events == 0
                    ? control(epoll, DELETE, descriptor, event)
                    : control(epoll, ADD, descriptor, event) || control(epoll, MODIFY, descriptor, event);
        }
    }

    /** Never returns. */
    static void forEachEvent(int epoll, Listener listener) {
        MemorySegment events = Arena.ofAuto().allocate(BATCH * EVENT_SIZE, Long.BYTES);
        while (true) {
            int count;
            try {
                count = (int) Functions.WAIT.invokeExact(epoll, events, BATCH, -1);
            } catch (Throwable t) {
                throw Upcalls.rethrow(t);
            }
            for (int i = 0; i < count; i++) {
                long offset = i * EVENT_SIZE;
                listener.on(events.get(JAVA_INT, offset + DATA_OFFSET), events.get(JAVA_INT, offset));
            }
        }
    }

    private static boolean control(int epoll, int operation, int descriptor, MemorySegment event) {
        try {
            return (int) Functions.CONTROL.invokeExact(epoll, operation, descriptor, event) == 0;
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }
}
