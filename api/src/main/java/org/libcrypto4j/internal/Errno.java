package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** C's {@code errno}, which is all that OpenSSL leaves of most file and socket failures. */
public final class Errno {
    /** The layout of the extra first argument of a {@link #capturing} handle. */
    public static final MemoryLayout STATE = Linker.Option.captureStateLayout();

    private static final long OFFSET = STATE.byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final MethodHandle STRERROR = Linker.nativeLinker()
            .downcallHandle(
                    Linker.nativeLinker().defaultLookup().findOrThrow("strerror"),
                    FunctionDescriptor.of(ADDRESS, JAVA_INT));

    private Errno() {}

    /** A handle that saves {@code errno} before the JVM can overwrite it. */
    public static MethodHandle capturing(MemorySegment function, FunctionDescriptor descriptor) {
        return Linker.nativeLinker().downcallHandle(function, descriptor, Linker.Option.captureCallState("errno"));
    }

    public static int from(MemorySegment state) {
        return state.get(JAVA_INT, OFFSET);
    }

    public static String describe(int errno) {
        try {
            return CStrings.read((MemorySegment) STRERROR.invokeExact(errno));
        } catch (Throwable t) {
            throw Upcalls.rethrow(t);
        }
    }
}
