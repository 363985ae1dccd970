package org.libcrypto4j.internal.jca;

import java.util.List;
import org.libcrypto4j.LibraryContext;

/** The table of names. */
public final class Services {
    private Services() {}

    public static List<Offer> of(LibraryContext library) {
        return List.of();
    }
}
