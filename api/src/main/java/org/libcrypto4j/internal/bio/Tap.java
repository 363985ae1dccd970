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
    private final MemorySegment key = HandleTable.add(this);

    /** Weak, as the handle table holds this tap and must not keep a dropped BIO from being collected. */
    private final WeakReference<Link> link;

    private final MemorySegment foreignCallback;
    private final MemorySegment foreignArgument;
    private @Nullable BioListener listener;
    private @Nullable BioInfoListener infoListener;
    private @Nullable Gate gate;
    private @Nullable Hold hold;
    private int zeroWriteGuards;

    /** Some kinds never clear their own retry flags. */
    private boolean retryFlagged;

    private record Hold(int command, long answer) {}

    /** Undoes a passing use of the slot. */
    interface Restore extends AutoCloseable {
        @Override
        void close();
    }

    private Tap(Link owner) {
        link = new WeakReference<>(owner);
        foreignCallback = BIO_get_callback_ex(owner.pointer());
        foreignArgument = BIO_get_callback_arg(owner.pointer());
    }

    public static void setListener(Link link, @Nullable BioListener listener) {
        link.query((_, _) -> {
            of(link).listener = listener;
            removeIfIdle(link);
            return true;
        });
    }

    /** The gate is nearer to the BIO than the user's listener. */
    public static void setGate(Link link, Gate gate) {
        of(link).gate = gate;
    }

    /** False if no member takes an info callback. */
    public static boolean setInfoListener(Link link, @Nullable BioInfoListener listener) throws IOException {
        return link.run((_, bio) -> {
            MemorySegment function = listener == null ? MemorySegment.NULL : Stubs.INFO;
            boolean taken = BIO_callback_ctrl(bio, BIO_CTRL_SET_CALLBACK(), function) > 0;
            // The callback names the member that took it, which may be any from here down.
            for (Link member = link; member != null && taken; member = member.next()) {
                of(member).infoListener = listener;
                removeIfIdle(member);
            }
            return taken;
        });
    }

    /** Makes a ctrl stop just above {@code link}, with an answer that is not positive. */
    static Restore hold(Link link, int command, long answer) {
        Tap tap = of(link);
        Hold outer = tap.hold;
        tap.hold = new Hold(command, answer);
        return () -> {
            tap.hold = outer;
            removeIfIdle(link);
        };
    }

    /** Makes a write to {@code link} that fails with 0 fail with -1. */
    static Restore failZeroWrites(Link link) {
        Tap tap = of(link);
        tap.zeroWriteGuards++;
        return () -> {
            tap.zeroWriteGuards--;
            removeIfIdle(link);
        };
    }

    /** Makes a native call that no tap from {@code link} down hears of. */
    public static <T> T unheard(Link link, Supplier<T> call) {
        suspendAll(link, true);
        try {
            return call.get();
        } finally {
            suspendAll(link, false);
        }
    }

    /** The native call of a transfer. A gate on its first BIO is run from here, which saves two upcalls. */
    static int transfer(Link link, Mode mode, MemorySegment buffer, int length) throws IOException {
        Tap tap = link.remains().tap;
        if (tap == null || tap.listener != null || mode.isText() || link.isLent()) {
            return NativeIo.transfer(link, mode, buffer, length);
        }
        MemorySegment bio = link.pointer();
        Operation operation = mode.writes() ? Operation.WRITE : Operation.READ;
        MemorySegment offered = buffer.asSlice(0, mode.writes() ? length : 0);
        int result = (int) tap.pass(bio, new BioEvent(operation, false, offered, 0, length, 0), 1);
        if (result <= 0) {
            return result;
        }
        BIO_set_callback_ex(bio, MemorySegment.NULL);
        try {
            result = NativeIo.transfer(link, mode, buffer, length);
        } finally {
            BIO_set_callback_ex(bio, Stubs.CALLBACK);
        }
        MemorySegment moved = buffer.asSlice(0, Math.max(result, 0));
        return (int) tap.pass(bio, new BioEvent(operation, true, moved, 0, length, result), result);
    }

    private static void suspendAll(Link link, boolean suspend) {
        for (Link member = link; member != null; member = member.next()) {
            if (member.remains().tap != null) {
                BIO_set_callback_ex(member.pointer(), suspend ? MemorySegment.NULL : Stubs.CALLBACK);
            }
        }
    }

    /** Keeps a ctrl from the BIO for good. */
    void ignore(int command) {
        hold = new Hold(command, 0);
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
            MemorySegment callback = Stubs.CALLBACK;
            tap = new Tap(link);
            link.remains().tap = tap;
            link.refresh();
            BIO_set_callback_arg(link.pointer(), tap.key);
            BIO_set_callback_ex(link.pointer(), callback);
        }
        return tap;
    }

    private static void removeIfIdle(Link link) {
        Tap tap = link.remains().tap;
        if (tap != null
                && tap.listener == null
                && tap.infoListener == null
                && tap.gate == null
                && tap.hold == null
                && tap.zeroWriteGuards == 0) {
            tap.remove(link.pointer());
            link.remains().tap = null;
            link.refresh();
        }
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
        Operation operation = operation(oper & ~BIO_CB_RETURN());
        if (tap == null || operation == null) {
            return result;
        }
        if (operation == Operation.CTRL) {
            if (tap.hold != null && tap.hold.command == command && !finished) {
                return tap.hold.answer;
            }
            tap.tell(new BioEvent(operation, finished, MemorySegment.NULL, command, argument, finished ? result : 0));
            return result;
        }
        long count = finished && result > 0 ? processed.get(JAVA_LONG, 0) : result;
        long visible = finished ? Math.max(count, 0) : operation == Operation.WRITE ? length : 0;
        try (Arena scope = Arena.ofConfined()) {
            MemorySegment view = data.reinterpret(visible, scope, null).asReadOnly();
            return tap.pass(bio, new BioEvent(operation, finished, view, 0, length, finished ? count : 0), result);
        }
    }

    @Upcall
    private static int info(MemorySegment bio, int state, int result) throws IOException {
        Tap tap = find(bio);
        if (tap != null && tap.infoListener != null) {
            tap.infoListener.on(state, result);
        }
        return result;
    }

    private long pass(MemorySegment bio, BioEvent event, int result) throws IOException {
        Link owner = link.get();
        Attempt attempt = owner == null ? null : owner.attempt();
        boolean writing = event.operation() == Operation.WRITE || event.operation() == Operation.PUTS;
        if (retryFlagged && !event.finished()) {
            retryFlagged = false;
            Retries.clear(bio);
        }
        try {
            boolean resumes = attempt == null || event.finished() || attempt.resume();
            if (resumes && admits(event, attempt == null ? null : owner)) {
                return zeroWriteGuards > 0 && writing && result == 0 ? -1 : result;
            }
        } catch (Throwable t) {
            if (attempt == null) {
                throw t;
            }
            Upcalls.caught(t);
            // The bytes have moved, and the filters above must know.
            if (event.finished() && result > 0) {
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

    private boolean admits(BioEvent event, @Nullable Link driven) throws IOException {
        if (!event.finished()) {
            tell(event);
            return gate == null || gate.before(event, driven);
        }
        try {
            return gate == null || gate.after(event, driven);
        } finally {
            tell(event);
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

    private static @Nullable Operation operation(int oper) {
        if (oper == BIO_CB_READ()) {
            return Operation.READ;
        } else if (oper == BIO_CB_WRITE()) {
            return Operation.WRITE;
        } else if (oper == BIO_CB_GETS()) {
            return Operation.GETS;
        } else if (oper == BIO_CB_PUTS()) {
            return Operation.PUTS;
        }
        return oper == BIO_CB_CTRL() ? Operation.CTRL : null;
    }

    private static MemorySegment stub(String method, FunctionDescriptor descriptor, Object onFailure) {
        return Upcalls.stub(MethodHandles.lookup(), method, descriptor, onFailure);
    }

    private static final class Stubs {
        static final MemorySegment CALLBACK = stub("callback", BIO_callback_fn_ex.descriptor(), -1L);
        static final MemorySegment INFO = stub("info", BIO_info_cb.descriptor(), 0);
    }
}
