package org.libcrypto4j.bio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.handler.FilterSlot;

/**
 * A {@code BIO_METHOD} in Java, as a filter. Each method passes its work on to {@link #next()} until you override it;
 * lines go through this filter's own {@code read} and {@code write}. An instance serves one BIO.
 *
 * {@snippet :
 * Bio counter = JavaBio.of(new BioFilter() {
 *     public int write(MemorySegment data) throws IOException {
 *         int count = next().write(data);
 *         total.add(count);
 *         return count;
 *     }
 * });
 * }
 */
public abstract class BioFilter implements BioHandler {
    static {
        FilterSlot.findWith(filter -> filter.slot);
    }

    @SuppressWarnings("this-escape") // It is called only once the filter is in a BIO.
    private final FilterSlot slot = new FilterSlot(this::endsOnFlush);

    /** Creates a filter, to be given to {@link JavaBio#of(BioHandler)}. */
    protected BioFilter() {}

    /**
     * {@code BIO_next}, for use within the methods of this filter other than {@link #close()}.
     *
     * @return the BIO beneath this filter
     * @throws IllegalStateException if there is none, or outside those methods
     */
    protected final Bio next() {
        Bio current = slot.next();
        if (current == null) {
            throw new IllegalStateException("A filter has a next BIO only in a chain, and only while it is called");
        }
        return current;
    }

    /**
     * Tells whether {@link #flush()} ends this filter's output, as it does for base64. The flush of a
     * {@linkplain Bio#outputStream() stream view} then goes round it.
     *
     * @return false by default
     */
    protected boolean endsOnFlush() {
        return false;
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        return next().read(destination);
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        return next().write(source);
    }

    @Override
    public boolean flush() throws IOException {
        return next().flush();
    }

    @Override
    public boolean eof() throws IOException {
        Bio next = slot.next();
        return next == null || next.eof();
    }

    @Override
    public long pending() throws IOException {
        Bio next = slot.next();
        return next == null ? 0 : next.pending();
    }

    @Override
    public long writePending() throws IOException {
        Bio next = slot.next();
        return next == null ? 0 : next.writePending();
    }

    @Override
    public boolean reset() throws IOException {
        Bio next = slot.next();
        if (next != null) {
            next.reset();
        }
        return true;
    }

    @Override
    public boolean seek(long position) throws IOException {
        Bio next = slot.next();
        return next != null && Control.askPosition(next.link, bio_h.BIO_C_FILE_SEEK(), position) >= 0;
    }

    @Override
    public long tell() throws IOException {
        Bio next = slot.next();
        return next == null ? -1 : Control.askPosition(next.link, bio_h.BIO_C_FILE_TELL(), 0);
    }

    @Override
    public long ctrl(int command, long argument, MemorySegment pointer) throws IOException {
        Bio next = slot.next();
        return next == null ? 0 : next.ctrl(command, argument, pointer);
    }
}
