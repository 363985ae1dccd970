package org.libcrypto4j.internal;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/** The guard around every call from C into Java: an exception that reached C would end the JVM. */
public final class Upcalls {
    private Upcalls() {}

    /**
     * A C function pointer to a static method of the lookup's class. It lives for ever, so keep it in a constant and
     * find the receiver through {@link HandleTable}: a stub for each object would fill the code cache.
     *
     * @param onFailure what C gets when the method throws; null for a {@code void} function
     */
    public static MemorySegment stub(
            MethodHandles.Lookup lookup, String method, FunctionDescriptor descriptor, @Nullable Object onFailure) {
        try {
            MethodType type = descriptor.toMethodType();
            MethodHandle target = lookup.findStatic(lookup.lookupClass(), method, type);
            MethodHandle handler = MethodHandles.lookup()
                    .findStatic(Upcalls.class, "caught", MethodType.methodType(void.class, Throwable.class));
            if (onFailure != null) {
                handler =
                        MethodHandles.filterReturnValue(handler, MethodHandles.constant(type.returnType(), onFailure));
            }
            MethodHandle guarded = MethodHandles.catchException(target, Throwable.class, handler);
            return Linker.nativeLinker().upcallStub(guarded, descriptor, Arena.global());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No upcall target " + method, e);
        }
    }

    /** Hands a callback's failure to the downcall that led to it, or to the log if foreign code made that call. */
    public static void caught(Throwable thrown) {
        try {
            if (!Frame.offer(thrown)) {
                Log.warn("A Java callback failed under native code, which was told so", thrown);
            }
        } catch (Throwable _) {
            // Out of memory, or a broken logger. C still sees the failure.
        }
    }

    /** Throws {@code thrown} itself, checked or not. The result is there for a throw statement. */
    @SuppressWarnings("unchecked")
    public static <T extends Throwable> RuntimeException rethrow(Throwable thrown) throws T {
        throw (T) thrown;
    }
}
