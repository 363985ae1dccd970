package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.handler.JavaKind;

/**
 * A {@code BIO_METHOD} in Java, as a source or sink. Implement {@link #read}, {@link #write} or both, and give it to
 * {@link JavaBio#of(BioHandler)}; the defaults suit any native caller. For a filter, extend {@link BioFilter}.
 *
 * {@snippet :
 * Bio sink = JavaBio.of(new BioHandler() {
 *     public int write(MemorySegment data) {
 *         checksum.update(data.toArray(ValueLayout.JAVA_BYTE));
 *         return (int) data.byteSize();
 *     }
 * });
 * }
 *
 * <p>A transfer answers with a count, or 0 if it would block; the library sets the retry flags. A segment is never
 * empty, and is dead once the method returns. Whatever a method throws fails the operation in C and comes out of the
 * Java call that led to it; under a call by other native code it is logged.
 *
 * <p>The methods run inside a native call, on its thread. To wait there pins a virtual thread and keeps other threads
 * out of the chain: see {@link BioTransport}.
 */
public interface BioHandler {
    /**
     * {@code BIO_meth_set_read}.
     *
     * @param destination where the bytes go
     * @return the count, 0 if it would block, or -1 at the end of input
     * @throws IOException to fail the read
     */
    default int read(MemorySegment destination) throws IOException {
        throw new UnsupportedOperationException("This BIO cannot be read");
    }

    /**
     * {@code BIO_meth_set_write}. When native code calls the BIO directly, the rest of a short write is offered again,
     * because callers such as {@code PEM_write_bio} and {@code BIO_printf} would not.
     *
     * @param source the bytes, read-only
     * @return how many were taken, or 0 if it would block
     * @throws IOException to fail the write
     */
    default int write(MemorySegment source) throws IOException {
        throw new UnsupportedOperationException("This BIO cannot be written");
    }

    /**
     * {@code BIO_meth_set_gets}: reads up to and including a line feed. The library adds C's NUL. The default reads a
     * byte at a time, so that it never takes what follows the line.
     *
     * @param destination where the line goes
     * @return as for {@link #read}
     * @throws IOException to fail the read
     */
    default int gets(MemorySegment destination) throws IOException {
        int length = 0;
        do {
            int count = read(destination.asSlice(length, 1));
            if (count != 1) {
                JavaKind.requireCount(count, -1, 1);
                return length == 0 ? count : length;
            }
        } while (destination.get(JAVA_BYTE, length++) != '\n' && length < destination.byteSize());
        return length;
    }

    /**
     * {@code BIO_meth_set_puts}. The default writes the text.
     *
     * @param text the bytes, without their NUL
     * @return as for {@link #write}
     * @throws IOException to fail the write
     */
    default int puts(MemorySegment text) throws IOException {
        return write(text);
    }

    /**
     * {@code BIO_CTRL_FLUSH}. The default has nothing to do.
     *
     * @return false if it would block
     * @throws IOException to fail the flush
     */
    default boolean flush() throws IOException {
        return true;
    }

    /**
     * {@code BIO_CTRL_EOF}. The BIO is also at its end whenever the last read gave -1, so the default is false.
     *
     * @return whether the input is known to have ended
     * @throws IOException to fail the call
     */
    default boolean eof() throws IOException {
        return false;
    }

    /**
     * {@code BIO_CTRL_PENDING}.
     *
     * @return how many bytes are buffered for reading; by default none
     * @throws IOException to fail the call
     */
    default long pending() throws IOException {
        return 0;
    }

    /**
     * {@code BIO_CTRL_WPENDING}.
     *
     * @return how many bytes are buffered for writing; by default none
     * @throws IOException to fail the call
     */
    default long writePending() throws IOException {
        return 0;
    }

    /**
     * {@code BIO_CTRL_RESET}: goes back to the start.
     *
     * @return false if this BIO cannot, which is the default
     * @throws IOException to fail the call
     */
    default boolean reset() throws IOException {
        return false;
    }

    /**
     * {@code BIO_C_FILE_SEEK}. Implement it together with {@link #tell}.
     *
     * @param position the offset from the start
     * @return false if this BIO cannot go there, which is the default
     * @throws IOException to fail the call
     */
    default boolean seek(long position) throws IOException {
        return false;
    }

    /**
     * {@code BIO_C_FILE_TELL}.
     *
     * @return the offset from the start, or by default -1, which makes OpenSSL's decoders buffer and not seek
     * @throws IOException to fail the call
     */
    default long tell() throws IOException {
        return -1;
    }

    /**
     * {@code BIO_meth_set_ctrl}, for the commands that have no method here. The library itself answers those for the
     * close flag, push, pop, duplication and kernel TLS.
     *
     * @param command the command
     * @param argument its number argument
     * @param pointer its pointer argument, as a segment of length zero
     * @return the result for C; by default 0, which means "unknown"
     * @throws IOException to fail the call
     */
    default long ctrl(int command, long argument, MemorySegment pointer) throws IOException {
        return 0;
    }

    /**
     * {@code BIO_meth_set_callback_ctrl}: receives the info callback of {@code BIO_set_info_callback}.
     *
     * @param listener what to tell of changes of state, until this BIO is closed; null for nothing
     * @return whether this BIO will use it; by default false
     * @throws IOException to fail the call
     */
    default boolean setInfoListener(@Nullable BioInfoListener listener) throws IOException {
        return false;
    }

    /**
     * {@code BIO_meth_set_destroy}: called once, when the last reference to the BIO is freed.
     *
     * @throws IOException to fail the close; the BIO is freed all the same
     */
    default void close() throws IOException {}
}
