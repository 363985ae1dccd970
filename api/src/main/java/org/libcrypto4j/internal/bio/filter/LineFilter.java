package org.libcrypto4j.internal.bio.filter;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Set;
import org.libcrypto4j.bio.BioFilter;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Reading;

/** Writes line by line through OpenSSL's prefix or line buffer filter, and leaves reading to the next BIO. */
public final class LineFilter extends BioFilter {
    /** Bounds the staged output of one long line. */
    private static final int LONGEST_PIECE = 64 * 1024;

    private final StagedWriter writer;
    private final Set<Integer> ownCommands;

    public LineFilter(MemorySegment method, Set<Integer> ownCommands) {
        writer = new StagedWriter(new NativeFilter(method));
        this.ownCommands = ownCommands;
    }

    @Override
    public int gets(MemorySegment destination) throws IOException {
        return Reading.gets(Link.of(next()), destination);
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        int total = 0;
        int count;
        do {
            count = writer.write(firstLine(source.asSlice(total)), next());
            total += count;
        } while (count > 0 && total < source.byteSize());
        return total;
    }

    @Override
    public boolean flush() throws IOException {
        return writer.flushTo(next()) && super.flush();
    }

    @Override
    public long writePending() throws IOException {
        long own = writer.staged() + writer.filter().writePending();
        return own > 0 ? own : super.writePending();
    }

    @Override
    public boolean reset() throws IOException {
        writer.filter().reset();
        return super.reset();
    }

    @Override
    public boolean seek(long position) throws IOException {
        if (!super.seek(position)) {
            return false;
        }
        // Moves nothing, but makes a prefix filter start a line.
        writer.filter().seek(writer.filter().tell());
        return true;
    }

    @Override
    public long ctrl(int command, long argument, MemorySegment pointer) throws IOException {
        return ownCommands.contains(command)
                ? writer.filter().ctrl(command, argument, pointer)
                : super.ctrl(command, argument, pointer);
    }

    @Override
    public void close() {
        writer.discard();
    }

    private static MemorySegment firstLine(MemorySegment text) {
        int limit = (int) Math.min(text.byteSize(), LONGEST_PIECE);
        int length = 1;
        while (length < limit && text.get(JAVA_BYTE, length - 1) != '\n') {
            length++;
        }
        return text.asSlice(0, length);
    }
}
