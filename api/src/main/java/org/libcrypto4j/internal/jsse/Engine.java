package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.Upcalls;

/**
 * The states of an {@code SSLEngine}. One lock guards them and the {@link Wire}, except that a delegated task has the
 * wire to itself and holds no lock, so that a manager which blocks holds up no close.
 */
final class Engine extends ConfiguredEngine {
    private enum Task {
        NONE,
        WAITING,
        HANDED_OUT,
        RUNNING
    }

    @FunctionalInterface
    interface Use<T> {
        T of(Wire wire) throws IOException;
    }

    /** What the managers are shown in this engine's place. */
    final @Nullable SSLSocket socket;

    private final ReentrantLock lock = new ReentrantLock();
    private final Backlog backlog = new Backlog();

    /** For the calls that take one buffer. */
    private final ByteBuffer[] single = new ByteBuffer[1];

    private volatile @Nullable Handshake handshake;
    private volatile Session session = new Session();
    private volatile boolean established;
    private volatile boolean ended;
    private volatile @Nullable Throwable failure;

    /** Null before the start and after the end. */
    private @Nullable Wire wire;

    private Task task = Task.NONE;
    private int overhead;
    private boolean inboundClosed;
    private boolean outboundClosed;
    private boolean owesFinished;

    /** Output waits for the rest of a message from the peer. */
    private boolean stalled;

    /** Thrown once the alert has left. */
    private @Nullable Throwable untold;

    Engine(Settings settings, @Nullable SSLSocket socket) {
        super(settings);
        this.socket = socket;
    }

    @Override
    public SSLEngineResult wrap(ByteBuffer source, ByteBuffer target) throws SSLException {
        lock();
        try {
            single[0] = source;
            return seal(single, 0, 1, target);
        } finally {
            Arrays.fill(single, null);
            unlock();
        }
    }

    @Override
    public SSLEngineResult wrap(ByteBuffer[] sources, int offset, int count, ByteBuffer target) throws SSLException {
        lock();
        try {
            return seal(sources, offset, count, target);
        } finally {
            unlock();
        }
    }

    @Override
    public SSLEngineResult unwrap(ByteBuffer source, ByteBuffer target) throws SSLException {
        lock();
        try {
            single[0] = target;
            return open(source, single, 0, 1);
        } finally {
            Arrays.fill(single, null);
            unlock();
        }
    }

    @Override
    public SSLEngineResult unwrap(ByteBuffer source, ByteBuffer[] targets, int offset, int count) throws SSLException {
        lock();
        try {
            return open(source, targets, offset, count);
        } finally {
            unlock();
        }
    }

    private SSLEngineResult seal(ByteBuffer[] sources, int offset, int count, ByteBuffer target) throws SSLException {
        int room = Buffers.measure(target, true);
        int size = Math.min(Records.LONGEST_CONTENT, Buffers.measure(sources, offset, count, false));
        startOnce();
        int consumed = 0;
        int produced = 0;
        if (backlog.isEmpty() && (owesFinished || outboundClosed || !established)) {
            tell();
        } else if (room < Records.LONGEST) {
            return new SSLEngineResult(Status.BUFFER_OVERFLOW, status(), 0, 0);
        } else if (!backlog.isEmpty()) {
            produced = backlog.moveTo(target);
        } else if (size > 0) {
            Wire open = Objects.requireNonNull(wire);
            try {
                consumed = open.write(sources, offset, size, backlog);
                if (consumed == 0 && inboundClosed) {
                    throw new SSLException(
                            "The input was closed in the middle of a message, for which output must wait");
                }
                produced = open.emit(target, backlog);
            } catch (Throwable t) {
                throw failNow(t);
            }
            stalled = consumed == 0;
        }
        return result(outboundIsDone(), consumed, produced);
    }

    private SSLEngineResult open(ByteBuffer source, ByteBuffer[] targets, int offset, int count) throws SSLException {
        int available = Buffers.measure(source, false);
        int room = Buffers.measure(targets, offset, count, true);
        startOnce();
        if (backlog.isEmpty()) {
            tell();
        }
        if (inboundClosed || (!established && status() != HandshakeStatus.NEED_UNWRAP)) {
            return new SSLEngineResult(inboundIsDone() ? Status.CLOSED : Status.OK, status(), 0, 0);
        } else if (available < Records.HEADER) {
            return new SSLEngineResult(Status.BUFFER_UNDERFLOW, status(), 0, 0);
        }

        if (!Records.isHeader(source, source.position())) {
            throw refuseHeader(source);
        }
        int type = Records.type(source, source.position());
        int length = Records.length(source, source.position());
        int content = established && type == Records.APPLICATION_DATA
                ? Math.clamp(length - overhead, 0, Records.LONGEST_CONTENT)
                : 0;
        if (room < content || available < length) {
            return new SSLEngineResult(
                    room < content ? Status.BUFFER_OVERFLOW : Status.BUFFER_UNDERFLOW, status(), 0, 0);
        }
        int produced = 0;
        try {
            Wire open = Objects.requireNonNull(wire);
            open.feed(source, length);
            stalled = false;
            if (established) {
                produced = open.read(targets, offset, content, backlog);
            } else if (current().isTask(type)) {
                task = Task.WAITING;
            } else {
                take(current().step());
            }
            if (produced == Wire.ENDED) {
                peerHasClosed();
            }
        } catch (Throwable t) {
            throw failNow(t);
        }
        if (backlog.isEmpty()) {
            tell();
        }
        return result(inboundIsDone(), length, Math.max(0, produced));
    }

    /** OpenSSL is shown the header too, for the alert that it has for it. */
    private RuntimeException refuseHeader(ByteBuffer source) {
        Throwable cause = null;
        try {
            Wire open = Objects.requireNonNull(wire);
            open.feed(source.duplicate(), Records.HEADER);
            open.read(single, 0, 0, backlog);
        } catch (IOException | RuntimeException e) {
            cause = e;
        }
        return failNow(new SSLException(
                established ? "Unrecognized record header" : "Unrecognized SSL message, plaintext connection?", cause));
    }

    @Override
    public void beginHandshake() throws SSLException {
        lock();
        try {
            startOnce();
            if (inboundClosed || outboundClosed) {
                tell();
                throw closed();
            } else if (established && !owesFinished) {
                Wire open = Objects.requireNonNull(wire);
                if (Version.of(open.ssl) != Version.TLS_1_3) {
                    throw new SSLHandshakeException("TLS 1.2 renegotiation is not supported");
                }
                open.updateKeys(backlog);
                owesFinished = true;
            }
        } catch (OpenSslException e) {
            throw failNow(e);
        } finally {
            unlock();
        }
    }

    private void startOnce() {
        if (handshake != null || ended) {
            return;
        }
        settings.requireRole();
        try {
            Handshake made = new Handshake(this, settings.copy());
            handshake = made;
            wire = made.wire;
            take(made.start());
        } catch (Throwable t) {
            fail(t);
        }
        tell();
    }

    @Override
    public @Nullable Runnable getDelegatedTask() {
        lock();
        try {
            if (task != Task.WAITING) {
                return null;
            }
            task = Task.HANDED_OUT;
            return this::runTask;
        } finally {
            unlock();
        }
    }

    private void runTask() {
        lock();
        try {
            if (task != Task.HANDED_OUT) {
                return;
            }
            task = Task.RUNNING;
        } finally {
            unlock();
        }
        Handshake.Outcome outcome = current().stepAsTask();
        lock();
        try {
            task = Task.NONE;
            if (ended) {
                current().session.invalidate();
                end();
            } else {
                take(outcome);
            }
        } finally {
            unlock();
        }
    }

    private void take(Handshake.Outcome outcome) {
        backlog.add(outcome.output);
        if (outcome.failure != null) {
            fail(outcome.failure);
        } else if (outcome.complete) {
            session = current().session;
            overhead = Records.leastOverhead(session.suite);
            established = true;
            owesFinished = true;
        }
    }

    @Override
    public void closeOutbound() {
        lock();
        try {
            if (outboundClosed) {
                return;
            } else if (established) {
                Objects.requireNonNull(wire).sendCloseNotify(backlog);
                outboundClosed = true;
            } else if (handshake != null) {
                backlog.add(ByteBuffer.wrap(Records.cancellation()));
            }
            if (inboundClosed || !established) {
                end();
            }
        } finally {
            unlock();
        }
    }

    @Override
    public void closeInbound() throws SSLException {
        lock();
        try {
            if (inboundClosed) {
                tell();
                return;
            }
            inboundClosed = true;
            if (outboundClosed || !established) {
                end();
            }
            if (handshake != null) {
                throw new SSLException("closing inbound before receiving peer's close_notify");
            }
        } finally {
            unlock();
        }
    }

    /** Before TLS 1.3 a connection cannot be half closed. */
    private void peerHasClosed() {
        inboundClosed = true;
        if (Version.ofSuite(session.suite) != Version.TLS_1_3) {
            closeOutbound();
        }
        if (outboundClosed) {
            end();
        }
    }

    /** Ends it without a word to the peer, for a socket whose transport is gone. */
    void abandon() {
        lock();
        try {
            end();
        } finally {
            unlock();
        }
    }

    /** What has ended it, if that was no close. */
    @Nullable
    Throwable failure() {
        return failure;
    }

    private void fail(Throwable cause) {
        failure = Failures.translate(cause, !established);
        untold = failure;
        owesFinished = false;
        if (handshake != null) {
            current().session.invalidate();
        }
        if (wire != null) {
            wire.drain(backlog);
        }
        end();
    }

    /** For a failure that must not wait for the alert: a reader could take the pause for an end. */
    private RuntimeException failNow(Throwable cause) {
        fail(cause);
        tell();
        throw new AssertionError(cause);
    }

    private void tell() {
        Throwable due = untold;
        if (due != null) {
            untold = null;
            throw Upcalls.rethrow(due);
        }
    }

    /** A running task comes back here. */
    private void end() {
        ended = true;
        inboundClosed = true;
        outboundClosed = true;
        if (task != Task.RUNNING) {
            task = Task.NONE;
            if (wire != null) {
                wire.close();
                wire = null;
            }
        }
    }

    <T> T whileOpen(Use<T> use) throws IOException {
        lock();
        try {
            if (!established || wire == null) {
                throw new IllegalStateException(
                        "This session's connection " + (ended ? "has ended" : "is not established"));
            }
            return use.of(wire);
        } finally {
            unlock();
        }
    }

    /** Throws unless the settings of this moment would have accepted the handshake. */
    void requireAsNegotiated() throws SSLException {
        lock();
        try {
            if (ended) {
                throw closed();
            }
            current().reconfirm(settings.copy());
        } finally {
            unlock();
        }
    }

    private static SSLException closed() {
        return new SSLException("Cannot begin a handshake: the connection is broken or closed");
    }

    private SSLEngineResult result(boolean closed, int consumed, int produced) {
        boolean finished = owesFinished && backlog.isEmpty();
        owesFinished &= !finished;
        return new SSLEngineResult(
                closed ? Status.CLOSED : Status.OK, finished ? HandshakeStatus.FINISHED : status(), consumed, produced);
    }

    private HandshakeStatus status() {
        if (!backlog.isEmpty() || owesFinished || untold != null) {
            return HandshakeStatus.NEED_WRAP;
        } else if (inboundClosed || handshake == null || (established && !stalled)) {
            return HandshakeStatus.NOT_HANDSHAKING;
        }
        return task == Task.NONE ? HandshakeStatus.NEED_UNWRAP : HandshakeStatus.NEED_TASK;
    }

    private boolean inboundIsDone() {
        return inboundClosed && untold == null;
    }

    private boolean outboundIsDone() {
        return outboundClosed && backlog.isEmpty() && untold == null;
    }

    @Override
    public HandshakeStatus getHandshakeStatus() {
        return locked(this::status);
    }

    @Override
    public boolean isInboundDone() {
        return locked(this::inboundIsDone);
    }

    @Override
    public boolean isOutboundDone() {
        return locked(this::outboundIsDone);
    }

    @Override
    public SSLSession getSession() {
        return session;
    }

    @Override
    public @Nullable SSLSession getHandshakeSession() {
        return isHandshaking() ? current().session : null;
    }

    @Override
    public @Nullable String getApplicationProtocol() {
        return established ? current().applicationProtocol : null;
    }

    @Override
    public @Nullable String getHandshakeApplicationProtocol() {
        return isHandshaking() ? current().applicationProtocol : null;
    }

    @Override
    boolean hasStarted() {
        return handshake != null;
    }

    @Override
    public String toString() {
        return "SSLEngine[hostname=" + getPeerHost() + ", port=" + getPeerPort() + ", " + session + "]";
    }

    private boolean isHandshaking() {
        return handshake != null && !established && !ended;
    }

    private Handshake current() {
        return Objects.requireNonNull(handshake);
    }

    private <T> T locked(Supplier<T> reader) {
        StackRoom.requireForLocking();
        lock.lock();
        try {
            return reader.get();
        } finally {
            unlock();
        }
    }

    /** A stack that is too short overflows here, before anything has changed. */
    private void lock() {
        StackRoom.require();
        lock.lock();
    }

    /** The native state is freed when this object is unreachable, which must not be during a call. */
    private void unlock() {
        try {
            lock.unlock();
        } finally {
            Reference.reachabilityFence(this);
        }
    }
}
