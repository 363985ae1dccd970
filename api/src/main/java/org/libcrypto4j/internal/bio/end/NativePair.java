package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.ADDRESS;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.Call;

/** Two joined native BIOs. Freeing either would discard what the other has yet to read, so they are freed together. */
public final class NativePair {
    /** {@code BIO_new_bio_pair} or {@code BIO_new_bio_dgram_pair}. */
    @FunctionalInterface
    public interface Constructor {
        public int create(MemorySegment first, long firstSize, MemorySegment second, long secondSize);
    }

    private final List<MemorySegment> ends;
    private int users = 2;

    private NativePair(MemorySegment first, MemorySegment second) {
        ends = List.of(first, second);
    }

    public static NativePair create(Constructor constructor, int writeSize, int peerWriteSize) {
        if (writeSize <= 0 || peerWriteSize <= 0) {
            throw new IllegalArgumentException("Buffer sizes must be positive: " + writeSize + ", " + peerWriteSize);
        }
        return Call.get(call -> {
            MemorySegment first = call.pointerCell();
            MemorySegment second = call.pointerCell();
            call.require(constructor.create(first, writeSize, second, peerWriteSize), "create a BIO pair");
            return new NativePair(first.get(ADDRESS, 0), second.get(ADDRESS, 0));
        });
    }

    /** The BIO of side 0 or 1. */
    public MemorySegment end(int side) {
        return ends.get(side);
    }

    synchronized boolean bothInUse() {
        return users == 2;
    }

    /** Called once for each end. */
    public synchronized void release() {
        if (--users == 0) {
            ends.forEach(bio_h::BIO_free);
        }
    }
}
