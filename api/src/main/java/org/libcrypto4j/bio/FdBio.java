package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_new_fd;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.end.Descriptor;
import org.libcrypto4j.internal.bio.end.DescriptorEnd;

/** {@code BIO_s_fd}: unbuffered reads and writes on a file descriptor, such as a pipe. */
public final class FdBio extends DescriptorBio {
    private FdBio(DescriptorEnd end, boolean close) {
        super(end, close);
    }

    /**
     * {@code BIO_new_fd}.
     *
     * @param fd an open descriptor
     * @param close whether this BIO owns it; never true for one that the JVM owns
     * @return the BIO
     */
    public static FdBio of(int fd, boolean close) {
        Descriptor.requireOpen(fd);
        MemorySegment bio = Call.get(call -> call.require(BIO_new_fd(fd, close ? 1 : 0), "create a BIO"));
        return new FdBio(new DescriptorEnd(bio, fd, false), close);
    }
}
