package org.libcrypto4j.ui;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.HandleTable;

/** A Java object in the {@code void *} of a UI, where native callers put real pointers. */
record UserData(Object value) {
    /** The pointer must be {@linkplain #release released}. */
    static MemorySegment register(@Nullable Object value) {
        return value == null ? MemorySegment.NULL : HandleTable.add(new UserData(value));
    }

    /** The registered object, or else the pointer itself. */
    static Object resolve(MemorySegment pointer) {
        return HandleTable.find(pointer.address()) instanceof UserData data
                ? data.value
                : MemorySegment.ofAddress(pointer.address());
    }

    static @Nullable Object resolveNullable(MemorySegment pointer) {
        return pointer.address() == 0 ? null : resolve(pointer);
    }

    /** Does nothing for a native caller's pointer, or for one that was released. */
    static void release(MemorySegment pointer) {
        if (HandleTable.find(pointer.address()) instanceof UserData) {
            HandleTable.remove(pointer);
        }
    }
}
