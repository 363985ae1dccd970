package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_SSL;
import static org.libcrypto4j.bindings.hello_h.SSL_R_NO_SHARED_CIPHER;
import static org.libcrypto4j.bindings.hello_h.SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM;
import static org.libcrypto4j.bindings.ssl_h.SSL3_RT_MAX_PLAIN_LENGTH;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_READ;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_WRITE;
import static org.libcrypto4j.bindings.ssl_h.SSL_R_UNEXPECTED_EOF_WHILE_READING;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_error;
import static org.libcrypto4j.bindings.ssl_h.SSL_peek;
import static org.libcrypto4j.bindings.ssl_h.SSL_pending;
import static org.libcrypto4j.bindings.ssl_h.SSL_read;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Failures;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Outcome;
import org.libcrypto4j.internal.bio.Reading;
import org.libcrypto4j.internal.bio.Retries;
import org.libcrypto4j.internal.bio.SocketEnd;
import org.libcrypto4j.internal.bio.Trait;
import org.libcrypto4j.internal.ssl.Connection;
import org.libcrypto4j.internal.ssl.Rejection;

/** A {@link Connection} as a member of a chain: its handshake, and the meaning of its failures. */
final class TlsKind extends BioKind implements Gate {
    private static final String HANDSHAKE = "shake hands over";

    final Connection connection;
    final UnfinishedWrite unfinishedWrite;
    private final MemorySegment bio;
    private final Duration handshakeTimeout;

    /** Held across a handshake's waits. A second thread would take the input that the first is waiting for. */
    private final ReentrantLock handshaking = new ReentrantLock();

    private volatile @Nullable Deadline deadline;
    private boolean begun;
    private volatile boolean established;

    /** Whether the handshake's last flight has left, too. */
    private volatile boolean ready;

    /** Why TLS has failed, after which OpenSSL may answer as it does for a clean end. */
    private volatile @Nullable Throwable failure;

    /** Whether data has been written since any was read, which the peer may therefore not have seen. */
    private boolean wroteLast;

    /** Whether the BIO beneath has shown that it does not wait. */
    private boolean hasBlocked;

    /** Whether a buffer above may have counted a record for its caller, within the call that is running. */
    private boolean bufferHasCount;

    TlsKind(MemorySegment bio, Connection connection) {
        super(Trait.SESSION, Trait.PASSES_FAILURES);
        this.bio = bio;
        this.connection = connection;
        handshakeTimeout = connection.policy().handshakeTimeout();
        unfinishedWrite = new UnfinishedWrite(bio);
    }

    boolean isEstablished() {
        return established;
    }

    boolean wroteLast() {
        return wroteLast;
    }

    @Override
    public boolean before(Request request, @Nullable Link driven) throws IOException {
        // A handshake may have succeeded in C and failed a check of ours.
        if (!established && failure != null) {
            throw new OpenSslException("Cannot use TLS: its handshake failed: " + failure.getMessage(), List.of());
        }
        if (request.mode() != Mode.WRITE) {
            return true;
        }
        unfinishedWrite.requireSameStart(request);
        // If this record would block, the buffer's count would hide from its caller that it is encrypted already.
        if (bufferHasCount && driven != null) {
            bufferHasCount = false;
            Objects.requireNonNull(driven.attempt()).pause();
            return false;
        }
        return true;
    }

    // The filters above would pass over a failure, or take it for their end.
    @Override
    public boolean after(Request request, long result, @Nullable Link driven) throws IOException {
        Mode mode = request.mode();
        if (mode == Mode.WRITE) {
            unfinishedWrite.note(request, result);
        }
        if (result > 0) {
            wroteLast = mode.writes();
            bufferHasCount = wroteLast && hasBlocked && driven != null && !driven.blocks() && isUnderBuffer(driven);
        } else if (Retries.of(bio) != RetryReason.NONE) {
            hasBlocked = true;
        } else if (driven != null && !Objects.requireNonNull(driven.attempt()).startsAt(driven)) {
            Failures.requireNone(driven, mode, (int) result, ErrorQueue.drain());
        }
        return true;
    }

    @Override
    public Deadline preparationLimit() {
        return ready ? Deadline.NEVER : handshakeDeadline();
    }

    @Override
    public boolean prepare(Link link, Deadline limit) throws IOException {
        if (ready) {
            return true;
        }
        StackRoom.require();
        // The lock's holder needs the chain, so one who has that must not wait.
        if (!link.isEntered()) {
            limit.acquire(handshaking);
        } else if (!handshaking.tryLock()) {
            throw new IOException("Cannot " + HANDSHAKE + " this chain: another thread is doing so");
        }
        try {
            // Any output is by now a writer's data, which may not move until this thread reads.
            if (ready) {
                return true;
            }
            // An earlier try may have left output behind, or lost it.
            Driver.deliver(link, HANDSHAKE, limit);
            ready = Driver.repeat(link, HANDSHAKE, limit, () -> advance(link, limit) ? 1 : 0) > 0
                    && Driver.deliver(link, HANDSHAKE, limit);
            return ready;
        } finally {
            handshaking.unlock();
        }
    }

    @Override
    public long available(Link link) throws IOException {
        if (!ready || failure != null) {
            return 0;
        }
        return link.run((_, _) -> SSL_pending(connection.ssl())) > 0 || Reading.glance(link, () -> peek(link)) > 0
                ? link.run((_, _) -> SSL_pending(connection.ssl()))
                : 0;
    }

    /** Lets TLS handle what has arrived, up to the next data. As a read: a count, 0 with a retry reason, or -1. */
    int peek(Link link) throws IOException {
        return receive(link, call -> SSL_peek(connection.ssl(), call.secret(1), 1));
    }

    /** As {@link #peek}, but drops the data. */
    int discard(Link link) throws IOException {
        int size = SSL3_RT_MAX_PLAIN_LENGTH();
        return receive(link, call -> SSL_read(connection.ssl(), call.secret(size), size));
    }

    // A peer that refuses us sends an alert and hangs up, and a writer meets only the second.
    @Override
    public IOException reconsider(Link link, IOException ofTheTransport) {
        if (established && failure == null) {
            try {
                Reading.glance(link, () -> peek(link));
            } catch (IOException | RuntimeException heard) {
                if (!(heard instanceof OpenSslException alert && namesAlert(alert))) {
                    return ofTheTransport;
                }
                var _ = Upcalls.combine(alert, ofTheTransport);
            }
        }
        return failure instanceof OpenSslException alert && namesAlert(alert) ? alert : ofTheTransport;
    }

    static boolean namesAlert(OpenSslException failure) {
        return failure.errors().stream().anyMatch(Connection::isAlert);
    }

    @Override
    public @Nullable IOException explain(Link link, Outcome outcome) {
        // Under a filter, the gate has thrown already if this member failed.
        if (outcome.origin().pointer().address() != bio.address()) {
            return null;
        }
        Throwable earlier = failure;
        if (earlier != null) {
            return outcome.because("the TLS connection failed earlier (" + earlier.getMessage() + ")");
        } else if (outcome.isEnd() && outcome.errors().isEmpty() && connection.peerHasClosed()) {
            return null;
        }
        IOException explained = describe(outcome);
        failure = explained;
        return explained;
    }

    @Override
    public void checkReset(Link link) {
        throw new UnsupportedOperationException("A TlsBio serves one connection: make a new one");
    }

    @Override
    public void finish(Link link) throws IOException {
        if (established && failure == null) {
            Goodbye.onClose(link, this);
        }
    }

    @Override
    public void beforeFree(MemorySegment freed) {
        BIO_set_shutdown(bio, BIO_CLOSE());
        unfinishedWrite.forget();
        connection.free();
    }

    private synchronized Deadline handshakeDeadline() {
        Deadline current = deadline;
        if (current == null) {
            current = Deadline.after(handshakeTimeout);
            deadline = current;
        }
        return current;
    }

    private boolean advance(Link link, Deadline limit) throws IOException {
        if (established) {
            return true;
        }
        link.requireSink();
        if (failure != null) {
            throw Failures.of(link, HANDSHAKE, List.of());
        }
        limit.check("shake hands");
        try {
            established = Call.get(call -> {
                begin(call, link);
                long result = Control.send(link, BIO_C_DO_STATE_MACHINE(), 0);
                List<OpenSslError> errors = call.drainErrors();
                if (result > 0) {
                    connection.confirm(call);
                } else if (!errors.isEmpty() || !Retries.take(link, result)) {
                    throw Failures.of(link, HANDSHAKE, errors);
                }
                hasBlocked |= result <= 0;
                return result > 0;
            });
            return established;
        } catch (Throwable t) {
            // A transport's own timeout leaves the handshake where it was.
            if (!(t instanceof InterruptedIOException && Retries.of(bio) != RetryReason.NONE)) {
                failure = t;
            }
            throw t;
        }
    }

    private void begin(Call call, Link link) throws IOException {
        if (!begun) {
            begun = true;
            SocketEnd socket = link.transport() instanceof SocketEnd end ? end : null;
            // The first data would wait for the last flight to be acknowledged, which the peer puts off.
            if (socket != null) {
                socket.sendAtOnce();
                socket.expectLinger();
            }
            connection.sessions().offerKept(call, socket == null ? 0 : socket.remotePort());
        }
    }

    private int receive(Link link, ToIntFunction<Call> read) throws IOException {
        return Call.get(call -> {
            int result = read.applyAsInt(call);
            int why = SSL_get_error(connection.ssl(), result);
            List<OpenSslError> errors = call.drainErrors();
            if (why == SSL_ERROR_WANT_READ() || why == SSL_ERROR_WANT_WRITE()) {
                link.setRetry(why == SSL_ERROR_WANT_READ() ? RetryReason.READ : RetryReason.WRITE);
                return 0;
            } else if (result <= 0) {
                Failures.requireNone(link, Mode.READ, result, errors);
                return -1;
            }
            return result;
        });
    }

    private IOException describe(Outcome outcome) {
        Rejection rejection = connection.peer().rejection();
        if (rejection != null) {
            return new VerificationException(rejection, outcome.errors());
        } else if (outcome.errors().stream().anyMatch(TlsKind::isUnexpectedEnd)
                || (outcome.errors().isEmpty() && outcome.errno() == 0 && outcome.isEnd())) {
            return outcome.because(
                    established
                            ? "the connection was cut without close_notify, so data may be missing"
                            : "the peer closed the connection");
        } else if (connection.policy().server()
                && connection.policy().preSharedKeys() != null
                && outcome.errors().stream().anyMatch(TlsKind::isLackOfIdentity)) {
            return outcome.because(
                    "the client could use neither a pre-shared key that is known here nor a certificate");
        }
        return outcome.failure();
    }

    /** Whether a caller's large write comes straight through, in a loop. Other filters retry from a copy of their own. */
    private static boolean isUnderBuffer(Link link) {
        boolean buffered = false;
        Link member = link.head();
        while (member != null && (member.owner() instanceof BufferBio || member.owner() instanceof DigestBio)) {
            buffered |= member.owner() instanceof BufferBio;
            member = member.next();
        }
        return buffered && link.equals(member);
    }

    private static boolean isLackOfIdentity(OpenSslError error) {
        return error.libraryCode() == ERR_LIB_SSL()
                && (error.reasonCode() == SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM()
                        || error.reasonCode() == SSL_R_NO_SHARED_CIPHER());
    }

    private static boolean isUnexpectedEnd(OpenSslError error) {
        return error.libraryCode() == ERR_LIB_SSL() && error.reasonCode() == SSL_R_UNEXPECTED_EOF_WHILE_READING();
    }
}
