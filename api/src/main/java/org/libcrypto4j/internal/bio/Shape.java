package org.libcrypto4j.internal.bio;

import org.jspecify.annotations.Nullable;

/**
 * A summary of one member and all beneath it, so that a transfer need not walk the chain.
 *
 * @param height how many members are beneath
 * @param inMemory whether a critical call may run them
 * @param driven whether a transfer needs the {@link Driver}, because it may have to wait, prepare or be refused
 * @param session whether one of them is TLS
 */
record Shape(
        Link tail,
        int height,
        boolean inMemory,
        boolean usesErrno,
        boolean driven,
        boolean session,
        @Nullable Transport transport) {
    /** Each member adds to the time for which a critical call holds up the collector. */
    private static final int TALLEST_IN_MEMORY = 8;

    /**
     * Puts a member on top of a summary.
     *
     * @param watched whether a callback, ours or foreign code's, may be hung on the member
     * @param refuses whether the member refuses some transfers
     */
    static Shape of(Link link, @Nullable Shape below, boolean watched, boolean refuses) {
        BioKind kind = link.kind();
        boolean plain = kind.has(Trait.IN_MEMORY) && !watched;
        boolean session = kind.has(Trait.SESSION);
        boolean driven = watched || refuses || session;
        if (below == null) {
            Transport transport = kind.transport();
            return new Shape(
                    link,
                    0,
                    plain && !link.isFilter(),
                    kind.has(Trait.USES_ERRNO),
                    driven || transport != null,
                    session,
                    transport);
        }
        return new Shape(
                below.tail,
                below.height + 1,
                plain && below.inMemory && below.height < TALLEST_IN_MEMORY,
                below.usesErrno,
                driven || below.driven,
                session || below.session,
                below.transport);
    }
}
