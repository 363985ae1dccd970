package org.libcrypto4j.internal.bio.end;

import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_FILE_PTR;
import static org.libcrypto4j.bindings.bio_h.BIO_closesocket;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.BIO_s_file;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Deadline;

/** Opens a named pipe on Linux, where {@code fopen} would wait for the other end in C, whatever happened. */
public final class NamedPipe {
    private static final int TYPE_BITS = 0170000;
    private static final int FIFO = 0010000;
    private static final int NO_READER = -6;
    private static final long GLANCE_NANOS = 10_000_000;

    private NamedPipe() {}

    /**
     * A writer waits for a reader. A reader does not wait here, as its first read will.
     *
     * @return null if {@code fopen} will not wait, because this is no named pipe or cannot be opened
     */
    public static @Nullable DescriptorEnd open(Path path, boolean writing) throws IOException {
        if (!isOne(path)) {
            return null;
        }
        int number;
        while ((number = Call.get(call -> Libc.openWithoutWaiting(call.path(path), writing))) == NO_READER) {
            Deadline.requireUninterrupted();
            LockSupport.parkNanos(GLANCE_NANOS);
        }
        return number < 0 ? null : new DescriptorEnd(wrap(number, writing), number, false);
    }

    private static boolean isOne(Path path) {
        try {
            return Libc.LINUX
                    && path.getFileSystem().equals(FileSystems.getDefault())
                    && !Files.isRegularFile(path)
                    && Files.exists(path)
                    && ((int) Files.getAttribute(path, "unix:mode") & TYPE_BITS) == FIFO;
        } catch (IOException gone) {
            return false;
        }
    }

    private static MemorySegment wrap(int number, boolean writing) throws IOException {
        Libc.setNonBlocking(number, false);
        return Call.get(call -> {
            MemorySegment bio = BIO_new(BIO_s_file());
            MemorySegment file = bio.address() == 0 ? bio : Libc.fdopen(number, call.string(writing ? "wb" : "rb"));
            if (file.address() == 0) {
                BIO_free(bio);
                BIO_closesocket(number);
                throw call.failure("create a BIO");
            }
            BIO_ctrl(bio, BIO_C_SET_FILE_PTR(), BIO_CLOSE(), file);
            return bio;
        });
    }
}
