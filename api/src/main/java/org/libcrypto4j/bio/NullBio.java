package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_s_null;

import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_s_null}: discards what is written, and is always at the end of input. */
public final class NullBio extends Bio {
    private static final BioKind KIND = new BioKind(Trait.IN_MEMORY);

    private NullBio() {
        super(Link.newBio(BIO_s_null()), KIND);
    }

    /** {@return a new null BIO} */
    public static NullBio create() {
        return new NullBio();
    }

    @Override
    Bio copy() {
        return create();
    }
}
