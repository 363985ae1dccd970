package org.libcrypto4j.internal.bio.end;

import static org.libcrypto4j.bindings.BioFlagMacros.BIO_should_retry;
import static org.libcrypto4j.bindings.BioSourceSinkMacros.BIO_shutdown_wr;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_EOF;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_read;
import static org.libcrypto4j.bindings.bio_h.BIO_write;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.PairBio;

/** The handler of a {@link PairBio}. Both native ends use the same buffers with no lock, so this adds one. */
public final class PairEnd implements BioHandler {
    private final NativePair pair;
    private final MemorySegment bio;
    private boolean outputShut;

    public PairEnd(NativePair pair, int side) {
        this.pair = pair;
        bio = pair.end(side);
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        synchronized (pair) {
            int count = BIO_read(bio, destination, (int) destination.byteSize());
            return count == 0 ? -1 : countOrRetry(count, "read from a BIO pair");
        }
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        synchronized (pair) {
            if (!pair.bothInUse()) {
                throw new OpenSslException("Cannot write to a BIO pair: the other end is closed", List.of());
            }
            if (outputShut) {
                throw new OpenSslException("Cannot write to a BIO pair: broken pipe, as its output is shut", List.of());
            }
            return countOrRetry(BIO_write(bio, source, (int) source.byteSize()), "write to a BIO pair");
        }
    }

    @Override
    public boolean eof() {
        return ask(BIO_CTRL_EOF()) > 0;
    }

    @Override
    public long pending() {
        return ask(BIO_CTRL_PENDING());
    }

    @Override
    public long writePending() {
        return ask(BIO_CTRL_WPENDING());
    }

    // This kind answers 0 for success.
    @Override
    public boolean reset() {
        return ask(BIO_CTRL_RESET()) == 0;
    }

    @Override
    public long ctrl(int command, long argument, MemorySegment pointer) {
        synchronized (pair) {
            outputShut |= command == bio_h.BIO_C_SHUTDOWN_WR();
            return BIO_ctrl(bio, command, argument, pointer);
        }
    }

    @Override
    public void close() {
        synchronized (pair) {
            BIO_shutdown_wr(bio);
            pair.release();
        }
    }

    private long ask(int command) {
        return ctrl(command, 0, MemorySegment.NULL);
    }

    private int countOrRetry(int result, String action) throws OpenSslException {
        if (result <= 0 && BIO_should_retry(bio) == 0) {
            throw new OpenSslException("Cannot " + action, List.of());
        }
        return Math.max(result, 0);
    }
}
