package org.libcrypto4j.bio;

import org.libcrypto4j.internal.bio.Link;

/** Built-in kinds that are Java BIOs around OpenSSL's own, to guard against its faults. */
final class CheckedKinds {
    private CheckedKinds() {}

    /** Gives its handler to a new BIO of a method from {@link NativeMethods#newMethod}. */
    static void install(Link link, BioHandler handler) {
        JavaBioState state = new JavaBioState(handler, null);
        state.attach(link.pointer());
        state.bind(link);
    }
}
