package org.libcrypto4j.internal.jca;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** The input of a digest, a MAC or a signature. A short message waits in Java; a long one streams to a C context. */
abstract class Absorber {
    static final int SHORT = 2048;

    final NativeState state;
    private final Pending pending = new Pending();
    private final int limit;
    private boolean started;

    /** Up to {@code limit} bytes wait in Java. */
    Absorber(int limit, Consumer<MemorySegment> free) {
        this.limit = limit;
        state = new NativeState(free);
    }

    /** Makes the state ready for a new message. It may hold an old context, or none. */
    abstract void start();

    abstract void feed(MemorySegment part);

    final void update(byte value) {
        update(new byte[] {value}, 0, 1);
    }

    final void update(byte[] data, int offset, int length) {
        if (fits(length)) {
            pending.add(data, offset, length);
        } else {
            stream(MemorySegment.ofArray(data).asSlice(offset, length));
        }
    }

    final void update(ByteBuffer data) {
        MemorySegment segment = MemorySegment.ofBuffer(data);
        if (fits(segment.byteSize())) {
            pending.add(segment);
        } else {
            stream(segment);
        }
        data.position(data.limit());
    }

    /** Forgets the message. */
    final void reset() {
        pending.clear();
        started = false;
    }

    /** Whether some of the message has gone to C. */
    final boolean isStarted() {
        return started;
    }

    /** The part of the message that has not. */
    final MemorySegment waiting() {
        return pending.view();
    }

    /** Gives C all of the message so far. The caller holds the state's lock. */
    final void flush() {
        if (!started) {
            start();
            started = true;
        }
        if (!pending.isEmpty()) {
            feed(pending.view());
            pending.clear();
        }
    }

    /** Takes on another's message. The caller holds both locks. */
    final void continueFrom(Absorber other, UnaryOperator<MemorySegment> copy) {
        pending.add(other.waiting());
        if (other.started) {
            state.keep();
            state.set(copy.apply(other.state.pointer()));
            started = true;
        }
    }

    private boolean fits(long length) {
        return limit == Integer.MAX_VALUE || length <= limit - pending.size();
    }

    private void stream(MemorySegment data) {
        synchronized (state) {
            state.keep();
            flush();
            for (long done = 0; done < data.byteSize(); done += Evp.PART) {
                feed(data.asSlice(done, Math.min(Evp.PART, data.byteSize() - done)));
            }
        }
    }
}
