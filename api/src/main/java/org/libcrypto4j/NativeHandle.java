package org.libcrypto4j;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.StackRoom;

/** A handle that has no output to finish, so that closing it throws no checked exception. */
public abstract class NativeHandle implements Handle {
    static {
        Resource.findWith(handle -> handle.resource);
    }

    private final Resource resource;

    /**
     * Takes ownership of an OpenSSL object.
     *
     * @param pointer the object
     * @param free frees the object; it must not refer to this handle, or a dropped handle is never collected
     */
    @SuppressWarnings("this-escape") // The resource only watches this object's reachability.
    protected NativeHandle(MemorySegment pointer, Consumer<MemorySegment> free) {
        resource = new Resource(this, getClass(), pointer, free);
    }

    @Override
    public final MemorySegment segment() {
        return resource.lend();
    }

    @Override
    public final void closeWith(Arena arena) {
        resource.requireOpen();
        Resource.closeWith(arena, this);
    }

    @Override
    public final boolean isOpen() {
        return resource.isOpen();
    }

    /** Frees the object, at once or when the calls and objects that use it are done. */
    @Override
    public final void close() {
        StackRoom.require();
        resource.close();
    }
}
