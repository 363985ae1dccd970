package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FILE_PTR;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_new_file;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.BioKind;

/**
 * {@code BIO_s_file}: a file through C's buffered streams. A failed write may show only in {@link #flush()} or
 * {@link #close()}.
 */
public final class FileBio extends Bio {
    private FileBio(MemorySegment pointer, MemorySegment file, boolean writable) {
        super(pointer, new Kind(file, writable));
    }

    /**
     * {@code BIO_new_file}, to read.
     *
     * @param path the file
     * @return the BIO
     * @throws IOException if it cannot be opened
     */
    public static FileBio read(Path path) throws IOException {
        return open(path, "rb", false);
    }

    /**
     * {@code BIO_new_file}, to write. It creates the file, or empties it.
     *
     * @param path the file
     * @return the BIO
     * @throws IOException if it cannot be opened
     */
    public static FileBio write(Path path) throws IOException {
        return open(path, "wb", true);
    }

    /**
     * {@code BIO_new_file}, to write at the end. It creates the file if need be.
     *
     * @param path the file
     * @return the BIO
     * @throws IOException if it cannot be opened
     */
    public static FileBio append(Path path) throws IOException {
        return open(path, "ab", true);
    }

    /**
     * {@code BIO_new_file}, to read and write a file that exists. As in C, {@linkplain #seek seek} between the two.
     *
     * @param path the file
     * @return the BIO
     * @throws IOException if it cannot be opened
     */
    public static FileBio readWrite(Path path) throws IOException {
        return open(path, "r+b", true);
    }

    private static FileBio open(Path path, String mode, boolean writable) throws IOException {
        return Call.get(call -> {
            MemorySegment file = call.pointerCell();
            MemorySegment bio = call.check(BIO_new_file(call.path(path), call.string(mode)), "open " + path);
            BIO_ctrl(bio, BIO_C_GET_FILE_PTR(), 0, file);
            return new FileBio(bio, file.get(ADDRESS, 0), writable);
        });
    }

    // Its BIO_gets is not used: it counts by strlen, and so loses what follows a NUL.
    private static final class Kind extends BioKind {
        private final MemorySegment file;
        private final boolean writable;

        Kind(MemorySegment file, boolean writable) {
            this.file = file;
            this.writable = writable;
        }

        @Override
        public boolean writable() {
            return writable;
        }

        // C empties its buffer when writing it fails, so the next write succeeds.
        @Override
        public boolean hasLostOutput() {
            return writable && Libc.ferror(file) != 0;
        }

        @Override
        public boolean usesErrno() {
            return true;
        }
    }
}
