package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CIPHER_STATUS;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_number_read;
import static org.libcrypto4j.bindings.bio_h.BIO_number_written;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Outcome;

/** Keeps a {@link CipherBio} from the places where OpenSSL's filter loses data or reports a false end. */
final class CipherKind extends BioKind {
    private final String algorithm;
    private final boolean encrypts;
    private final boolean padded;
    private final boolean restartable;
    private final boolean software;
    private volatile boolean ended;

    CipherKind(String algorithm, boolean encrypts, boolean padded, boolean restartable, boolean software) {
        this.algorithm = algorithm;
        this.encrypts = encrypts;
        this.padded = padded;
        this.restartable = restartable;
        this.software = software;
    }

    String algorithm() {
        return algorithm;
    }

    CipherKind copy() {
        if (ended) {
            throw new IllegalStateException("Cannot duplicate " + algorithm + " after a flush has ended its message");
        }
        return new CipherKind(algorithm, encrypts, padded, restartable, software);
    }

    @Override
    public boolean inMemory() {
        return software;
    }

    @Override
    public boolean guardsTransfers() {
        return ended;
    }

    // OpenSSL would take the bytes and never write the last block.
    @Override
    public void beforeWrite() {
        if (ended) {
            throw new IllegalStateException("Cannot write to " + algorithm + " after a flush has ended its message;"
                    + " the flush of outputStream() does not end it");
        }
    }

    // Flushing a cipher that is being read would write its output back, and finalise it early or twice.
    @Override
    public boolean skipsFlush(Link link, boolean soft) {
        return isBeingRead(link) || soft;
    }

    @Override
    public void afterFlush(Link link) {
        ended = padded;
        link.refresh();
    }

    @Override
    public boolean owesOutput(Link link) {
        return encrypts && padded && !ended && !isBeingRead(link);
    }

    @Override
    public boolean holdsOutput(Link link) throws IOException {
        return (padded && !ended) || super.holdsOutput(link);
    }

    // OpenSSL keeps old input and its end mark, blocked output, and the counter of a stream mode.
    @Override
    public void beforeReset(Link link) {
        if (isBeingRead(link)) {
            throw new IllegalStateException("OpenSSL cannot reset a cipher that has been read from: make a new one");
        }
        if (!restartable && BIO_number_written(link.pointer()) > 0) {
            throw new IllegalStateException("OpenSSL cannot reset a cipher such as " + algorithm + ": make a new one");
        }
        if (Control.ownPending(link, BIO_CTRL_WPENDING()) > 0) {
            throw new IllegalStateException(
                    "OpenSSL cannot reset a cipher whose output is blocked: it would be sent later");
        }
    }

    @Override
    public void afterReset(Link link) {
        ended = false;
        link.refresh();
    }

    @Override
    public @Nullable IOException explain(Link link, Outcome outcome) {
        if (BIO_ctrl(link.pointer(), BIO_C_GET_CIPHER_STATUS(), 0, MemorySegment.NULL) > 0) {
            return null;
        }
        return outcome.because(
                encrypts
                        ? algorithm + " without padding needs whole blocks"
                        : "bad decrypt: the key is wrong, or the " + algorithm + " data is damaged or cut short");
    }

    private static boolean isBeingRead(Link link) {
        return link.isBeingRead() || BIO_number_read(link.pointer()) > 0;
    }
}
