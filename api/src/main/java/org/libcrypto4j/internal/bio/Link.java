package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_TYPE_FILTER;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_method_name;
import static org.libcrypto4j.bindings.bio_h.BIO_method_type;
import static org.libcrypto4j.bindings.bio_h.BIO_new;
import static org.libcrypto4j.bindings.bio_h.BIO_pop;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.Upcalls;

/** One native BIO and its place in a chain. Every use of the pointer lies between {@link #enter} and {@link #exit}. */
public final class Link {
    private static @Nullable Function<Bio, Link> finder;

    final Bio owner;
    final MemorySegment pointer;
    final Resource resource;
    final Remains remains;
    final int type;

    volatile Chain chain = new Chain();

    @Nullable
    Link next;

    @Nullable
    Link previous;

    // Summaries of this member and all beneath it, kept by summarise() so that a transfer need not walk the chain.
    Link tail = this;
    int height;
    boolean inMemory;
    boolean writesThrough;
    boolean usesErrno;
    boolean needsDriving;

    /** Whether foreign code has had the pointer, and may have hung a callback on it. */
    boolean lent;

    RetryReason retry = RetryReason.NONE;

    /** A read failure that came with some last bytes, kept for the next read. */
    @Nullable
    IOException postponed;

    boolean wasRead;

    /** Whether output was begun here, though perhaps with no byte yet. */
    boolean outputBegun;

    /** {@code BIO_number_written} at the last flush. */
    long flushedCount;

    /** Whether this filter left a chain with output still in it. */
    boolean stranded;

    private int outerOpenBelow;

    /** Work on the native BIO. */
    @FunctionalInterface
    public interface Action<T extends @Nullable Object> {
        T run(Call call, MemorySegment bio) throws IOException;
    }

    /** What must be undone when the BIO is freed. Apart from the link, which the cleaner watches. */
    static final class Remains implements Consumer<MemorySegment> {
        BioKind kind = BioKind.UNKNOWN;
        final Scratch scratch = new Scratch();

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

    public Link(Bio owner, MemorySegment pointer) {
        this.owner = owner;
        remains = new Remains();
        resource = new Resource(this, owner.getClass(), pointer, remains);
        this.pointer = resource.pointer();
        type = BIO_method_type(pointer);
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
        MemorySegment bio = BIO_new(method);
        if (bio.address() == 0) {
            throw new UncheckedIOException(ErrorQueue.failure("create a BIO", ErrorQueue.drain()));
        }
        return bio;
    }

    /** Part of construction. */
    public void setKind(BioKind kind) {
        remains.kind = kind;
        summarise();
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
        return tail;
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
        return retry;
    }

    public void setRetry(RetryReason reason) {
        retry = reason;
    }

    /** Whether a read has entered the chain here or above. */
    public boolean isBeingRead() {
        return wasRead || (previous != null && previous.isBeingRead());
    }

    /** Whether this thread is in one of our calls on the chain, as opposed to a call by foreign code. */
    public boolean isEntered() {
        return chain.lock.isHeldByCurrentThread();
    }

    public void requireOpen() {
        Chain current = chain;
        if (current.closed && !(current.lock.isHeldByCurrentThread() && current.finishing)) {
            throw resource.closed();
        }
    }

    public void requireSink() {
        if (tail.isFilter()) {
            throw new IllegalStateException("The chain " + describeChain() + " has no source or sink");
        }
    }

    /** Whether this is a sink in memory, where a write is never short and never would block. */
    public boolean takesEveryWrite() {
        return inMemory && next == null && kind().writable() && !needsDriving;
    }

    /** Whether a wait for this chain can be given a deadline. */
    public boolean canWait() {
        return tail.kind().transport() != null;
    }

    /** Runs {@code action} with the chain entered. It must not wait for a transport. */
    public <T extends @Nullable Object> T run(Action<T> action) throws IOException {
        Chain entered = enter();
        try {
            return Call.get(call -> action.run(call, pointer));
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
        chain.openBelow = height;
        return outer;
    }

    public void restoreEntry(int outer) {
        chain.openBelow = outer;
    }

    /** The pointer for foreign code, which expects a blocking BIO to block. */
    public MemorySegment lend() {
        Chain locked = lock();
        try {
            requireOpen();
            for (Link link = this; link != null; link = link.next) {
                link.lent = true;
            }
            tail.refresh();
            Transport transport = tail.kind().transport();
            if (transport != null) {
                transport.end(true);
            }
            return resource.lend();
        } finally {
            locked.lock.unlock();
        }
    }

    /** Renews the summaries here and above, after a change to this member. The chain is locked. */
    public void refresh() {
        for (Link link = this; link != null; link = link.previous) {
            link.summarise();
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

    boolean hasLostOutput() {
        return usesErrno && tail.kind().hasLostOutput();
    }

    Link head() {
        return previous == null ? this : previous.head();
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
        if (height >= entered.openBelow || (entered.closed && !entered.finishing)) {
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

    private void summarise() {
        BioKind kind = kind();
        boolean plain = kind.inMemory() && !lent && remains.tap == null;
        if (next == null) {
            tail = this;
            height = 0;
            inMemory = plain && !isFilter();
            writesThrough = true;
            usesErrno = kind.usesErrno();
            needsDriving = kind.guardsTransfers() || kind.transport() != null;
        } else {
            tail = next.tail;
            height = next.height + 1;
            inMemory = plain && next.inMemory;
            writesThrough = kind.writesThrough() && next.writesThrough;
            usesErrno = next.usesErrno;
            needsDriving = kind.guardsTransfers() || next.needsDriving;
        }
    }
}
