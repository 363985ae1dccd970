package org.libcrypto4j.internal.bio.filter;

import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Trait;

/** One of OpenSSL's encoders, untouched. None is for critical calls: each may work through any amount of input. */
public class RawKind extends BioKind {
    public static final BioKind BASE64 = new RawKind(true, Trait.SPINS_ON_ZERO_WRITE);

    private final boolean endsOnFlush;

    RawKind(boolean endsOnFlush, Trait... traits) {
        super(traits);
        this.endsOnFlush = endsOnFlush;
    }

    @Override
    public final boolean endsOnFlush() {
        return endsOnFlush;
    }
}
