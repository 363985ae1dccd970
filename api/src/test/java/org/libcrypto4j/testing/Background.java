package org.libcrypto4j.testing;

import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/** Work on another thread, whose result or exception the test collects. */
public final class Background<T> {
    private final FutureTask<T> task;
    private final Thread thread;

    private Background(Thread.Builder builder, Callable<T> work) {
        task = new FutureTask<>(work);
        thread = builder.start(task);
    }

    public static <T> Background<T> run(Callable<T> work) {
        return new Background<>(Thread.ofPlatform().daemon(), work);
    }

    public static <T> Background<T> runVirtually(Callable<T> work) {
        return new Background<>(Thread.ofVirtual(), work);
    }

    /** Returns once the thread is in a method of this name, or has ended. */
    public Background<T> reach(String method) throws InterruptedException {
        while (thread.isAlive()) {
            for (StackTraceElement frame : thread.getStackTrace()) {
                if (frame.getMethodName().equals(method)) {
                    return this;
                }
            }
            Thread.sleep(2);
        }
        return this;
    }

    public void interrupt() {
        thread.interrupt();
    }

    public T result() throws Exception {
        try {
            return task.get(60, TimeUnit.SECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof Exception cause ? cause : e;
        }
    }
}
