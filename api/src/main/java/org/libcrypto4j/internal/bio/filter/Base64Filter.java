package org.libcrypto4j.internal.bio.filter;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.BioFilter;

/** The checked {@link Base64Bio}: OpenSSL's filter for writing and {@link Base64Reader} for reading. */
public final class Base64Filter extends BioFilter {
    private final boolean singleLine;
    private Base64Reader reader = new Base64Reader();
    private @Nullable StagedWriter writer;

    public Base64Filter(boolean singleLine) {
        this.singleLine = singleLine;
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        return reader.read(next(), destination);
    }

    @Override
    public int gets(MemorySegment destination) throws IOException {
        return reader.readLine(next(), destination);
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        if (writer == null) {
            writer = new StagedWriter(singleLine ? Base64Bio.rawSingleLine() : Base64Bio.raw());
        }
        return writer.write(source, next());
    }

    @Override
    public boolean flush() throws IOException {
        return (writer == null || writer.flushTo(next())) && super.flush();
    }

    @Override
    protected boolean endsOnFlush() {
        return true;
    }

    @Override
    public boolean eof() throws IOException {
        return !reader.holdsInput() && super.eof();
    }

    @Override
    public long pending() throws IOException {
        return reader.pending() > 0 ? reader.pending() : super.pending();
    }

    @Override
    public long writePending() throws IOException {
        long own =
                writer == null ? 0 : Math.max(writer.staged(), writer.filter().writePending());
        return own > 0 ? own : super.writePending();
    }

    @Override
    public boolean reset() throws IOException {
        close();
        reader = new Base64Reader();
        return super.reset();
    }

    // A position beneath the filter means nothing above it, and a decoder that trusted it would seek wrongly.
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
        reader.wipe();
        if (writer != null) {
            writer.discard();
            writer = null;
        }
    }
}
