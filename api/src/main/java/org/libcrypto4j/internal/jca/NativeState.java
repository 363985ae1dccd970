package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;

import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The C context of an object that has no {@code close}. Its user holds this object's lock whenever it touches the
 * pointer, which keeps racing threads apart and the context alive.
 *
 * <p>Most such objects do one operation and are dropped. So the first operation frees its context at once, and only an
 * object that streams or is used again is left to the {@link Reaper}.
 */
final class NativeState {
    private static final int TYPICAL_SIZE = 1024;

    private final Cell cell;
    private boolean usedBefore;

    /** Lets the collector feel the native memory, so that dropped contexts take no more of it than the heap has. */
    private byte @Nullable [] ballast;

    /** The part that outlives the owner. */
    private static final class Cell implements Runnable {
        private final Consumer<MemorySegment> free;
        private MemorySegment pointer = NULL;

        Cell(Consumer<MemorySegment> free) {
            this.free = free;
        }

        @Override
        public void run() {
            MemorySegment old = pointer;
            pointer = NULL;
            if (old.address() != 0) {
                free.accept(old);
            }
        }
    }

    /** {@code free} must not refer to the owner. */
    NativeState(Consumer<MemorySegment> free) {
        cell = new Cell(free);
    }

    boolean isEmpty() {
        return cell.pointer.address() == 0;
    }

    MemorySegment pointer() {
        return cell.pointer;
    }

    long address() {
        return cell.pointer.address();
    }

    /** Takes over a context. Before the lock is given up, it must be kept, freed or its use ended. */
    void set(MemorySegment pointer) {
        cell.run();
        cell.pointer = pointer;
    }

    void free() {
        cell.run();
    }

    /** From now on, the context lasts between calls. */
    void keep() {
        if (ballast == null) {
            byte[] weight = new byte[TYPICAL_SIZE];
            Reaper.watch(this, cell);
            ballast = weight;
        }
    }

    /** Ends an operation. The context may or may not be there for the next. */
    void endUse() {
        if (ballast == null) {
            try {
                if (usedBefore) {
                    keep();
                }
            } finally {
                usedBefore = true;
                if (ballast == null) {
                    free();
                }
            }
        }
    }
}
