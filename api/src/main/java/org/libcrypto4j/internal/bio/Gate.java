package org.libcrypto4j.internal.bio;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.BioEvent;

/** A kind's own look at each transfer of a native BIO, through its {@link Tap}. What it throws fails the transfer. */
public interface Gate {
    /**
     * False to answer "would block" in the BIO's place.
     *
     * @param driven the member, if the call is an {@link Attempt} of ours; null under foreign code
     */
    default boolean before(BioEvent event, @Nullable Link driven) throws IOException {
        return true;
    }

    /** False to turn a result that is not positive into "would block". */
    default boolean after(BioEvent event, @Nullable Link driven) throws IOException {
        return true;
    }
}
