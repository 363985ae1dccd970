package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_f_null;

import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_f_null}: passes everything on unchanged. It makes a head that stays while the members beneath change. */
public final class NullFilterBio extends Bio {
    private static final BioKind KIND = new BioKind(Trait.IN_MEMORY, Trait.PASSES_FAILURES);

    private NullFilterBio() {
        super(Link.newBio(BIO_f_null()), KIND);
    }

    /** {@return a new null filter} */
    public static NullFilterBio create() {
        return new NullFilterBio();
    }

    @Override
    Bio copy() {
        return create();
    }
}
