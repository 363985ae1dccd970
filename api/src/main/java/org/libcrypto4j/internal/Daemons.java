package org.libcrypto4j.internal;

/** The library's own threads, which keep nothing of the thread that happened to need them first. */
public final class Daemons {
    private Daemons() {}

    public static void start(String name, Runnable work) {
        Thread thread = Thread.ofPlatform()
                .daemon()
                .name(name)
                .inheritInheritableThreadLocals(false)
                .unstarted(work);
        thread.setContextClassLoader(null);
        thread.start();
    }
}
