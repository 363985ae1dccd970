package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.BioFilterMacros.BIO_set_buffer_size;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUFF_SIZE;
import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_LINEBUFFER;
import static org.libcrypto4j.bindings.bio_h.BIO_f_linebuffer;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.Set;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.filter.LineFilter;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/**
 * {@code BIO_f_linebuffer}: holds output back until a line is whole, the buffer is full or it is flushed, and writes
 * each line in one piece. Reads pass through.
 *
 * <p>OpenSSL's filter drops the end of a line when the next BIO would block; this one keeps it. There is no raw form,
 * because in many releases a short write also makes that filter overrun its buffer.
 */
public final class LineBufferBio extends Bio {
    private static final MemorySegment METHOD = NativeMethods.newMethod("linebuffer", BIO_TYPE_LINEBUFFER());
    private static final int SMALLEST = 10 * 1024;

    private final int size;

    private LineBufferBio(int size) {
        super(Link.newBio(METHOD));
        this.size = size;
        CheckedKinds.install(
                link,
                CheckedKinds.orDiscard(link, () -> new LineFilter(BIO_f_linebuffer(), Set.of(BIO_C_SET_BUFF_SIZE()))));
    }

    /** {@return a filter that buffers up to 10,240 bytes} */
    public static LineBufferBio create() {
        return new LineBufferBio(SMALLEST);
    }

    /**
     * {@code BIO_set_buffer_size}. OpenSSL takes any size under 10,240 as 10,240.
     *
     * @param size the longest line to keep whole, in bytes
     * @return the filter
     */
    public static LineBufferBio create(int size) {
        if (size <= 0) {
            throw new IllegalArgumentException("A buffer size must be positive: " + size);
        }
        LineBufferBio buffer = new LineBufferBio(size);
        try {
            buffer.link.configure((call, bio) -> call.check(BIO_set_buffer_size(bio, size), "make a line buffer"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return buffer;
    }

    @Override
    Bio copy() {
        return create(size);
    }
}
