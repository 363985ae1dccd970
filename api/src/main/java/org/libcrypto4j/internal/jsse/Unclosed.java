package org.libcrypto4j.internal.jsse;

import java.lang.foreign.MemorySegment;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.libcrypto4j.internal.Resource;

/**
 * Native objects whose Java owners have no {@code close}. They weigh far more than the collector can see, so it is
 * called when many have gathered, as the JDK does for direct buffers. Its own runs do not count: most pass over the
 * old generation, where a connection of any length ends up.
 */
final class Unclosed {
    /** A connection holds some 80 KiB. */
    private static final int TOLERATED = 2048;

    private static final Map<Reference<Object>, Resource> LIVE = new ConcurrentHashMap<>();

    private static volatile int limit = TOLERATED;

    private Unclosed() {}

    /** Comes before each {@link #resource}, and outside any call into C, since it may wait. */
    static void makeRoom() {
        if (LIVE.size() >= limit) {
            collect();
        }
    }

    static Resource resource(Object owner, Class<?> type, MemorySegment pointer, Consumer<MemorySegment> free) {
        Resource resource = new Resource(owner, type, pointer, free);
        resource.reportLeak(false);
        Reference<Object> key = new PhantomReference<>(owner, null);
        resource.afterFree(() -> LIVE.remove(key));
        LIVE.put(key, resource);
        return resource;
    }

    private static synchronized void collect() {
        if (LIVE.size() < limit) {
            return;
        }
        System.gc();
        // Here, since busy threads would outrun the cleaner.
        LIVE.forEach((key, resource) -> {
            if (key.refersTo(null)) {
                resource.close();
            }
        });
        // In proportion, so that a server with many real connections is seldom stopped for it.
        int survivors = LIVE.size();
        limit = survivors + Math.max(TOLERATED, survivors / 2);
    }
}
