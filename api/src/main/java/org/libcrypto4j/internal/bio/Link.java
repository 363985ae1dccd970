package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_FILTER;
import static org.libcrypto4j.bindings.bio_h.BIO_method_name;
import static org.libcrypto4j.bindings.bio_h.BIO_method_type;
import static org.libcrypto4j.bindings.bio_h.BIO_new;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.SystemConfiguration;
import org.libcrypto4j.internal.Upcalls;

/** One native BIO and its place in a chain. Every use of the pointer lies between {@link #enter} and {@link #exit}. */
public final class Link {
    private static @Nullable Function<Bio, Link> finder;

    private final Bio owner;
    private final MemorySegment pointer;
    private final Resource resource;
    private final Remains remains = new Remains();
    private final Ledger ledger = new Ledger();
    private final int type;
    private volatile Chain chain = new Chain();
    private @Nullable Link next;
    private @Nullable Link previous;
    private Shape shape;

    /** Whether foreign code has had the pointer, and may have changed the BIO or hung a callback on it. */
    private boolean lent;

    private int outerOpenBelow;

    /** Work on the native BIO. */
    @FunctionalInterface
    public interface Action<T extends @Nullable Object> {
        T run(Call call, MemorySegment bio) throws IOException;
    }

    /** {@code type} is the BIO's {@code BIO_method_type}. */
    public Link(Bio owner, MemorySegment pointer, int type, BioKind kind) {
        this.owner = owner;
        resource = new Resource(this, owner.getClass(), pointer, remains);
        this.pointer = resource.pointer();
        this.type = type;
        remains.kind = kind;
        shape = Shape.of(this, null, false, false);
    }

    /** Lets {@link Bio} share its link with the other packages, and not with users. */
    public static void findWith(Function<Bio, Link> function) {
        finder = function;
    }

    public static Link of(Bio bio) {
        return Objects.requireNonNull(finder).apply(bio);
    }

    /** {@code BIO_new}, for a method whose {@code create} does not call Java. */
    public static MemorySegment newBio(MemorySegment method) {
        StackRoom.require();
        SystemConfiguration.require();
        MemorySegment bio = BIO_new(method);
        // A call costs more than the BIO, so only a second try pays for the reasons.
        return bio.address() != 0 ? bio : Call.get(call -> call.require(BIO_new(method), "create a BIO"));
    }

    /** {@code BIO_method_type} of a pointer that may be {@code NULL}, which the constructor then refuses. */
    public static int typeOf(MemorySegment bio) {
        return bio.address() == 0 ? 0 : BIO_method_type(bio);
    }

    /** Part of construction. */
    public void setKind(BioKind kind) {
        remains.kind = kind;
        refresh();
    }

    /** Sets up a BIO that no one else has yet, and frees it if that fails. */
    public void configure(Action<?> setup) throws IOException {
        try {
            var _ = run(setup);
        } catch (Throwable t) {
            discard();
            throw t;
        }
    }

    /** Frees the chain that this heads, without a flush. No one else may have it. */
    public void discard() {
        chain.closed = true;
        for (Link member = this; member != null; member = member.next) {
            member.resource.close();
        }
    }

    public BioKind kind() {
        return remains.kind;
    }

    public Bio owner() {
        return owner;
    }

    /** Valid only while the chain is entered. */
    public MemorySegment pointer() {
        return pointer;
    }

    public Resource resource() {
        return resource;
    }

    public @Nullable Link next() {
        return next;
    }

    public Link tail() {
        return shape.tail();
    }

    public int type() {
        return type;
    }

    public boolean isFilter() {
        return (type & BIO_TYPE_FILTER()) != 0;
    }

    public boolean isOpen() {
        return !chain.closed;
    }

    public RetryReason retry() {
        return ledger.retry();
    }

    public void setRetry(RetryReason reason) {
        ledger.setRetry(reason);
    }

    /** Whether a read has entered the chain here or above. */
    public boolean isBeingRead() {
        return ledger.wasRead() || (previous != null && previous.isBeingRead());
    }

    /** Whether this thread is in one of our calls on the chain, as opposed to a call by foreign code. */
    public boolean isEntered() {
        return chain.lock.isHeldByCurrentThread();
    }

    /** The attempt in which C has called this member, or null if the caller is foreign code or a raw command. */
    public @Nullable Attempt attempt() {
        Chain current = chain;
        return current.lock.isHeldByCurrentThread() && current.attempt().isInC() ? current.attempt() : null;
    }

    /** Whether the last call on the chain to fail threw this very object. */
    @SuppressWarnings("ReferenceEquality") // Identity is the question.
    public boolean lastThrew(Throwable thrown) {
        return chain.lastFailure == thrown;
    }

    public @Nullable Transport transport() {
        return shape.transport();
    }

    /** Whether the chain ends in a transport that we wait for. */
    public boolean blocks() {
        Transport transport = shape.transport();
        return transport != null && transport.blocks();
    }

    /** Whether this is a sink in memory, where a write is never short and never would block. */
    public boolean takesEveryWrite() {
        return shape.inMemory() && next == null && !shape.driven();
    }

    public void requireOpen() {
        Chain current = chain;
        if (current.closed && !(current.lock.isHeldByCurrentThread() && current.finishing)) {
            throw resource.closed();
        }
    }

    public void requireSink() {
        if (tail().isFilter()) {
            throw new IllegalStateException("The chain " + describeChain() + " has no source or sink");
        }
    }

    /** Runs {@code action} with the chain entered. It must not wait for a transport. */
    public <T extends @Nullable Object> T run(Action<T> action) throws IOException {
        Chain entered = enter();
        try {
            return Call.<T, IOException>get(call -> action.run(call, pointer));
        } catch (Throwable t) {
            entered.lastFailure = t;
            throw t;
        } finally {
            exit(entered);
        }
    }

    /** As {@link #run}, for an action that does no I/O. */
    public <T extends @Nullable Object> T query(Action<T> action) {
        try {
            return run(action);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Reads something harmless from the BIO without entering the chain, so also during another call. */
    public <T> T peek(Function<MemorySegment, T> reader) {
        requireOpen();
        if (isEntered()) {
            return reader.apply(pointer);
        }
        // The release frees the BIO if another thread has closed it meanwhile.
        StackRoom.require();
        resource.retain();
        try {
            return reader.apply(pointer);
        } finally {
            resource.release();
        }
    }

    /** Lets the running Java filter use the members beneath it. Returns what {@link #restoreEntry} needs. */
    public int allowEntryBelow() {
        int outer = chain.openBelow;
        chain.openBelow = shape.height();
        return outer;
    }

    public void restoreEntry(int outer) {
        chain.openBelow = outer;
    }

    /** The pointer, for foreign code. */
    public MemorySegment lend() {
        Chain locked = lock();
        try {
            requireOpen();
            markLent();
            return resource.lend();
        } finally {
            locked.lock.unlock();
        }
    }

    public String name() {
        return peek(bio -> CStrings.read(BIO_method_name(bio)));
    }

    /** The names from here down. It takes no lock, so that {@code toString} never waits. */
    public String describeChain() {
        StringJoiner names = new StringJoiner(" -> ");
        try {
            for (Link link = this; link != null; link = link.next) {
                names.add(link.name());
            }
        } catch (IllegalStateException closed) {
            return "a closed " + owner.getClass().getSimpleName();
        }
        return names.toString();
    }

    boolean isLent() {
        return lent;
    }

    Chain chain() {
        return chain;
    }

    Shape shape() {
        return shape;
    }

    Ledger ledger() {
        return ledger;
    }

    Remains remains() {
        return remains;
    }

    @Nullable
    Link previous() {
        return previous;
    }

    public Link head() {
        return previous == null ? this : previous.head();
    }

    /** Whether a member from here down has the trait. */
    boolean reaches(Trait trait) {
        return kind().has(trait) || (next != null && next.reaches(trait));
    }

    /** From here down. The chain is locked. */
    void markLent() {
        for (Link link = this; link != null; link = link.next) {
            link.lent = true;
        }
        tail().refresh();
    }

    /** Renews the taps and summaries here and above, after a change to this member. The chain is locked. */
    void refresh() {
        for (Link link = this; link != null; link = link.previous) {
            Tap tap = link.remains.tap;
            if (tap != null) {
                tap.renew(link);
            }
            boolean watched = link.lent || tap != null;
            link.shape = Shape.of(link, link.next == null ? null : link.next.shape, watched, link.ledger.refuses());
        }
    }

    /** Puts {@code below}, which heads its chain, beneath this last member. Both chains are locked. */
    void attach(Link below) {
        below.resource.retain();
        below.resource.reportLeak(false);
        remains.below = below.resource;
        next = below;
        below.previous = this;
        for (Link member = below; member != null; member = member.next) {
            member.chain = chain;
        }
        // Whoever has this pointer can reach the new members.
        if (lent) {
            below.markLent();
        } else {
            below.refresh();
        }
    }

    /** Cuts the chain beneath this member. */
    void detach() {
        Link below = next;
        if (below != null) {
            remains.below = null;
            next = null;
            below.previous = null;
            below.refresh();
            below.resource.reportLeak(true);
            below.resource.release();
            refresh();
        }
    }

    /** Gives a member that has been cut loose a chain of its own. */
    void leaveChain() {
        chain = new Chain();
    }

    /** Locks the chain that this link is in, which a push or pop may change while we wait. */
    Chain lock() {
        StackRoom.requireForLocking();
        while (true) {
            Chain current = chain;
            current.lock.lock();
            if (isIn(current)) {
                return current;
            }
            current.lock.unlock();
        }
    }

    @SuppressWarnings("ReferenceEquality") // Identity is the question.
    boolean isIn(Chain candidate) {
        return chain == candidate;
    }

    Chain enter() {
        Chain entered = lock();
        if (shape.height() >= entered.openBelow || (entered.closed && !entered.finishing)) {
            entered.lock.unlock();
            throw refusal(entered);
        }
        outerOpenBelow = entered.openBelow;
        entered.openBelow = 0;
        return entered;
    }

    void exit(Chain entered) {
        boolean outermost = !entered.lock.isReentered();
        // After a pop, another thread may have entered this link in its new chain and overwritten the field.
        entered.openBelow = outermost ? Chain.IDLE : outerOpenBelow;
        try {
            if (entered.closeDeferred && outermost) {
                Closing.completeDeferred(this, entered);
            }
        } catch (IOException e) {
            throw Upcalls.rethrow(e);
        } finally {
            entered.lock.unlock();
            Reference.reachabilityFence(this);
        }
    }

    private IllegalStateException refusal(Chain entered) {
        return entered.closed
                ? resource.closed()
                : new IllegalStateException("A chain cannot be used from its own callback, except beneath a filter");
    }
}
