package org.libcrypto4j.internal.jsse;

import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.libcrypto4j.internal.Resource;

/**
 * Native objects whose Java owners have no {@code close}. They weigh far more than the collector can see, so it is
 * called when many have gathered since it last ran, as the JDK does for direct buffers.
 */
final class Unclosed {
    /** A connection holds some 80 KiB. */
    private static final int TOLERATED = 2048;

    private static final AtomicInteger LIVE = new AtomicInteger();

    /** The fewest that have lived since the last collection. */
    private static final AtomicInteger FLOOR = new AtomicInteger();

    private static volatile WeakReference<Object> canary = new WeakReference<>(new Object());

    private Unclosed() {}

    static Resource resource(Object owner, Class<?> type, MemorySegment pointer, Consumer<MemorySegment> free) {
        Resource resource = new Resource(owner, type, pointer, free);
        resource.reportLeak(false);
        resource.afterFree(() -> FLOOR.accumulateAndGet(LIVE.decrementAndGet(), Math::min));
        int live = LIVE.incrementAndGet();
        int floor = FLOOR.get();
        boolean collected = canary.refersTo(null);
        // In proportion, so that a server with many real connections is seldom stopped for it.
        boolean crowded = live - floor > Math.max(TOLERATED, floor / 2);
        if ((collected || crowded) && FLOOR.compareAndSet(floor, live)) {
            if (!collected) {
                System.gc();
            }
            canary = new WeakReference<>(new Object());
        }
        return resource;
    }
}
