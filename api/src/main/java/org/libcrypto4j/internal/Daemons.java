package org.libcrypto4j.internal;

import java.util.concurrent.ThreadFactory;

/** The library's own threads, which keep nothing of the thread that happened to need them first. */
public final class Daemons {
    private Daemons() {}

    public static void start(String name, Runnable work) {
        named(name).newThread(work).start();
    }

    public static ThreadFactory named(String name) {
        return work -> {
            Thread thread = Thread.ofPlatform()
                    .daemon()
                    .name(name)
                    .inheritInheritableThreadLocals(false)
                    .unstarted(work);
            thread.setContextClassLoader(null);
            return thread;
        };
    }
}
