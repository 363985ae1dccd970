package org.libcrypto4j.internal.bio.filter;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_CIPHER_STATUS;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_number_written;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_SYS;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Flush;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Outcome;
import org.libcrypto4j.internal.bio.Trait;

/** Keeps a {@link CipherBio} from the places where OpenSSL's filter loses data or reports a false end. */
public final class CipherKind extends BioKind {
    /**
     * What the filter must know of its cipher.
     *
     * @param blocks whether the cipher works on blocks of more than a byte
     * @param restartable whether OpenSSL goes back to the first IV on a reset
     * @param quick whether it only computes, and at the usual speed
     */
    public record Facts(String algorithm, boolean encrypts, boolean blocks, boolean restartable, boolean quick) {}

    private final Facts facts;

    public CipherKind(Facts facts) {
        super(traits(facts));
        this.facts = facts;
    }

    public Facts facts() {
        return facts;
    }

    @Override
    public boolean endsOnFlush() {
        return true;
    }

    // OpenSSL keeps old input and its end mark, blocked output, and the counter of a stream mode.
    @Override
    public void checkReset(Link link) {
        if (Flush.isRead(link)) {
            throw new IllegalStateException("OpenSSL cannot reset a cipher that has been read from: make a new one");
        }
        if (!facts.restartable && BIO_number_written(link.pointer()) > 0) {
            throw new IllegalStateException(
                    "OpenSSL cannot reset a cipher such as " + facts.algorithm + ": make a new one");
        }
        if (Control.ownPending(link, BIO_CTRL_WPENDING()) > 0) {
            throw new IllegalStateException(
                    "OpenSSL cannot reset a cipher whose output is blocked: it would be sent later");
        }
    }

    // A failure beneath makes the cipher finish early, and so fail too.
    @Override
    public @Nullable IOException explain(Link link, Outcome outcome) {
        boolean failedBeneath = outcome.errors().stream().anyMatch(error -> error.libraryCode() == ERR_LIB_SYS());
        if (failedBeneath || BIO_ctrl(link.pointer(), BIO_C_GET_CIPHER_STATUS(), 0, MemorySegment.NULL) > 0) {
            return null;
        }
        return outcome.because(
                facts.encrypts
                        ? facts.algorithm + " without padding needs whole blocks"
                        : "bad decrypt: the key is wrong, or the " + facts.algorithm + " data is damaged or cut short");
    }

    private static List<Trait> traits(Facts facts) {
        List<Trait> traits = new ArrayList<>(List.of(Trait.ONE_WAY));
        if (facts.quick) {
            traits.add(Trait.IN_MEMORY);
        }
        if (facts.blocks) {
            traits.add(Trait.WHOLE_BLOCKS);
        }
        if (facts.blocks && facts.encrypts) {
            traits.add(Trait.PADS);
        }
        return traits;
    }
}
