package org.libcrypto4j.internal.bio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.bio_h;

/**
 * What the engine must know about one kind of BIO. The defaults suit an unknown one. The hooks run with the chain
 * locked, unless they say otherwise. A kind must not keep its {@link Link} or Bio, or a dropped one is never freed.
 */
public class BioKind {
    public static final BioKind UNKNOWN = new BioKind();

    /** Only computes or copies: never blocks and never calls Java, so a critical call may run it. */
    public boolean inMemory() {
        return false;
    }

    /** Has a {@code BIO_gets} that reads a line and counts it rightly. Other kinds are read a byte at a time. */
    public boolean readsLines() {
        return false;
    }

    /** As a filter, keeps none of a write that the next BIO could not take yet, so the wait can happen outside C. */
    public boolean writesThrough() {
        return false;
    }

    /** As a sink, takes writes. */
    public boolean writable() {
        return true;
    }

    /** As a sink, leaves the reason for a failure in {@code errno}. */
    public boolean usesErrno() {
        return false;
    }

    /** As a source, has no end: a read that answers 0 has met an empty message. */
    public boolean isEndless() {
        return false;
    }

    /** As a sink, has dropped output. A filter above may have passed over that failure, and tried again. */
    public boolean hasLostOutput() {
        return false;
    }

    /** As a filter, has its own pointer to the next BIO, which therefore cannot be popped. */
    public boolean holdsNext() {
        return false;
    }

    /** As a filter, may fail without retry flags where a flush beneath it would only have blocked. */
    public boolean hidesBlockedFlush() {
        return false;
    }

    /** The most that it moves in one call, beyond which copying to native memory is wasted. */
    public int largestTransfer() {
        return Transfer.CHUNK;
    }

    /** As a filter, loops for ever in a flush if the next BIO fails by answering 0. */
    public boolean spinsOnZeroWrite() {
        return false;
    }

    /** As a sink, the way to wait for it. */
    public @Nullable Transport transport() {
        return null;
    }

    /** Whether {@link #prepare} or {@link #beforeWrite} has work to do. {@link Link#refresh()} asks again. */
    public boolean guardsTransfers() {
        return false;
    }

    /** Connects or shakes hands before a transfer; false if that would block. The chain is not locked. */
    public boolean prepare(Link link) throws IOException {
        return true;
    }

    /** Refuses a write that OpenSSL would lose. The chain is not locked. */
    public void beforeWrite() {}

    /** Whether a flush must go round this filter. A soft flush is a stream view's, which must not end the encoding. */
    public boolean skipsFlush(Link link, boolean soft) {
        return false;
    }

    public void afterFlush(Link link) {}

    /** Whether closing must flush this filter even if nothing was written to it, as padding is output too. */
    public boolean owesOutput(Link link) {
        return false;
    }

    /** Whether this filter, which was written to, still has some of that output. */
    public boolean holdsOutput(Link link) throws IOException {
        return Control.ownPending(link, bio_h.BIO_CTRL_WPENDING()) > 0;
    }

    /** Refuses a reset that OpenSSL gets wrong. */
    public void beforeReset(Link link) {}

    public void afterReset(Link link) {}

    /**
     * Looks at a failure or an end of input that passed through this BIO.
     *
     * @return the exception to throw, or null to leave it to the other members and the default
     */
    public @Nullable IOException explain(Link link, Outcome outcome) {
        return null;
    }

    /** Says goodbye to a peer, after the last flush and before the chain is freed. */
    public void finish(Link link) throws IOException {}

    /** Runs just before {@code BIO_free}, on any thread. */
    public void beforeFree(MemorySegment bio) {}
}
