package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the engine must know about one kind of BIO: its traits, and a few hooks. They run with the chain locked, unless
 * they say otherwise. A kind must not keep its {@link Link} or Bio, or a dropped one is never freed.
 */
public class BioKind {
    public static final BioKind UNKNOWN = new BioKind();

    private final int traits;

    public BioKind(Trait... traits) {
        this(List.of(traits));
    }

    @SuppressWarnings("EnumOrdinal") // A set that costs nothing to ask.
    public BioKind(Collection<Trait> traits) {
        int bits = 0;
        for (Trait trait : traits) {
            bits |= 1 << trait.ordinal();
        }
        this.traits = bits;
    }

    @SuppressWarnings("EnumOrdinal")
    public final boolean has(Trait trait) {
        return (traits & (1 << trait.ordinal())) != 0;
    }

    /** As a sink, the way to wait for it. */
    public @Nullable Transport transport() {
        return null;
    }

    /** Connects or shakes hands before a transfer; false if that would block. The chain is not locked. */
    public boolean prepare(Link link, Deadline limit) throws IOException {
        return true;
    }

    /** When getting this member and all beneath it ready must have ended. The chain is not locked. */
    public Deadline preparationLimit() {
        return Deadline.NEVER;
    }

    /** How many bytes a read would give without waiting. The chain is not locked. */
    public long available(Link link) throws IOException {
        return Reading.buffered(link);
    }

    /** Gives a better cause, if it knows one, for a write that failed beneath it. The chain may be unlocked. */
    public IOException reconsider(Link link, IOException failure) {
        return failure;
    }

    /** As a filter, whether a flush ends its encoding. The flush of a stream view then goes round it. */
    public boolean endsOnFlush() {
        return false;
    }

    /** As a sink, whether output that nobody wrote, which is padding, can do no harm. */
    public boolean takesUnaskedOutput() throws IOException {
        return true;
    }

    /** As a sink, whether it has dropped output. A filter above may have passed over that failure. */
    public boolean hasLostOutput() {
        return false;
    }

    /** Refuses a reset that OpenSSL gets wrong. */
    public void checkReset(Link link) {}

    /** The exception for a failure or an end of input that passed through here; null to leave it to the others. */
    public @Nullable IOException explain(Link link, Outcome outcome) {
        return null;
    }

    /** Says goodbye to a peer, after the last flush and before the chain is freed. */
    public void finish(Link link) throws IOException {}

    /** Runs just before {@code BIO_free}, on any thread. */
    public void beforeFree(MemorySegment bio) {}
}
