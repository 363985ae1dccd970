package org.libcrypto4j.internal.bio;

import java.lang.foreign.MemorySegment;

/** Copies that may fault, because a mapped file has been cut short. */
public final class MappedFiles {
    private MappedFiles() {}

    /** Throws {@link InternalError} on a fault, before the bytes are used. */
    public static void copy(MemorySegment source, MemorySegment destination, long length) {
        MemorySegment.copy(source, 0, destination, 0, length);
        if (source.isMapped() || destination.isMapped()) {
            // HotSpot throws it some time later, at the latest when a native method returns.
            var _ = Thread.holdsLock(source);
        }
    }
}
