package org.libcrypto4j.internal.bio.end;

import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_get_shutdown;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;
import static org.libcrypto4j.bindings.bio_h.BIO_set_tcp_ndelay;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Errno;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.NativeIo;
import org.libcrypto4j.internal.bio.SocketEnd;
import org.libcrypto4j.internal.bio.handler.BufferedTransport;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;
import org.libcrypto4j.internal.bio.handler.NativeMethods;
import org.libcrypto4j.internal.bio.handler.OwnEnd;

/**
 * Stands in for one of OpenSSL's BIOs on a descriptor, which still owns that and answers every command. The reads and
 * writes are ours, because OpenSSL's wait in C or need the descriptor's shared mode changed, and forget a failure.
 */
public sealed class DescriptorEnd extends BufferedTransport implements OwnEnd, SocketEnd permits ConnectEnd {
    /** Not in the public headers. */
    private static final int BIO_CTRL_SET_KTLS = 72;

    /** What a pipe that polls as writable is sure to take. */
    private static final int PIPE_BUF = Libc.LINUX ? 4096 : 512;

    private static final Map<Integer, MemorySegment> METHODS = new ConcurrentHashMap<>();

    final Bio original;
    final Descriptor descriptor;
    volatile boolean closeFlag;
    private final MemorySegment pointer;
    private final String name;

    /** Null unless it is a socket. */
    private @Nullable SocketFailure socket;

    /** Whether it is a file, which is always ready. */
    private boolean seekable;

    /** Whether the kernel frames TLS records, which only OpenSSL's own reads and writes know how to ask for. */
    private boolean kernelTls;

    private volatile boolean lingers;

    /**
     * Takes over {@code pointer}, a BIO on {@code number}.
     *
     * @param isNew whether we have just made the descriptor
     */
    public DescriptorEnd(MemorySegment pointer, int number, boolean isNew) {
        this.pointer = pointer;
        original = Bio.adopt(pointer);
        name = original.name();
        closeFlag = BIO_get_shutdown(pointer) != 0;
        descriptor = new Descriptor(number, false);
        if (number >= 0) {
            examine(isNew);
        }
    }

    /** A BIO for {@link CheckedKinds#install} with this end, of the same name and type as the original. */
    public final MemorySegment newBio() {
        try {
            return Link.newBio(METHODS.computeIfAbsent(original.type(), type -> NativeMethods.newMethod(name, type)));
        } catch (Throwable t) {
            close();
            throw t;
        }
    }

    public final Descriptor descriptor() {
        return descriptor;
    }

    @Override
    public final MemorySegment original() {
        return pointer;
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        if (kernelTls) {
            return throughOriginal(Mode.READ, destination);
        }
        int number = descriptor.number();
        long result;
        if (socket != null) {
            result = socket.record(() -> Libc.receive(number, destination, 0), true);
        } else if (seekable || descriptor.isReady(Libc.POLLIN)) {
            result = Libc.read(number, destination);
        } else {
            return 0;
        }
        // A close shuts the socket down, which reads as an end.
        descriptor.requireLive();
        return result == 0 ? -1 : count(Mode.READ, result);
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        if (kernelTls) {
            return throughOriginal(Mode.WRITE, source);
        }
        int number = descriptor.number();
        if (socket != null) {
            long result = socket.record(() -> Libc.send(number, source), false);
            if (result < 0) {
                descriptor.requireLive();
            }
            return count(Mode.WRITE, result);
        } else if (seekable) {
            return count(Mode.WRITE, Libc.write(number, source));
        }
        long total = 0;
        while (total < source.byteSize() && descriptor.isReady(Libc.POLLOUT)) {
            long result = Libc.write(number, source.asSlice(total, Math.min(PIPE_BUF, source.byteSize() - total)));
            if (result <= 0) {
                return total > 0 ? (int) total : count(Mode.WRITE, result);
            }
            total += result;
        }
        return (int) total;
    }

    @Override
    public long ctrl(int command, long argument, MemorySegment data) throws IOException {
        // The kernel would encrypt the backlog a second time.
        if (command == BIO_CTRL_SET_KTLS && backlog() > 0) {
            return 0;
        }
        long result = BIO_ctrl(pointer, command, argument, data);
        kernelTls |= command == BIO_CTRL_SET_KTLS && result > 0;
        if (command == bio_h.BIO_C_SET_FD()) {
            descriptor.setNumber((int) BIO_ctrl(pointer, BIO_C_GET_FD(), 0, MemorySegment.NULL));
            closeFlag = argument != 0;
            examine(false);
        }
        return result;
    }

    @Override
    public final boolean takesUnaskedOutput() {
        return descriptor.number() < 0 || Libc.appendsOrStreams(descriptor.number());
    }

    @Override
    public void setCloseFlag(boolean close) {
        closeFlag = close;
    }

    @Override
    public final void close() {
        if (lingers && closeFlag && Libc.shutdown(descriptor.number(), Libc.SHUT_WR) == 0) {
            Thread.ofVirtual().name("libcrypto4j-linger").start(this::linger);
        } else {
            free();
        }
    }

    @Override
    public final void sendAtOnce() {
        if (socket != null) {
            // It fails harmlessly if the socket is not TCP.
            Call.run(_ -> BIO_set_tcp_ndelay(descriptor.number(), 1));
        }
    }

    @Override
    public final int remotePort() {
        try {
            return socket == null
                    ? 0
                    : Call.get(call ->
                            Addresses.ofSocket(call, descriptor.number(), true).getPort());
        } catch (IOException notTcp) {
            return 0;
        }
    }

    @Override
    public final void lingerOnClose() {
        lingers = socket != null;
    }

    @Override
    public final boolean lingers() {
        return lingers && closeFlag;
    }

    @Override
    public final boolean isNonBlockingInC() {
        return descriptor.number() >= 0 && Libc.isNonBlocking(descriptor.number());
    }

    private void linger() {
        Deadline deadline = Deadline.after(LINGER);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment waste = arena.allocate(PIPE_BUF);
            for (long result = 1; deadline.remainingNanos() > 0 && (result > 0 || Libc.isRetry(result)); ) {
                Poller.park(descriptor.number(), Libc.POLLIN, deadline);
                result = Libc.receive(descriptor.number(), waste, 0);
            }
        } finally {
            free();
        }
    }

    void free() {
        if (socket != null) {
            socket.leave(closeFlag);
        }
        BIO_set_shutdown(pointer, closeFlag ? 1 : 0);
        Link.of(original).discard();
    }

    @Override
    protected final BioHandler handler() {
        return this;
    }

    @Override
    protected final boolean keepsWrites(boolean filtered) {
        return !kernelTls && super.keepsWrites(filtered);
    }

    @Override
    public final boolean blocks() {
        return descriptor.isBlocking();
    }

    @Override
    public final Deadline deadline(RetryReason reason) {
        return descriptor.deadline();
    }

    @Override
    public void await(RetryReason reason, Deadline deadline) throws IOException {
        descriptor.await(reason, deadline);
    }

    @Override
    public final void awaitEither(Deadline deadline) throws IOException {
        descriptor.await(Libc.POLLIN | Libc.POLLOUT, deadline);
    }

    @Override
    public final void abort() {
        descriptor.abort(closeFlag && socket != null && !lingers);
    }

    final void examine(boolean isNew) {
        int number = descriptor.number();
        if (socket != null) {
            socket.leave(false);
        }
        socket = isNew || Libc.isSocket(number) ? SocketFailure.join(number, isNew) : null;
        seekable = socket == null && Libc.isSeekable(number);
    }

    private int count(Mode mode, long result) throws OpenSslException {
        if (result < 0 && !Libc.isRetry(result)) {
            throw new OpenSslException(
                    "Cannot " + mode.verb() + " " + name + ": " + Errno.describe((int) -result), List.of());
        }
        return (int) Math.max(result, 0);
    }

    private int throughOriginal(Mode mode, MemorySegment data) throws IOException {
        int length = (int) data.byteSize();
        long result = Objects.requireNonNull(socket)
                .record(
                        () -> descriptor.withoutBlocking(() -> NativeIo.transferOrErrno(mode, pointer, data, length)),
                        !mode.writes());
        descriptor.requireLive();
        return result == 0 ? -1 : count(mode, result);
    }
}
