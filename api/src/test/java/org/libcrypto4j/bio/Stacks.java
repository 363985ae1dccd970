package org.libcrypto4j.bio;

/** Where a thread is. */
final class Stacks {
    private Stacks() {}

    /** Whether C has called this thread back from a BIO. */
    static boolean isInC() {
        return StackWalker.getInstance()
                .walk(frames -> frames.anyMatch(frame -> frame.getClassName().endsWith(".NativeMethods")));
    }
}
