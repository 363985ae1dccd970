package org.libcrypto4j.internal.bio.handler;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Link;

/** One of our sources or sinks, over something of the user's that it closes only if the BIO's close flag is set. */
public interface OwnEnd extends BioHandler {
    void setCloseFlag(boolean close);

    /** As {@link BioKind#takesUnaskedOutput()}. */
    boolean takesUnaskedOutput() throws IOException;

    /** As {@link BioKind#prepare}. */
    default boolean prepare(Link link, Deadline limit) throws IOException {
        return true;
    }

    /** As {@link BioKind#checkReset}. */
    default void checkReset() {}

    /** Says how much a read that would block is to fetch, if it can choose. True if that needed no wait. */
    default boolean expect(int length, boolean filtered) throws IOException {
        return false;
    }

    /** Whether its owner has taken it out of blocking mode by a way that we were not told of. */
    default boolean isNonBlockingInC() {
        return false;
    }

    /** The native BIO that it stands in for, which answers every command; or {@code NULL}. */
    default MemorySegment original() {
        return MemorySegment.NULL;
    }

    /** Whether its failures are the system's, which foreign code expects and which are not worth logging. */
    default boolean failsAsInC() {
        return original().address() != 0;
    }
}
