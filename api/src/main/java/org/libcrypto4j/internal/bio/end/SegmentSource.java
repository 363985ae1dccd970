package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.internal.bio.MappedFiles;

/** {@link MemoryBio#wrap}. */
public final class SegmentSource implements BioHandler {
    private final MemorySegment contents;
    private long position;

    public SegmentSource(MemorySegment contents) {
        this.contents = contents.asReadOnly();
    }

    @Override
    public int read(MemorySegment destination) {
        int count = (int) Math.min(destination.byteSize(), pending());
        MappedFiles.copy(contents.asSlice(position), destination, count);
        position += count;
        return count == 0 ? -1 : count;
    }

    @Override
    public int gets(MemorySegment destination) {
        long limit = Math.min(destination.byteSize(), pending());
        long length = 0;
        while (length < limit && contents.get(JAVA_BYTE, position + length) != '\n') {
            length++;
        }
        return read(destination.asSlice(0, Math.min(length + 1, limit)));
    }

    @Override
    public long pending() {
        return contents.byteSize() - position;
    }

    @Override
    public boolean eof() {
        return pending() == 0;
    }

    @Override
    public boolean reset() {
        return seek(0);
    }

    @Override
    public boolean seek(long target) {
        boolean inside = target >= 0 && target <= contents.byteSize();
        if (inside) {
            position = target;
        }
        return inside;
    }

    @Override
    public long tell() {
        return position;
    }
}
