package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_pop;
import static org.libcrypto4j.bindings.bio_h.BIO_push;
import static org.libcrypto4j.bindings.bio_h.BIO_up_ref;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Upcalls;

/** Changes to the shape of chains, made in C and in the links alike. */
public final class Linking {
    /** Each member adds C stack frames to a call, and nothing catches an overflow there. */
    public static final int MAX_LENGTH = 128;

    private Linking() {}

    /** Appends the chain that {@code below} heads to the chain of {@code link}. */
    public static void push(Link link, Link below) {
        unchecked(link, (_, _) -> {
            Chain other = below.chain();
            if (link.isIn(other)) {
                throw new IllegalArgumentException("Both BIOs are in one chain already: the push would make a cycle");
            }
            // Waiting for it could deadlock with a push the other way round.
            if (other.lock.isHeldByCurrentThread() || !other.lock.tryLock()) {
                throw new IllegalStateException("Cannot push a BIO that is in use");
            }
            try {
                requireJoinable(link, below, other);
                Link tail = link.tail();
                tail.attach(below);
                forgetPosition(tail);
                Tap.unheard(tail, () -> BIO_push(tail.pointer(), below.pointer()));
            } finally {
                other.lock.unlock();
            }
            return true;
        });
    }

    /** Takes {@code link} out of its chain, and returns the member that was beneath it. */
    public static @Nullable Link pop(Link link) {
        return Linking.<@Nullable Link>unchecked(link, (call, bio) -> {
            requireIdle(link);
            Link above = link.previous();
            Link below = link.next();
            if (above == null && below == null) {
                return null;
            }
            if (above != null && (above.kind().has(Trait.SESSION) || above.remains().borrowed)) {
                throw new IllegalStateException(
                        "Cannot pop the BIO beneath " + above.name() + ", which holds on to it");
            }
            if (below != null && link.remains().borrowed) {
                throw new IllegalStateException("Cannot pop a member of a borrowed chain");
            }
            boolean strands = below != null && Flush.hasUnflushedOutput(link) && Flush.holdsOutput(link);
            // What a handler threw when it was asked must come out now, while nothing has changed.
            call.drainErrors();
            if (strands) {
                link.ledger().strand();
            }
            if (link.isBeingRead()) {
                link.ledger().markRead();
            }
            if (link.chain().closed) {
                // A callback closed the chain, which frees this member with the rest.
                return below;
            }
            // A listener that threw now would take the result with it, and leave the rest with no owner.
            Tap.unheard(link, () -> BIO_pop(bio));
            link.detach();
            if (above != null) {
                above.detach();
                if (below != null) {
                    above.attach(below);
                }
            }
            link.leaveChain();
            return below;
        });
    }

    /** Makes links for a chain that C built, taking it over or adding references to it. */
    public static Link wrap(MemorySegment head, boolean borrow, Function<MemorySegment, Link> newLink) {
        if (!head.isNative() || head.address() == 0) {
            throw new IllegalArgumentException("Not a pointer to a BIO: " + head);
        }
        List<MemorySegment> members = new ArrayList<>();
        for (MemorySegment bio = head; bio.address() != 0; bio = BIO_next(bio)) {
            requireLength(members.size() + 1);
            members.add(bio);
        }
        List<Link> links = new ArrayList<>();
        for (MemorySegment bio : members.reversed()) {
            if (borrow) {
                BIO_up_ref(bio);
            }
            Link link = newLink.apply(bio);
            link.remains().borrowed = borrow;
            link.markLent();
            if (!links.isEmpty()) {
                link.attach(links.getLast());
            }
            links.add(link);
        }
        return links.getLast();
    }

    private static void requireJoinable(Link link, Link below, Chain other) {
        requireIdle(link);
        if (!below.isIn(other) || below.previous() != null) {
            throw new IllegalArgumentException("The BIO to push is beneath another already: pop it first");
        }
        below.requireOpen();
        if (!link.tail().isFilter() || link.tail().remains().borrowed) {
            throw new IllegalArgumentException("Nothing can go beneath "
                    + link.tail().name() + ": it is " + (link.tail().isFilter() ? "borrowed" : "a source or sink"));
        }
        if (other.hasWaiters()) {
            throw new IllegalStateException("Cannot push a BIO that is in use");
        }
        requireLength(link.head().shape().height() + below.shape().height() + 2);
    }

    private static void requireIdle(Link link) {
        if (link.chain().lock.isReentered() || link.chain().hasWaiters()) {
            throw new IllegalStateException("Cannot change a chain while it is in use");
        }
    }

    private static void requireLength(int length) {
        if (length > MAX_LENGTH) {
            throw new IllegalArgumentException("A chain can have at most " + MAX_LENGTH + " members");
        }
    }

    /** From {@code link} up, the members that only lost count of the bytes may go on. */
    static void forgetPosition(Link link) {
        for (Link member = link; member != null; member = member.previous()) {
            boolean keepsState = member.isFilter()
                    && (member.kind().has(Trait.JAVA) || !member.kind().has(Trait.PASSES_FAILURES));
            if (!keepsState) {
                member.ledger().forgetPosition();
            }
        }
        link.refresh();
    }

    // Only a Java BIO's ctrl can throw here, and its exception comes back as it is.
    private static <T extends @Nullable Object> T unchecked(Link link, Link.Action<T> action) {
        try {
            return link.run(action);
        } catch (IOException e) {
            throw Upcalls.rethrow(e);
        }
    }
}
