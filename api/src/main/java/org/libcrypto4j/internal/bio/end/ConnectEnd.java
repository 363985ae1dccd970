package org.libcrypto4j.internal.bio.end;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_C_SET_NBIO;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_get_data;
import static org.libcrypto4j.bindings.bio_h.BIO_meth_get_destroy;
import static org.libcrypto4j.bindings.bio_h.BIO_s_connect;
import static org.libcrypto4j.bindings.bio_h.BIO_set_data;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.BIO_meth_set_destroy$destroy;
import org.libcrypto4j.bio.BioInfoListener;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Retries;

/** Stands in for {@code BIO_s_connect}. OpenSSL connects, a step at a time, to each address that a look-up gave. */
public final class ConnectEnd extends DescriptorEnd {
    /** Another thread's step may replace the socket that one is waiting for. */
    private static final Duration GLANCE = Duration.ofMillis(100);

    private final InetSocketAddress address;
    private volatile boolean connected;
    private boolean inProgress;

    /** Null where OpenSSL needs no name looked up, or has been given one by foreign code. */
    private volatile @Nullable NameLookup lookup;

    private @Nullable Iterator<String> targets;

    /** Kept, because OpenSSL would take a second try at a failed connection for a success. */
    private @Nullable List<OpenSslError> failure;

    /** OpenSSL frees its state only if it also closes the socket. To keep that open, this BIO is given the state. */
    private MemorySegment heir = MemorySegment.NULL;

    private ConnectEnd(InetSocketAddress address) {
        super(Link.newBio(BIO_s_connect()), -1, true);
        this.address = address;
        lookup = address.isUnresolved() ? new NameLookup(address) : null;
    }

    public static ConnectEnd to(InetSocketAddress address) {
        String target = Addresses.text(address);
        ConnectEnd end = new ConnectEnd(address);
        try {
            Call.run(call -> end.aimAt(call, target));
            return end;
        } catch (Throwable t) {
            end.close();
            throw t;
        }
    }

    public InetSocketAddress address() {
        return address;
    }

    /** False if it would block. */
    public boolean connect(Link link, Deadline limit) throws IOException {
        if (connected) {
            return true;
        }
        NameLookup name = lookup;
        List<String> found = name == null
                ? null
                : name.await(descriptor, descriptor.deadline().earlier(limit), link);
        return Driver.repeat(link, "reach " + address + " by", limit, () -> step(link, found)) > 0;
    }

    @Override
    public boolean prepare(Link link, Deadline limit) throws IOException {
        return connect(link, limit);
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        return connectForForeignCode() ? super.read(destination) : 0;
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        return connectForForeignCode() ? super.write(source) : 0;
    }

    @Override
    public long ctrl(int command, long argument, MemorySegment data) throws IOException {
        if (command == BIO_C_DO_STATE_MACHINE()) {
            return connected ? 1 : advance(descriptor.isBlocking());
        } else if (command == BIO_C_SET_NBIO()) {
            descriptor.setBlocking(argument == 0);
        } else if (command == BIO_C_SET_CONNECT()) {
            lookup = null;
        } else if (command == BIO_CTRL_RESET()) {
            connected = false;
            inProgress = false;
            descriptor.setNumber(-1);
        }
        return super.ctrl(command, argument, data);
    }

    @Override
    public boolean setInfoListener(@Nullable BioInfoListener listener) throws IOException {
        return original.setInfoListener(listener);
    }

    @Override
    public void checkReset() {
        throw new UnsupportedOperationException("A ConnectBio connects once: duplicate it to connect again");
    }

    @Override
    public void await(RetryReason reason, Deadline deadline) throws IOException {
        super.await(reason, connected ? deadline : deadline.earlier(Deadline.after(GLANCE)));
    }

    @Override
    public void setCloseFlag(boolean close) {
        if (!close && heir.address() == 0) {
            heir = Link.newBio(BIO_s_connect());
        }
        super.setCloseFlag(close);
    }

    @Override
    void free() {
        if (!closeFlag && heir.address() != 0) {
            BIO_meth_set_destroy$destroy.invoke(BIO_meth_get_destroy(BIO_s_connect()), heir);
            BIO_set_data(heir, BIO_get_data(original()));
        }
        // Last, since the original still reads the state that the heir frees.
        super.free();
        BIO_free(heir);
    }

    private void aimAt(Call call, String target) {
        call.require(BIO_ctrl(original(), BIO_C_SET_CONNECT(), 0, call.string(target)), "set the address " + target);
    }

    private long step(Link link, @Nullable List<String> found) throws OpenSslException {
        if (targets == null && found != null && descriptor.number() < 0) {
            targets = found.iterator();
            Call.run(this::aimAtNext);
        }
        // OpenSSL would spin until the connection is made.
        while (failure == null && !connected && (!inProgress || descriptor.isReady(Libc.POLLOUT))) {
            Call.run(call -> {
                advance(false);
                if (!connected && !inProgress) {
                    // Set first, in case draining throws what a listener threw.
                    failure = List.of();
                    failure = call.drainErrors();
                    if (targets != null && targets.hasNext()) {
                        aimAtNext(call);
                    }
                }
            });
        }
        if (failure != null) {
            throw ErrorQueue.failure("connect to " + address, failure);
        }
        link.setRetry(connected ? RetryReason.NONE : RetryReason.CONNECT);
        return connected ? 1 : 0;
    }

    private void aimAtNext(Call call) {
        BIO_ctrl(original(), BIO_CTRL_RESET(), 0, MemorySegment.NULL);
        descriptor.setNumber(-1);
        aimAt(call, Objects.requireNonNull(targets).next());
        failure = null;
    }

    private long advance(boolean blocking) {
        MemorySegment bio = original();
        BIO_ctrl(bio, BIO_C_SET_NBIO(), blocking ? 0 : 1, MemorySegment.NULL);
        long result = BIO_ctrl(bio, BIO_C_DO_STATE_MACHINE(), 0, MemorySegment.NULL);
        inProgress = result <= 0 && Retries.of(bio) != RetryReason.NONE;
        descriptor.setNumber((int) BIO_ctrl(bio, BIO_C_GET_FD(), 0, MemorySegment.NULL));
        descriptor.setBlocking(descriptor.isBlocking());
        if (result > 0) {
            Retries.clear(bio);
            examine(true);
            connected = true;
        }
        return result;
    }

    // Our own calls have prepared. Foreign code connects as it would in C, and finds the reasons in its error queue.
    private boolean connectForForeignCode() throws OpenSslException {
        if (!connected && (failure != null || (advance(descriptor.isBlocking()) <= 0 && !inProgress))) {
            throw ErrorQueue.failure("connect to " + address, failure == null ? List.of() : failure);
        }
        return connected;
    }
}
