package org.libcrypto4j;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * The owner of one OpenSSL object.
 *
 * <p>A handle closes once; closing it again does nothing, and any other use then throws
 * {@link IllegalStateException}. It may move between threads. One that is dropped unclosed is freed after garbage
 * collection, with a warning to the {@link System.Logger} named {@code org.libcrypto4j}.
 */
public interface Handle extends Closeable {
    /**
     * Lends the C pointer to other native code, which must not free it. The segment dies when this handle closes, and
     * the handle refuses to close during a native call that was given the segment. What native code does with the
     * pointer is outside this library's guarantees.
     *
     * @return the pointer, as a segment of length zero
     */
    MemorySegment segment();

    /**
     * Makes closing {@code arena} close this handle too. An arena cannot pass on an exception, so a failure is logged:
     * close a chain that you write to yourself.
     *
     * @param arena the arena that sets the latest end of this handle's life
     */
    void closeWith(Arena arena);

    /** {@return whether this handle has not been closed} */
    boolean isOpen();

    /**
     * Frees the object, at once or when the calls that use it have returned.
     *
     * @throws IOException if buffered output cannot be written; the object is freed all the same
     */
    @Override
    void close() throws IOException;
}
