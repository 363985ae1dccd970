package org.libcrypto4j.internal.bio;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A kind's own look at each transfer of a native BIO, through its {@link Tap}. What it throws fails the transfer. */
public interface Gate {
    /** The arguments of one transfer, as C has them. {@code data} is an address. */
    record Request(Mode mode, long data, long length) {}

    /**
     * False to answer "would block" in the BIO's place.
     *
     * @param driven the member, if the call is an {@link Attempt} of ours; null under foreign code
     */
    default boolean before(Request request, @Nullable Link driven) throws IOException {
        return true;
    }

    /** False to turn a result that is not positive into "would block". */
    default boolean after(Request request, long result, @Nullable Link driven) throws IOException {
        return true;
    }
}
