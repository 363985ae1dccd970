package org.libcrypto4j.internal.bio.handler;

import java.util.function.Supplier;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.internal.bio.Link;

/** Built-in kinds that are Java BIOs around OpenSSL's own, to guard against its faults. */
public final class CheckedKinds {
    private CheckedKinds() {}

    /** Gives its handler to a new BIO of a method from {@link NativeMethods#newMethod}. */
    public static void install(Link link, BioHandler handler) {
        JavaKind kind = JavaKind.create(handler, null);
        kind.attach(link.pointer());
        kind.bind(link);
    }

    /** Takes the next step in making a BIO, and frees that BIO if the step fails. */
    public static <T> T orDiscard(Link link, Supplier<T> step) {
        try {
            return step.get();
        } catch (Throwable t) {
            link.discard();
            throw t;
        }
    }
}
