package org.libcrypto4j.internal.bio;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.bio_h.BIO_CB_CTRL;
import static org.libcrypto4j.bindings.bio_h.BIO_CB_GETS;
import static org.libcrypto4j.bindings.bio_h.BIO_CB_PUTS;
import static org.libcrypto4j.bindings.bio_h.BIO_CB_READ;
import static org.libcrypto4j.bindings.bio_h.BIO_CB_RETURN;
import static org.libcrypto4j.bindings.bio_h.BIO_CB_WRITE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_CALLBACK;
import static org.libcrypto4j.bindings.bio_h.BIO_callback_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_get_callback_arg;
import static org.libcrypto4j.bindings.bio_h.BIO_get_callback_ex;
import static org.libcrypto4j.bindings.bio_h.BIO_set_callback_arg;
import static org.libcrypto4j.bindings.bio_h.BIO_set_callback_ex;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.BIO_callback_fn_ex;
import org.libcrypto4j.bindings.BIO_info_cb;
import org.libcrypto4j.bio.BioEvent;
import org.libcrypto4j.bio.BioEvent.Operation;
import org.libcrypto4j.bio.BioInfoListener;
import org.libcrypto4j.bio.BioListener;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;

/** A BIO has one {@code BIO_set_callback_ex} slot. This shares it among the user's listeners and our own needs. */
public final class Tap {
    // Linked now, so that taking the slot cannot fail in the middle of a change to the chain.
    private final MemorySegment callback = Stubs.CALLBACK;
    private final MemorySegment key = HandleTable.add(this);

    /** Weak, as the handle table holds this tap and must not keep a dropped BIO from being collected. */
    private final WeakReference<Link> link;

    private final long address;
    private final MemorySegment foreignCallback;
    private final MemorySegment foreignArgument;
    private @Nullable BioListener listener;
    private @Nullable BioInfoListener infoListener;
    private @Nullable Gate gate;
    private @Nullable Hold hold;
    private int zeroWriteGuards;

    /** Some kinds never clear their own retry flags. */
    private boolean retryFlagged;

    /** Whether C calls us. Otherwise all transfers begin at {@link #transfer}, which runs the gate itself. */
    private boolean armed;

    private boolean suspended;

    private record Hold(int command, long answer) {}

    /** Undoes a passing use of the slot. */
    interface Restore extends AutoCloseable {
        @Override
        void close();
    }

    private Tap(Link owner) {
        link = new WeakReference<>(owner);
        address = owner.pointer().address();
        foreignCallback = BIO_get_callback_ex(owner.pointer());
        foreignArgument = BIO_get_callback_arg(owner.pointer());
    }

    public static void setListener(Link link, @Nullable BioListener listener) {
        link.query((_, _) -> {
            of(link).listener = listener;
            settle(link);
            return true;
        });
    }

    /** The gate is nearer to the BIO than the user's listener. */
    public static void setGate(Link link, Gate gate) {
        of(link).gate = gate;
        settle(link);
    }

    /** False if no member takes an info callback. */
    public static boolean setInfoListener(Link link, @Nullable BioInfoListener listener) throws IOException {
        return link.run((_, bio) -> {
            MemorySegment function = listener == null ? MemorySegment.NULL : Stubs.INFO;
            boolean taken = BIO_callback_ctrl(bio, BIO_CTRL_SET_CALLBACK(), function) > 0;
            // The callback names the member that took it, which may be any from here down.
            for (Link member = link; member != null && taken; member = member.next()) {
                of(member).infoListener = listener;
                settle(member);
            }
            return taken;
        });
    }

    /** Makes a ctrl stop just above {@code link}, with an answer that is not positive. */
    static Restore hold(Link link, int command, long answer) {
        Tap tap = of(link);
        Hold outer = tap.hold;
        tap.hold = new Hold(command, answer);
        tap.renew(link);
        return () -> {
            tap.hold = outer;
            settle(link);
        };
    }

    /** Makes a write to {@code link} that fails with 0 fail with -1. */
    static Restore failZeroWrites(Link link) {
        Tap tap = of(link);
        tap.zeroWriteGuards++;
        tap.renew(link);
        return () -> {
            tap.zeroWriteGuards--;
            settle(link);
        };
    }

    /** Makes a native call that no tap from {@code link} down hears of. */
    public static <T> T unheard(Link link, Supplier<T> call) {
        return unheard(link, link.tail(), call);
    }

    /** For a call that may run a handler. What a Java filter then does beneath it must meet the gates there. */
    static <T> T unheardUntilJava(Link link, Supplier<T> call) {
        Link last = link;
        for (Link below = link.next(); below != null && !last.kind().has(Trait.JAVA); below = below.next()) {
            last = below;
        }
        return unheard(link, last, call);
    }

    private static <T> T unheard(Link first, Link last, Supplier<T> call) {
        suspendAll(first, last, true);
        try {
            return call.get();
        } finally {
            suspendAll(first, last, false);
        }
    }

    /** The native call of a transfer. */
    static int transfer(Link link, Mode mode, MemorySegment buffer, int length) throws IOException {
        Tap tap = link.remains().tap;
        if (tap == null || tap.armed) {
            return NativeIo.transfer(link, mode, buffer, length);
        }
        Gate.Request request = new Gate.Request(mode, buffer.address(), mode == Mode.GETS ? length + 1 : length);
        if (tap.pass(link, link.pointer(), request, false, 1) <= 0) {
            return -1;
        }
        int result = NativeIo.transfer(link, mode, buffer, length);
        // A handler beneath may have lent the pointer meanwhile.
        return tap.armed ? result : (int) tap.pass(link, link.pointer(), request, true, result);
    }

    /** Takes the slot or leaves it empty, after a change to the tap or the chain. Each use of it costs two upcalls. */
    void renew(Link owner) {
        Link above = owner.previous();
        boolean calledByC = owner.isLent() || (above != null && !above.kind().has(Trait.JAVA));
        boolean wanted = calledByC || listener != null || hold != null || zeroWriteGuards > 0;
        // Another's callback must not get our argument.
        arm(owner.pointer(), !suspended && (wanted || foreignCallback.address() != 0));
    }

    private void arm(MemorySegment bio, boolean wanted) {
        if (armed != wanted) {
            BIO_set_callback_ex(bio, wanted ? callback : MemorySegment.NULL);
            armed = wanted;
        }
    }

    private static void suspendAll(Link first, Link last, boolean suspend) {
        for (Link member = first; member != null; member = member.equals(last) ? null : member.next()) {
            Tap tap = member.remains().tap;
            if (tap != null) {
                tap.suspended = suspend;
                tap.renew(member);
            }
        }
    }

    /** Keeps a ctrl from the BIO for good. */
    void ignore(MemorySegment bio, int command) {
        hold = new Hold(command, 0);
        arm(bio, true);
    }

    /** The free event comes from here, as a callback that failed in {@code BIO_free} would leak the BIO. */
    void detach(MemorySegment bio) {
        remove(bio);
        if (listener != null) {
            try {
                listener.on(new BioEvent(Operation.FREE, false, MemorySegment.NULL, 0, 0, 0));
            } catch (Throwable t) {
                Upcalls.caught(t);
            }
        }
    }

    private static Tap of(Link link) {
        Tap tap = link.remains().tap;
        if (tap == null) {
            tap = new Tap(link);
            link.remains().tap = tap;
            BIO_set_callback_arg(link.pointer(), tap.key);
            link.refresh();
        }
        return tap;
    }

    private static void settle(Link link) {
        Tap tap = link.remains().tap;
        if (tap != null
                && tap.listener == null
                && tap.infoListener == null
                && tap.gate == null
                && tap.hold == null
                && tap.zeroWriteGuards == 0) {
            tap.remove(link.pointer());
            link.remains().tap = null;
        }
        link.refresh();
    }

    private void remove(MemorySegment bio) {
        BIO_set_callback_ex(bio, foreignCallback);
        BIO_set_callback_arg(bio, foreignArgument);
        HandleTable.remove(key);
    }

    // C copies a callback to duplicates and accepted sockets, which can outlive the tap.
    private static @Nullable Tap find(MemorySegment bio) {
        return HandleTable.find(BIO_get_callback_arg(bio).address()) instanceof Tap tap ? tap : null;
    }

    @Upcall
    private static long callback(
            MemorySegment bio,
            int oper,
            MemorySegment data,
            long length,
            int command,
            long argument,
            int result,
            MemorySegment processed)
            throws IOException {
        Tap tap = find(bio);
        boolean finished = (oper & BIO_CB_RETURN()) != 0;
        int operation = oper & ~BIO_CB_RETURN();
        if (tap != null && operation == BIO_CB_CTRL()) {
            if (tap.hold != null && tap.hold.command == command && !finished) {
                return tap.hold.answer;
            }
            tap.tell(new BioEvent(
                    Operation.CTRL, finished, MemorySegment.NULL, command, argument, finished ? result : 0));
        }
        Mode mode = mode(operation);
        if (tap == null || mode == null) {
            return result;
        }
        long count = finished && result > 0 ? processed.get(JAVA_LONG, 0) : result;
        long answer = tap.pass(tap.link.get(), bio, new Gate.Request(mode, data.address(), length), finished, count);
        return answer == count ? result : answer;
    }

    @Upcall
    private static int info(MemorySegment bio, int state, int result) throws IOException {
        Tap tap = find(bio);
        if (tap != null && tap.infoListener != null) {
            tap.infoListener.on(state, result);
        }
        return result;
    }

    private long pass(@Nullable Link owner, MemorySegment bio, Gate.Request request, boolean finished, long result)
            throws IOException {
        Attempt attempt = owner == null ? null : owner.attempt();
        boolean writing = request.mode().writes();
        if (retryFlagged && !finished) {
            retryFlagged = false;
            Retries.clear(bio);
        }
        try {
            boolean resumes = attempt == null || finished || attempt.resume();
            if (resumes
                    && admits(gateOf(bio), request, finished, result, attempt == null || gate == null ? null : owner)) {
                return zeroWriteGuards > 0 && writing && result == 0 ? -1 : result;
            }
        } catch (Throwable t) {
            if (attempt == null) {
                throw t;
            }
            Upcalls.caught(t);
            // The bytes have moved, and the filters above must know.
            if (finished && result > 0) {
                return result;
            }
        }
        RetryReason reason = writing ? RetryReason.WRITE : RetryReason.READ;
        Retries.set(bio, reason);
        retryFlagged = true;
        if (attempt != null) {
            attempt.block(reason);
        }
        return -1;
    }

    /** A duplicate that C made has this tap but not the gate's state, and a borrower's tap stands in for the owner's. */
    private @Nullable Gate gateOf(MemorySegment bio) {
        if (bio.address() != address) {
            return null;
        }
        return foreignCallback.address() == callback.address()
                        && HandleTable.find(foreignArgument.address()) instanceof Tap displaced
                ? displaced.gateOf(bio)
                : gate;
    }

    private boolean admits(
            @Nullable Gate judge, Gate.Request request, boolean finished, long result, @Nullable Link driven)
            throws IOException {
        if (!finished) {
            tell(request, false, 0);
            return judge == null || judge.before(request, driven);
        }
        try {
            return judge == null || judge.after(request, result, driven);
        } finally {
            tell(request, true, result);
        }
    }

    private void tell(Gate.Request request, boolean finished, long result) throws IOException {
        if (listener == null) {
            return;
        }
        Operation operation = switch (request.mode()) {
            case READ -> Operation.READ;
            case GETS -> Operation.GETS;
            case WRITE -> Operation.WRITE;
            case PUTS -> Operation.PUTS;
        };
        long visible = finished ? Math.max(result, 0) : operation == Operation.WRITE ? request.length() : 0;
        try (Arena scope = Arena.ofConfined()) {
            MemorySegment view = MemorySegment.ofAddress(request.data())
                    .reinterpret(visible, scope, null)
                    .asReadOnly();
            tell(new BioEvent(operation, finished, view, 0, request.length(), result));
        }
    }

    private void tell(BioEvent event) throws IOException {
        if (listener == null) {
            return;
        }
        // Errors that the listener's own native calls leave are no failure of our call.
        boolean sweeps = Frame.hasCleanQueue();
        try {
            listener.on(event);
        } finally {
            if (sweeps) {
                ErrorQueue.clear();
            }
        }
    }

    private static @Nullable Mode mode(int operation) {
        if (operation == BIO_CB_READ()) {
            return Mode.READ;
        } else if (operation == BIO_CB_WRITE()) {
            return Mode.WRITE;
        } else if (operation == BIO_CB_GETS()) {
            return Mode.GETS;
        }
        return operation == BIO_CB_PUTS() ? Mode.PUTS : null;
    }

    private static MemorySegment stub(String method, FunctionDescriptor descriptor, Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), method, descriptor, onFailure);
    }

    private static final class Stubs {
        static final MemorySegment CALLBACK = stub("callback", BIO_callback_fn_ex.descriptor(), -1L);
        static final MemorySegment INFO = stub("info", BIO_info_cb.descriptor(), 0);
    }
}
