package org.libcrypto4j.internal.jsse;

import static org.libcrypto4j.bindings.ssl_h.SSL_OP_IGNORE_UNEXPECTED_EOF;

import java.io.EOFException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.Deadline;

/**
 * Runs an engine over a blocking socket. One thread may read while another writes; a reader waits for a writer only
 * briefly, at an end without close_notify.
 */
final class Pump {
    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    /** Large writes leave in fewer system calls. */
    private static final int MOST_RECORDS_A_WRITE = 4;

    private static final Duration FOR_A_FAILING_WRITE = Duration.ofMillis(500);

    private final Engine engine;
    private final Socket transport;
    private final RecordInput input;
    private final Runnable onHandshake;

    /** Apart from {@link #reading}, or a writer that waits for a reader's handshake would wait for its read as well. */
    private final ReentrantLock handshaking = new ReentrantLock();

    // A handshake holds the first throughout.
    private final ReentrantLock reading = new ReentrantLock();
    private final ReentrantLock writing = new ReentrantLock();

    private final ByteBuffer content =
            ByteBuffer.allocate(Records.LONGEST_CONTENT).limit(0);
    private ByteBuffer output = ByteBuffer.allocate(Records.LONGEST);

    private volatile boolean established;
    private volatile boolean wroteLast;
    private volatile boolean heardSinceHandshake;
    private volatile boolean readFailed;
    private volatile boolean metEnd;
    private volatile @Nullable SSLException failure;

    /** Part of a record may have left, so nothing can follow it. */
    private volatile @Nullable IOException writeFailure;

    Pump(Engine engine, Socket transport, RecordInput input, Runnable onHandshake) {
        this.engine = engine;
        this.transport = transport;
        this.input = input;
        this.onHandshake = onHandshake;
    }

    boolean isEstablished() {
        return established;
    }

    boolean isHandshakingHere() {
        return !established && handshaking.isHeldByCurrentThread();
    }

    /** After a timeout it goes on where it was. */
    void handshake() throws IOException {
        if (established) {
            return;
        } else if (handshaking.isHeldByCurrentThread()) {
            throw new SSLException("A socket cannot be used from its own handshake");
        }
        handshaking.lock();
        try {
            requireUnbroken();
            if (established) {
                return;
            }
            reading.lock();
            try {
                negotiate();
                established = true;
            } finally {
                reading.unlock();
            }
        } catch (SSLException e) {
            throw broken(e);
        } finally {
            handshaking.unlock();
        }
        onHandshake.run();
    }

    private void negotiate() throws IOException {
        Environment environment = engine.settings.environment;
        // The JDK's sockets have no such limit, and a TlsContext has.
        Deadline deadline = environment.managers != null
                ? Deadline.NEVER
                : Deadline.after(environment.side(true).policy().handshakeTimeout());
        if (!engine.hasStarted()) {
            engine.beginHandshake();
        }
        for (HandshakeStatus status; (status = engine.getHandshakeStatus()) != HandshakeStatus.NOT_HANDSHAKING; ) {
            if (status == HandshakeStatus.NEED_WRAP) {
                flushHandshake();
            } else if (status == HandshakeStatus.NEED_TASK) {
                Optional.ofNullable(engine.getDelegatedTask()).ifPresent(Runnable::run);
            } else if (input.fill(deadline)) {
                engine.unwrap(input.buffer, NOTHING);
            } else {
                throw new SSLHandshakeException(
                        "Remote host terminated the handshake", new EOFException("SSL peer shut down incorrectly"));
            }
        }
        if (engine.getApplicationProtocol() == null) {
            throw new SocketException("Socket is closed");
        }
    }

    private void flushHandshake() throws IOException {
        try {
            flush();
        } catch (SocketException unsent) {
            // If that was an alert, its reason matters more than the peer's absence.
            engine.wrap(NOTHING, ByteBuffer.allocate(Records.LONGEST));
            throw unsent;
        }
    }

    int read(byte[] bytes, int offset, int length) throws IOException {
        handshake();
        reading.lock();
        try {
            ByteBuffer target = ByteBuffer.wrap(bytes, offset, length);
            while (length > 0 && target.position() == offset) {
                if (content.hasRemaining()) {
                    int count = Math.min(length, content.remaining());
                    content.get(bytes, offset, count);
                    return count;
                } else if (!receive(target)) {
                    return -1;
                }
            }
            return target.position() - offset;
        } finally {
            reading.unlock();
            sendReplies();
        }
    }

    /** One record, into {@code target} if it fits, or else into the content, which is empty. False at the end. */
    private boolean receive(ByteBuffer target) throws IOException {
        requireUnbroken();
        try {
            if (engine.isInboundDone()) {
                Throwable cause = engine.failure();
                if (cause != null) {
                    throw failedBefore(cause);
                }
                return false;
            } else if (!input.fill(Deadline.NEVER)) {
                return acceptEnd();
            }
            heardSinceHandshake = true;
            SSLEngineResult result = engine.unwrap(input.buffer, target);
            if (result.getStatus() == Status.BUFFER_OVERFLOW) {
                try {
                    result = engine.unwrap(input.buffer, content.clear());
                } finally {
                    content.flip();
                }
            }
            if (result.bytesProduced() > 0) {
                wroteLast = false;
            } else {
                sendReplies();
            }
            return true;
        } catch (SSLException e) {
            throw broken(e);
        } catch (SocketException e) {
            readFailed = true;
            throw e;
        }
    }

    /** The transport has ended without close_notify. Many peers do that, and the JDK's sockets let them. */
    private boolean acceptEnd() throws SSLException {
        Environment environment = engine.settings.environment;
        boolean allowed = environment.managers != null
                ? !Boolean.getBoolean("com.sun.net.ssl.requireCloseNotify")
                : (environment.capabilities.options & SSL_OP_IGNORE_UNEXPECTED_EOF()) != 0;
        // The system tells of a reset once, to a read or a write, and calls it an end from then on.
        if (!allowed || input.buffer.hasRemaining() || readFailed || hasWriteFailed()) {
            throw new SSLException(
                    "The connection ended without close_notify, so data may be missing", new EOFException());
        }
        return false;
    }

    /** A write that has met a reset is about to say so. One that stays has met a peer that still reads. */
    private boolean hasWriteFailed() {
        if (!metEnd) {
            metEnd = true;
            awaitWriter(Deadline.after(FOR_A_FAILING_WRITE));
        }
        return writeFailure != null;
    }

    /** An interrupt is kept for later: to give up would be to take a reset for an end. */
    private void awaitWriter(Deadline deadline) {
        boolean interrupted = false;
        do {
            interrupted |= Thread.interrupted();
            try {
                deadline.acquire(writing);
                writing.unlock();
                break;
            } catch (InterruptedIOException _) {
                // The deadline tells a timeout from an interrupt.
            }
        } while (deadline.remainingNanos() > 0);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    int available() {
        if (!established || !reading.tryLock()) {
            return 0;
        }
        try {
            // What was read ahead no longer shows on the transport.
            while (!content.hasRemaining() && input.hasContent() && receive(NOTHING)) {
                // A ticket has no content.
            }
            return content.remaining();
        } catch (IOException _) {
            // The next read tells of it. A buffered stream asks in the middle of one, and would lose what it has.
            return 0;
        } finally {
            reading.unlock();
        }
    }

    /** Reads up to the peer's close_notify. As in the JDK, a read in another thread ends first. */
    void discardRest() throws IOException {
        if (engine.isInboundDone()) {
            // No answer is due, so nothing might end that read.
            return;
        }
        reading.lock();
        try {
            do {
                content.limit(0);
            } while (receive(NOTHING));
        } finally {
            reading.unlock();
        }
    }

    /** Leaves the transport's input to the caller for good. False if a thread is reading the transport. */
    boolean giveUpInput() {
        return input.take();
    }

    void write(byte[] bytes, int offset, int length) throws IOException {
        handshake();
        writing.lock();
        try {
            if (length > Records.LONGEST_CONTENT && output.capacity() == Records.LONGEST) {
                output = ByteBuffer.allocate(MOST_RECORDS_A_WRITE * Records.LONGEST);
            }
            wroteLast |= length > 0;
            for (ByteBuffer source = ByteBuffer.wrap(bytes, offset, length); source.hasRemaining(); ) {
                requireUnbroken();
                SSLEngineResult result = send(source);
                if (result.getStatus() == Status.CLOSED && source.hasRemaining()) {
                    throw new SocketException("Connection or outbound has been closed");
                } else if (result.getHandshakeStatus() == HandshakeStatus.NEED_UNWRAP) {
                    awaitRestOfMessage();
                }
            }
        } catch (SSLException e) {
            throw broken(e);
        } finally {
            writing.unlock();
            sendReplies();
        }
    }

    /** No content can come in the middle of such a message, so there is room for it. */
    private void awaitRestOfMessage() throws IOException {
        if (!reading.tryLock()) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
            return;
        }
        try {
            if (engine.getHandshakeStatus() == HandshakeStatus.NEED_UNWRAP && !receive(NOTHING)) {
                throw new SocketException("The peer has left in the middle of a message");
            }
        } finally {
            reading.unlock();
        }
    }

    /** Sends what the engine has of its own. */
    void flush() throws IOException {
        writing.lock();
        try {
            while (engine.getHandshakeStatus() == HandshakeStatus.NEED_WRAP) {
                send(NOTHING);
            }
        } finally {
            writing.unlock();
        }
    }

    /** Sends close_notify, unless a writer is still stuck after that long. */
    boolean closeOutput(Duration patience) throws IOException {
        try {
            Deadline.after(patience).acquire(writing);
        } catch (InterruptedIOException _) {
            return false;
        }
        try {
            engine.closeOutbound();
            flush();
            return true;
        } finally {
            writing.unlock();
        }
    }

    private SSLEngineResult send(ByteBuffer source) throws IOException {
        output.clear();
        SSLEngineResult result;
        do {
            result = engine.wrap(source, output);
        } while (result.bytesConsumed() > 0 && source.hasRemaining() && output.remaining() >= Records.LONGEST);
        if (writeFailure != null) {
            throw new SocketException("An earlier write failed: " + writeFailure.getMessage(), writeFailure);
        }
        try {
            if (output.position() > 0) {
                transport.getOutputStream().write(output.array(), 0, output.position());
            }
        } catch (IOException e) {
            writeFailure = e;
            throw e;
        }
        return result;
    }

    /** An alert, or the answer to one. If a writer has the lock, it comes here afterwards. */
    private void sendReplies() {
        if (engine.getHandshakeStatus() == HandshakeStatus.NEED_WRAP && writing.tryLock()) {
            try {
                flush();
            } catch (IOException _) {
                // What was read is good, and the next write tells of this.
            } finally {
                writing.unlock();
            }
        }
    }

    private void requireUnbroken() throws SSLException {
        SSLException earlier = failure;
        if (earlier != null) {
            throw failedBefore(earlier);
        }
    }

    private static SSLException failedBefore(Throwable cause) {
        return new SSLException("The connection has failed: " + cause.getMessage(), cause);
    }

    private SSLException broken(SSLException cause) {
        if (failure == null) {
            failure = cause;
        }
        sendReplies();
        engine.abandon();
        return cause;
    }

    boolean isBroken() {
        return failure != null;
    }

    /** Whether the peer may have output of ours still to read, which a reset would destroy. */
    boolean wroteLast() {
        return wroteLast;
    }

    /** Whether it is established, and can be closed in one direction. */
    boolean isTls13() {
        return established && Version.ofSuite(engine.getSession().getCipherSuite()) == Version.TLS_1_3;
    }

    /** Whether a TLS 1.3 server's tickets may still be on their way. */
    boolean expectsTickets() {
        return isTls13() && !heardSinceHandshake && engine.getUseClientMode();
    }
}
