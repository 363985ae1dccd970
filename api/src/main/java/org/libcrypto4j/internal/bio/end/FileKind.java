package org.libcrypto4j.internal.bio.end;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_s_file}. Its {@code BIO_gets} is not used: it counts by strlen, and so loses what follows a NUL. */
public final class FileKind extends BioKind {
    private final MemorySegment file;
    private final boolean writable;
    private final boolean takesUnaskedOutput;

    public FileKind(MemorySegment file, boolean writable) {
        super(Trait.USES_ERRNO);
        this.file = file;
        this.writable = writable;
        takesUnaskedOutput = writable && Libc.appendsOrStreams(Libc.fileno(file));
    }

    @Override
    public boolean takesUnaskedOutput() {
        return takesUnaskedOutput;
    }

    // C empties its buffer when writing it fails, so the next write succeeds.
    @Override
    public boolean hasLostOutput() {
        return writable && Libc.ferror(file) != 0;
    }
}
