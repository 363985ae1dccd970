package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_BUFF_NUM_LINES;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUFF_READ_DATA;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_BUFF_SIZE;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_f_buffer;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_f_buffer}: buffers both directions, and makes {@link #gets} fast on any BIO. */
public final class BufferBio extends Bio {
    private static final int SMALLEST = 4096;

    /** A larger buffer, when it is emptied, is too much work for a critical call. */
    private static final int LARGEST_IN_MEMORY = 256 * 1024;

    private static final BioKind SMALL = new BioKind(Trait.IN_MEMORY, Trait.READS_LINES, Trait.PASSES_FAILURES);
    private static final BioKind LARGE = new BioKind(Trait.READS_LINES, Trait.PASSES_FAILURES);

    private final int readSize;
    private final int writeSize;

    private BufferBio(int readSize, int writeSize) {
        super(Link.newBio(BIO_f_buffer()), Math.max(readSize, writeSize) <= LARGEST_IN_MEMORY ? SMALL : LARGE);
        this.readSize = readSize;
        this.writeSize = writeSize;
    }

    /** {@return a filter with two buffers of 4,096 bytes} */
    public static BufferBio create() {
        return new BufferBio(SMALLEST, SMALLEST);
    }

    /**
     * {@code BIO_set_read_buffer_size} and {@code BIO_set_write_buffer_size}. The sizes are fixed here because changing
     * one discards what the buffer holds. OpenSSL takes any size under 4,096 as 4,096.
     *
     * @param readSize the bytes to buffer for reading
     * @param writeSize the bytes to buffer for writing
     * @return the filter
     */
    public static BufferBio create(int readSize, int writeSize) {
        if (readSize <= 0 || writeSize <= 0) {
            throw new IllegalArgumentException("Buffer sizes must be positive: " + readSize + ", " + writeSize);
        }
        BufferBio buffer = new BufferBio(readSize, writeSize);
        try {
            buffer.link.configure((call, bio) -> {
                call.check(BIO_ctrl(bio, BIO_C_SET_BUFF_SIZE(), readSize, call.allocateFrom(JAVA_INT, 0)), "buffer");
                return call.check(
                        BIO_ctrl(bio, BIO_C_SET_BUFF_SIZE(), writeSize, call.allocateFrom(JAVA_INT, 1)), "buffer");
            });
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return buffer;
    }

    /** {@return {@code BIO_get_buffer_num_lines}: how many whole lines are buffered for reading} */
    public long bufferedLines() {
        return link.query((_, bio) -> BIO_ctrl(bio, BIO_C_GET_BUFF_NUM_LINES(), 0, MemorySegment.NULL));
    }

    /**
     * {@code BIO_set_buffer_read_data}: gives bytes to be read before those of the next BIO.
     *
     * @param bytes the bytes, which are copied
     * @throws IllegalStateException if input is buffered, which OpenSSL would discard
     */
    public void preload(byte[] bytes) {
        link.query((call, bio) -> {
            if (Control.ownPending(link, BIO_CTRL_PENDING()) > 0) {
                throw new IllegalStateException("Cannot preload a buffer that holds unread input");
            }
            call.require(
                    BIO_ctrl(bio, BIO_C_SET_BUFF_READ_DATA(), bytes.length, call.secret(bytes)), "preload the buffer");
            return true;
        });
    }

    @Override
    Bio copy() {
        return create(readSize, writeSize);
    }
}
