package org.libcrypto4j.internal;

import org.jspecify.annotations.Nullable;

/**
 * One of our downcalls in progress on this thread: the place where a callback's failure waits until C has returned.
 * Frames are reused, so entering one allocates nothing.
 */
public final class Frame {
    private static final ThreadLocal<Frame> ROOT = new ThreadLocal<>();

    private @Nullable Frame inner;
    private @Nullable Throwable failure;
    private boolean active;

    private Frame() {}

    /** Starts a frame, which the caller must {@link #exit()}. */
    public static Frame enter() {
        StackRoom.require();
        return enterUnchecked();
    }

    static Frame enterUnchecked() {
        Frame frame = ROOT.get();
        if (frame == null) {
            if (Thread.currentThread().isVirtual()) {
                DrainRehearsal.ensure();
            }
            frame = new Frame();
            ROOT.set(frame);
        }
        while (frame.active) {
            if (frame.inner == null) {
                frame.inner = new Frame();
            }
            frame = frame.inner;
        }
        frame.active = true;
        return frame;
    }

    /** Ends this frame, and returns what a callback threw in it. */
    public @Nullable Throwable exit() {
        active = false;
        return failure == null ? null : takeFailure();
    }

    @Nullable
    Throwable takeFailure() {
        Throwable taken = failure;
        failure = null;
        return taken;
    }

    /** Keeps a callback's failure for the innermost frame. False if there is none: the caller is foreign code. */
    @SuppressWarnings("ReferenceEquality") // A throwable cannot suppress itself.
    static boolean offer(Throwable thrown) {
        Frame frame = ROOT.get();
        if (frame == null || !frame.active) {
            return false;
        }
        while (frame.inner != null && frame.inner.active) {
            frame = frame.inner;
        }
        if (frame.failure == null) {
            frame.failure = thrown;
        } else if (frame.failure != thrown) {
            frame.failure.addSuppressed(thrown);
        }
        return true;
    }
}
