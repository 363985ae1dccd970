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
import org.libcrypto4j.internal.bio.end.DescriptorEnd;
import org.libcrypto4j.internal.bio.end.FileKind;
import org.libcrypto4j.internal.bio.end.NamedPipe;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;

/**
 * {@code BIO_s_file}: a file through C's buffered streams. A failed write may show only in {@link #flush()} or
 * {@link #close()}. A pipe or a terminal is not buffered, and is waited for as by an {@link FdBio}. On Linux, a named
 * pipe's reader waits for a writer in its first read, and not in the opening.
 */
public final class FileBio extends Bio {
    private FileBio(MemorySegment pointer, BioKind kind) {
        super(pointer, kind);
    }

    private FileBio(DescriptorEnd end) {
        super(end.newBio());
        CheckedKinds.install(link, end);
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
        // With both directions, the pipe is its own other end.
        DescriptorEnd pipe = mode.contains("+") ? null : NamedPipe.open(path, writable);
        if (pipe != null) {
            return new FileBio(pipe);
        }
        return Call.get(call -> {
            MemorySegment file = call.pointerCell();
            MemorySegment bio = call.check(BIO_new_file(call.path(path), call.string(mode)), "open " + path);
            BIO_ctrl(bio, BIO_C_GET_FILE_PTR(), 0, file);
            MemorySegment stream = file.get(ADDRESS, 0);
            int number = Libc.fileno(stream);
            return Libc.isSeekable(number)
                    ? new FileBio(bio, new FileKind(stream, writable))
                    : new FileBio(new DescriptorEnd(bio, number, false));
        });
    }
}
