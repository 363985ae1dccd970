package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_set_next;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/**
 * Runs a native filter into memory, and passes its output on as the next BIO takes it. Several of OpenSSL's filters
 * lose output when a write beneath them is short or would block, which a write to memory never is.
 */
final class StagedWriter {
    private final Bio filter;
    private final MemoryBio output;

    /** Takes over {@code filter}, which is in no chain. */
    StagedWriter(Bio filter) {
        this.filter = filter;
        output = CheckedKinds.orDiscard(filter.link, MemoryBio::create);
        filter.push(output);
    }

    Bio filter() {
        return filter;
    }

    /** Takes all of {@code source}, or nothing while earlier output still waits for {@code next}. */
    int write(MemorySegment source, Bio next) throws IOException {
        if (!drainTo(next)) {
            return 0;
        }
        if (next.link.takesEveryWrite()) {
            return writeStraightTo(next, source);
        }
        int count = filter.write(source);
        drainTo(next);
        return count;
    }

    /** Flushes the filter and passes everything on; false if that would block. It does not flush {@code next}. */
    boolean flushTo(Bio next) throws IOException {
        return filter.flush() && drainTo(next);
    }

    /** How many bytes the filter has put out that the next BIO has not taken. */
    long staged() throws IOException {
        return output.pending();
    }

    void discard() {
        filter.link.discard();
    }

    // Staging would cost a tenth of the encoding.
    private int writeStraightTo(Bio next, MemorySegment source) throws IOException {
        return next.link.run((_, sink) -> {
            BIO_set_next(filter.link.pointer(), sink);
            try {
                return filter.write(source);
            } finally {
                BIO_set_next(filter.link.pointer(), output.link.pointer());
            }
        });
    }

    private boolean drainTo(Bio next) throws IOException {
        for (MemorySegment unread = output.unread(); unread.byteSize() > 0; unread = output.unread()) {
            int count = next.write(unread);
            if (count == 0) {
                return false;
            }
            output.skip(count);
        }
        return true;
    }
}
