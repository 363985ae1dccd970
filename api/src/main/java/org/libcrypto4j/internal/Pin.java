package org.libcrypto4j.internal;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a virtual thread on its carrier. OpenSSL's error queue belongs to the OS thread, and a virtual thread can lose
 * that wherever it parks, even inside the JDK's lazy linking. It cannot while a native frame is on its stack (JEP 444),
 * so the work runs in an upcall.
 */
public final class Pin {
    @FunctionalInterface
    public interface Work<T extends @Nullable Object, E extends Throwable> {
        T run() throws E;
    }

    private Pin() {}

    /** Whether this thread could move to another OS thread. */
    public static boolean isNeeded() {
        if (!Thread.currentThread().isVirtual()) {
            return false;
        }
        Caller caller = Caller.current();
        return caller.pinned == null && caller.callbacks == 0;
    }

    /** Whether this is a virtual thread whose carrier waits whenever it does. */
    public static boolean holdsCarrier() {
        return Thread.currentThread().isVirtual() && !isNeeded();
    }

    /** Runs {@code work} on one OS thread. It should not wait for long, as the carrier would wait with it. */
    public static <T extends @Nullable Object, E extends Throwable> T during(Work<T, E> work) throws E {
        Caller caller = Caller.current();
        Job<T> job = new Job<>(work);
        caller.pinned = job;
        try {
            Trampoline.HANDLE.invokeExact();
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        } finally {
            caller.pinned = null;
        }
        return job.outcome();
    }

    private static final class Job<T extends @Nullable Object> implements Runnable {
        private final Work<T, ?> work;
        private @Nullable T result;
        private @Nullable Throwable failure;
        private boolean returned;

        Job(Work<T, ?> work) {
            this.work = work;
        }

        @Override
        public void run() {
            try {
                result = work.run();
                returned = true;
            } catch (Throwable t) {
                failure = t;
            }
        }

        @SuppressWarnings("NullAway") // Null only if the work gave null.
        T outcome() {
            if (!returned) {
                throw Upcalls.rethrow(failure != null ? failure : new StackOverflowError());
            }
            return result;
        }
    }

    private static final class Trampoline {
        static final MethodHandle HANDLE = Linker.nativeLinker()
                .downcallHandle(
                        Upcalls.plainStub(MethodHandles.lookup(), "land", FunctionDescriptor.ofVoid()),
                        FunctionDescriptor.ofVoid());

        @Upcall
        static void land() {
            Objects.requireNonNull(Caller.current().pinned).run();
        }
    }
}
