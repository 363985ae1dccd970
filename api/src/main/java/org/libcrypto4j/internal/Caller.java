package org.libcrypto4j.internal;

import org.jspecify.annotations.Nullable;

/** Where one thread stands between Java and C. */
final class Caller {
    private static final ThreadLocal<Caller> CURRENT = new ThreadLocal<>();

    private final Frame outermost = new Frame(this, null);

    /** Our innermost downcall, if any. */
    @Nullable
    Frame frame;

    /** How many callbacks from C are on the stack. */
    int callbacks;

    /** The work that {@link Pin} is running. */
    @Nullable
    Runnable pinned;

    private Caller() {}

    Frame nextFrame() {
        return frame == null ? outermost : frame.inner();
    }

    static Caller current() {
        Caller caller = CURRENT.get();
        if (caller == null) {
            caller = new Caller();
            CURRENT.set(caller);
        }
        return caller;
    }
}
