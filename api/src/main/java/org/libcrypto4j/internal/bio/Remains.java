package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_POP;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_pop;

import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Resource;

/** What must be undone when a BIO is freed. It is apart from the {@link Link}, which the cleaner watches. */
final class Remains implements Consumer<MemorySegment> {
    final Scratch scratch = new Scratch();
    BioKind kind = BioKind.UNKNOWN;

    /** Whether another owner's chain holds this BIO, and we hold only a reference. */
    boolean borrowed;

    @Nullable
    Tap tap;

    /** The next member, retained so that a chain is freed from its head in whatever order it is cleaned. */
    @Nullable
    Resource below;

    @Override
    public void accept(MemorySegment bio) {
        try {
            // Unlinked first, as foreign code may still hold a reference to either side.
            if (below != null && !borrowed) {
                // TLS would replace the BIO in its record layer, and crashes if making that layer had failed.
                if (tap != null && kind.has(Trait.SESSION)) {
                    tap.ignore(bio, BIO_CTRL_POP());
                }
                BIO_pop(bio);
            }
            if (tap != null) {
                tap.detach(bio);
            }
            kind.beforeFree(bio);
        } finally {
            BIO_free(bio);
            scratch.free();
            if (below != null) {
                below.release();
            }
        }
    }
}
