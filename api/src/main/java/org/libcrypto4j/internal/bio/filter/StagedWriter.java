package org.libcrypto4j.internal.bio.filter;

import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_SEEK;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_TELL;
import static org.libcrypto4j.bindings.bio_h.BIO_set_next;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.MemoryKind;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;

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
        output = CheckedKinds.orDiscard(Link.of(filter), MemoryBio::create);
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
        if (Link.of(next).takesEveryWrite()) {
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
        Link.of(filter).discard();
    }

    // Staging would cost a tenth of the encoding.
    private int writeStraightTo(Bio next, MemorySegment source) throws IOException {
        return Link.of(next).run((_, sink) -> {
            BIO_set_next(Link.of(filter).pointer(), sink);
            try {
                return filter.write(source);
            } finally {
                BIO_set_next(Link.of(filter).pointer(), Link.of(output).pointer());
            }
        });
    }

    private boolean drainTo(Bio next) throws IOException {
        Link staged = Link.of(output);
        while (true) {
            MemorySegment unread = staged.query(MemoryKind::unread);
            if (unread.byteSize() == 0) {
                return true;
            }
            int count = 0;
            try {
                count = next.write(unread);
            } catch (InterruptedIOException e) {
                count = e.bytesTransferred;
                throw e;
            } finally {
                Control.ask(staged, BIO_C_FILE_SEEK(), Control.ask(staged, BIO_C_FILE_TELL(), 0) + count);
            }
            if (count == 0) {
                return false;
            }
        }
    }
}
