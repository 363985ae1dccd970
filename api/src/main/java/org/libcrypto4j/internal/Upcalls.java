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
            MethodHandle target = lookup.findStatic(lookup.lookupClass(), method, descriptor.toMethodType());
            return guard(counted(target), descriptor, onFailure);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No upcall target " + method, e);
        }
    }

    /** As {@link #stub}, for a {@code void} function that Java itself calls, and so is no callback of C's. */
    static MemorySegment plainStub(MethodHandles.Lookup lookup, String method, FunctionDescriptor descriptor) {
        try {
            return guard(lookup.findStatic(lookup.lookupClass(), method, descriptor.toMethodType()), descriptor, null);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("No upcall target " + method, e);
        }
    }

    private static MemorySegment guard(MethodHandle target, FunctionDescriptor descriptor, @Nullable Object onFailure)
            throws ReflectiveOperationException {
        MethodHandle handler = own("caught", void.class, Throwable.class);
        if (onFailure != null) {
            handler = MethodHandles.filterReturnValue(
                    handler, MethodHandles.constant(target.type().returnType(), onFailure));
        }
        MethodHandle guarded = MethodHandles.catchException(target, Throwable.class, handler);
        return Linker.nativeLinker().upcallStub(guarded, descriptor, Arena.global());
    }

    /** Keeps {@link Caller#callbacks} up to date around {@code target}. */
    private static MethodHandle counted(MethodHandle target) throws ReflectiveOperationException {
        Class<?> result = target.type().returnType();
        MethodHandle leave = own("leave", void.class, Caller.class);
        MethodHandle cleanup =
                result == void.class ? leave : MethodHandles.collectArguments(MethodHandles.identity(result), 1, leave);
        return MethodHandles.foldArguments(
                MethodHandles.tryFinally(
                        MethodHandles.dropArguments(target, 0, Caller.class),
                        MethodHandles.dropArguments(cleanup, 0, Throwable.class)),
                own("arrive", Caller.class));
    }

    private static MethodHandle own(String name, Class<?> result, Class<?>... parameters)
            throws ReflectiveOperationException {
        return MethodHandles.lookup().findStatic(Upcalls.class, name, MethodType.methodType(result, parameters));
    }

    @Upcall
    private static Caller arrive() {
        Caller caller = Caller.current();
        caller.callbacks++;
        return caller;
    }

    @Upcall
    private static void leave(Caller caller) {
        caller.callbacks--;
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

    /** The first of two failures, with the second suppressed in it. Either may be missing. */
    @SuppressWarnings("ReferenceEquality") // A throwable cannot suppress itself.
    public static @Nullable Throwable combine(@Nullable Throwable first, @Nullable Throwable second) {
        if (first != null && second != null && first != second) {
            first.addSuppressed(second);
        }
        return first != null ? first : second;
    }

    /** Throws {@code thrown} itself, checked or not. The result is there for a throw statement. */
    @SuppressWarnings("unchecked")
    public static <T extends Throwable> RuntimeException rethrow(Throwable thrown) throws T {
        throw (T) thrown;
    }
}
