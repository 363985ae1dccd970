package org.libcrypto4j;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The memory and the checks of one {@link OpenSsl#call}. What it allocates is zeroed, and is wiped and freed when the
 * call ends. It serves only the thread of the call, and only until then.
 *
 * <p>Each {@code check} first throws what a Java callback has thrown, even if C reported success. It leaves the error
 * queue empty, so that a failure is explained only by what happened since the check before it.
 */
public sealed interface CallScope extends SegmentAllocator permits CheckedScope {
    /**
     * The work of a call.
     *
     * @param <T> its result
     */
    @FunctionalInterface
    interface Body<T extends @Nullable Object> {
        /**
         * Calls C.
         *
         * @param scope the call's memory and checks
         * @return the result of the call
         * @throws Throwable anything, which comes out of the call as the same object
         */
        T run(CallScope scope) throws Throwable;
    }

    /**
     * Checks the result of a function that fails with 0 or less.
     *
     * @param result what the function returned
     * @param action what was tried, as in "Cannot <i>sign the message</i>"
     * @return {@code result}
     * @throws IOException an {@link OpenSslException} with the error queue, if it is not positive
     */
    int check(int result, String action) throws IOException;

    /**
     * Checks the result of a function that fails with 0 or less.
     *
     * @param result what the function returned
     * @param action what was tried
     * @return {@code result}
     * @throws IOException an {@link OpenSslException} with the error queue, if it is not positive
     */
    long check(long result, String action) throws IOException;

    /**
     * Checks the result of a function that fails with {@code NULL}.
     *
     * @param result what the function returned
     * @param action what was tried
     * @return {@code result}
     * @throws IOException an {@link OpenSslException} with the error queue, if it is {@code NULL}
     */
    MemorySegment check(MemorySegment result, String action) throws IOException;

    /**
     * Frees an object when the call ends, however it ends, latest first. Put this inside {@code check}, which may
     * throw although the object was made.
     *
     * @param pointer the object, or {@code NULL} for nothing to free
     * @param free its free function
     * @return {@code pointer}
     */
    MemorySegment own(MemorySegment pointer, Consumer<MemorySegment> free);
}
