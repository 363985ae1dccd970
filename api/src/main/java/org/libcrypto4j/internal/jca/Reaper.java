package org.libcrypto4j.internal.jca;

import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.libcrypto4j.internal.Daemons;
import org.libcrypto4j.internal.Log;
import org.libcrypto4j.internal.StackRoom;

/**
 * Runs an action once an object is unreachable. Unlike a {@code Cleaner}, it makes each thread that registers an action
 * run some that are due, so that many threads cannot drop objects faster than one frees them.
 */
public final class Reaper extends PhantomReference<Object> {
    private static final ReferenceQueue<Object> DUE = new ReferenceQueue<>();
    private static final Set<Reaper> WAITING = ConcurrentHashMap.newKeySet();
    private static final int SHARE = 2;

    static {
        Daemons.start("libcrypto4j-reaper", Reaper::serve);
    }

    private final Runnable action;

    private Reaper(Object owner, Runnable action) {
        super(owner, DUE);
        this.action = action;
    }

    /** The action must not refer to the owner, nor wait. It may run on any thread. */
    public static void watch(Object owner, Runnable action) {
        StackRoom.require();
        for (int i = 0; i < SHARE && DUE.poll() instanceof Reaper due; i++) {
            due.run();
        }
        try {
            WAITING.add(new Reaper(owner, action));
        } finally {
            Reference.reachabilityFence(owner);
        }
    }

    private static void serve() {
        while (true) {
            try {
                ((Reaper) DUE.remove()).run();
            } catch (InterruptedException | OutOfMemoryError _) {
                // Nobody else would free what is dropped from now on.
            }
        }
    }

    private void run() {
        WAITING.remove(this);
        try {
            action.run();
        } catch (RuntimeException e) {
            Log.warn("Freeing the native state of a dropped object failed", e);
        }
    }
}
