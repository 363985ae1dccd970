package org.libcrypto4j.internal.bio.filter;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.BioFilter;

/** The checked compression filters: OpenSSL's own, with memory beneath them and a check of how the input ends. */
final class CompressionFilter extends BioFilter {
    private final Compression compression;
    private @Nullable StagedWriter writer;
    private @Nullable Decompressor reader;
    private boolean ended;

    CompressionFilter(Compression compression) {
        this.compression = compression;
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        if (reader == null) {
            reader = new Decompressor(compression);
        }
        return reader.read(next(), destination);
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        if (ended) {
            throw new IllegalStateException("Cannot write to " + compression + " after a flush has ended its stream;"
                    + " the flush of outputStream() does not end it");
        }
        if (writer == null) {
            writer = new StagedWriter(new NativeFilter(compression.nativeMethod()));
        }
        return writer.write(source, next());
    }

    @Override
    public boolean flush() throws IOException {
        ended = writer != null && endsOnFlush();
        return (writer == null || writer.flushTo(next())) && super.flush();
    }

    @Override
    protected boolean endsOnFlush() {
        return compression.endsOnFlush();
    }

    @Override
    public boolean eof() {
        return reader != null && reader.hasEnded();
    }

    @Override
    public long pending() throws IOException {
        return reader != null && reader.mayHoldInput() ? 1 : super.pending();
    }

    // How much the compressor holds is not known, so the rest of its stream counts as one byte.
    @Override
    public long writePending() throws IOException {
        long own = writer == null ? 0 : writer.staged() + (endsOnFlush() && !ended ? 1 : 0);
        return own > 0 ? own : super.writePending();
    }

    @Override
    public boolean reset() throws IOException {
        close();
        ended = false;
        return super.reset();
    }

    // A position beneath the filter means nothing above it.
    @Override
    public boolean seek(long position) {
        return false;
    }

    @Override
    public long tell() {
        return -1;
    }

    @Override
    public void close() {
        if (writer != null) {
            writer.discard();
            writer = null;
        }
        if (reader != null) {
            reader.discard();
            reader = null;
        }
    }
}
