package org.libcrypto4j.internal;

import org.jspecify.annotations.Nullable;

/**
 * One of our downcalls in progress on this thread. It starts and ends with an empty error queue of its own, and keeps
 * a callback's failure until C has returned. Frames are reused, so entering one allocates nothing.
 */
public final class Frame {
    private final Caller caller;
    private final @Nullable Frame outer;
    private @Nullable Frame inner;
    private @Nullable Throwable failure;
    private @Nullable SavedErrors outerErrors;
    private boolean readsQueue;

    Frame(Caller caller, @Nullable Frame outer) {
        this.caller = caller;
        this.outer = outer;
    }

    /**
     * Starts a frame, which the caller must {@link #exit()}. The caller has made sure of {@link StackRoom}, and of a
     * {@link Pin}.
     */
    public static Frame enter() {
        Caller caller = Caller.current();
        Frame frame = caller.nextFrame();
        if (!ErrorQueue.isEmpty()) {
            // Whoever is further up the stack will still look at them; otherwise they were abandoned.
            if (caller.frame != null || caller.callbacks > 0) {
                frame.outerErrors = SavedErrors.take();
            } else {
                ErrorQueue.clear();
            }
        }
        frame.readsQueue = true;
        caller.frame = frame;
        return frame;
    }

    /** For a call that reaches only Java code, and so neither reads nor fills the error queue. It needs no pin. */
    public static Frame enterWithoutQueue() {
        Caller caller = Caller.current();
        Frame frame = caller.nextFrame();
        frame.readsQueue = false;
        caller.frame = frame;
        return frame;
    }

    /** Whether the innermost frame will look at the error queue, and would now find it empty. */
    public static boolean hasCleanQueue() {
        Frame frame = Caller.current().frame;
        return frame != null && frame.readsQueue && ErrorQueue.isEmpty();
    }

    /** Whether a callback has thrown in the innermost frame. */
    public static boolean isFailing() {
        Frame frame = Caller.current().frame;
        return frame != null && frame.failure != null;
    }

    /** Ends this frame, whose error queue must be empty, and returns what a callback threw in it. */
    public @Nullable Throwable exit() {
        caller.frame = outer;
        Throwable thrown = takeFailure();
        SavedErrors saved = outerErrors;
        if (saved != null) {
            outerErrors = null;
            saved.putBack();
        }
        return thrown;
    }

    /** What a callback has thrown so far, which the frame then forgets. */
    public @Nullable Throwable takeFailure() {
        Throwable taken = failure;
        if (taken != null) {
            failure = null;
        }
        return taken;
    }

    /** Keeps a callback's failure for the innermost frame. False if there is none: the caller is foreign code. */
    public static boolean offer(Throwable thrown) {
        Frame frame = Caller.current().frame;
        if (frame != null) {
            frame.failure = Upcalls.combine(frame.failure, thrown);
        }
        return frame != null;
    }

    Frame inner() {
        if (inner == null) {
            inner = new Frame(caller, this);
        }
        return inner;
    }
}
