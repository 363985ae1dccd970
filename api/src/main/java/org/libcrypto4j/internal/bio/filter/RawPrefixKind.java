package org.libcrypto4j.internal.bio.filter;

import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Retries;
import org.libcrypto4j.internal.bio.Tap;
import org.libcrypto4j.internal.bio.Trait;

/** {@code BIO_f_prefix}, which passes a read that would block on as the end of input. */
public final class RawPrefixKind extends BioKind implements Gate {
    private static final RawPrefixKind KIND = new RawPrefixKind();

    private RawPrefixKind() {
        super(Trait.LOSES_BLOCKED_WRITES, Trait.PASSES_FAILURES);
    }

    public static void install(Link link) {
        link.setKind(KIND);
        Tap.setGate(link, KIND);
    }

    @Override
    public boolean after(Request request, long result, @Nullable Link driven) {
        Link next = driven == null ? null : driven.next();
        return next == null || result > 0 || request.mode().writes() || Retries.of(next.pointer()) == RetryReason.NONE;
    }
}
