package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_SSL;
import static org.libcrypto4j.bindings.ssl_h.*;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_verify_mode;
import static org.libcrypto4j.bindings.ssl_h.SSL_RECEIVED_SHUTDOWN;
import static org.libcrypto4j.bindings.ssl_h.SSL_R_UNEXPECTED_EOF_WHILE_READING;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_NONE;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_ex_data;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_shutdown;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_verify_mode;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_SSL_CTX;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_ex_data;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_quiet_shutdown;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_verify;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.BioEvent;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.StackRoom;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Failures;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Mode;
import org.libcrypto4j.internal.bio.Outcome;
import org.libcrypto4j.internal.bio.Retries;
import org.libcrypto4j.internal.bio.Trait;
import org.libcrypto4j.pki.Certificate;

/** One {@code SSL} as a member of a chain: its handshake, and the meaning of its failures. */
final class Connection extends BioKind implements Gate {
    private static final int APP_DATA = 0;
    private static final String HANDSHAKE = "shake hands over";

    /** What to undo when the BIO is freed. */
    private final List<Runnable> cleanup = new ArrayList<>();

    /** Held across a handshake's waits. A second thread would take the input that the first is waiting for. */
    private final ReentrantLock handshaking = new ReentrantLock();

    private final MemorySegment bio;
    final UnfinishedWrite unfinishedWrite;

    MemorySegment ssl = MemorySegment.NULL;
    Policy policy;

    /** On a client, whom it means to reach; on a server, what the client asked for, if anything. */
    String peerName = "";

    VerificationException.@Nullable Rejection rejection;
    volatile boolean established;

    /** Whether the handshake's last flight has left, too. */
    private volatile boolean ready;

    /** Whether close_notify has been sent. */
    boolean notified;

    /** Whether TLS has failed, after which OpenSSL may answer as it does for a clean end. */
    boolean broken;

    private @Nullable Deadline deadline;
    private @Nullable List<Certificate> peerChain;

    Connection(MemorySegment bio, Policy policy) {
        super(Trait.SESSION, Trait.PASSES_FAILURES);
        this.bio = bio;
        unfinishedWrite = new UnfinishedWrite(bio);
        this.policy = policy;
    }

    static Connection of(MemorySegment ssl) {
        return HandleTable.get(SSL_get_ex_data(ssl, APP_DATA), Connection.class);
    }

    void attach(Call call, MemorySegment newSsl, TlsContext context) throws OpenSslException {
        ssl = newSsl;
        cleanup.add(Resource.retain(context)::release);
        MemorySegment key = HandleTable.add(this);
        cleanup.add(() -> HandleTable.remove(key));
        call.check(SSL_set_ex_data(ssl, APP_DATA, key), "create a TLS connection");
    }

    /** Switches to the context for the name that the client asks for. */
    void serve(String name) {
        // A retried hello comes here again.
        if (!peerName.isEmpty()) {
            return;
        }
        peerName = name;
        Optional<TlsContext> chosen =
                policy.selector() == null ? Optional.empty() : policy.selector().apply(name);
        if (chosen.isPresent()) {
            if (!chosen.get().policy.server()) {
                throw new IllegalStateException("A client context was chosen for a server name");
            }
            Resource context = Resource.retain(chosen.get());
            cleanup.add(context::release);
            Call.run(call -> call.require(SSL_set_SSL_CTX(ssl, context.pointer()), "switch the TLS context"));
            SSL_set_verify(ssl, SSL_CTX_get_verify_mode(context.pointer()), Callbacks.VERIFY);
            policy = chosen.get().policy;
        }
    }

    List<Certificate> peerChain() {
        if (peerChain == null) {
            peerChain = Credentials.peerChain(ssl, policy.server());
            peerChain.forEach(certificate -> cleanup.add(certificate::close));
        }
        return peerChain;
    }

    boolean peerHasClosed() {
        return (SSL_get_shutdown(ssl) & SSL_RECEIVED_SHUTDOWN()) != 0;
    }

    @Override
    public boolean before(BioEvent event, @Nullable Link driven) throws IOException {
        unfinishedWrite.on(event);
        return true;
    }

    // The filters above would pass over a failure, or take it for their end.
    @Override
    public boolean after(BioEvent event, @Nullable Link driven) throws IOException {
        unfinishedWrite.on(event);
        if (driven != null
                && event.result() <= 0
                && Retries.of(bio) == RetryReason.NONE
                && !Objects.requireNonNull(driven.attempt()).startsAt(driven)) {
            Mode mode = event.operation() == BioEvent.Operation.READ ? Mode.READ : Mode.WRITE;
            Failures.requireNone(driven, mode, (int) event.result(), ErrorQueue.drain());
        }
        return true;
    }

    @Override
    public boolean prepare(Link link) throws IOException {
        if (ready) {
            return true;
        }
        StackRoom.require();
        lockHandshake(link);
        try {
            if (deadline == null) {
                deadline = Deadline.after(policy.handshakeTimeout());
            }
            // An earlier try may have left output behind, or lost it.
            Driver.deliver(link, HANDSHAKE, deadline);
            if (Driver.repeat(link, HANDSHAKE, deadline, () -> advance(link) ? 1 : 0) == 0) {
                return false;
            }
            ready = Driver.deliver(link, HANDSHAKE, deadline);
            return ready;
        } finally {
            handshaking.unlock();
        }
    }

    private void lockHandshake(Link link) throws IOException {
        if (link.isEntered()) {
            // The holder needs the chain that we hold.
            if (!handshaking.tryLock()) {
                throw new IOException("Cannot " + HANDSHAKE + " this chain: another thread is doing so");
            }
            return;
        }
        try {
            handshaking.lockInterruptibly();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for the TLS handshake");
        }
    }

    private boolean advance(Link link) throws IOException {
        if (established) {
            return true;
        }
        link.requireSink();
        if (broken) {
            throw Failures.of(link, HANDSHAKE, List.of());
        }
        Objects.requireNonNull(deadline).check("shake hands");
        try {
            established = Call.get(call -> {
                long result = Control.send(link, BIO_C_DO_STATE_MACHINE(), 0);
                List<OpenSslError> errors = call.drainErrors();
                if (result > 0) {
                    requirePeerCertificate();
                } else if (!errors.isEmpty() || !Retries.take(link, result)) {
                    throw Failures.of(link, HANDSHAKE, errors);
                }
                return result > 0;
            });
            return established;
        } catch (Throwable t) {
            // A transport's own timeout leaves the handshake where it was.
            broken |= !(t instanceof InterruptedIOException && Retries.of(bio) != RetryReason.NONE);
            throw t;
        }
    }

    // An anonymous cipher suite passes verification, as there is nothing to verify.
    private void requirePeerCertificate() throws OpenSslException {
        if (!policy.server()
                && SSL_get_verify_mode(ssl) != SSL_VERIFY_NONE()
                && SSL_get0_peer_certificate(ssl).address() == 0) {
            throw new OpenSslException("Cannot verify the server: it sent no certificate", List.of());
        }
    }

    @Override
    public @Nullable IOException explain(Link link, Outcome outcome) {
        if (outcome.origin().pointer().address() != bio.address()) {
            return null;
        }
        boolean wasBroken = broken;
        if (outcome.isEnd() && outcome.errors().isEmpty() && !wasBroken && peerHasClosed()) {
            return null;
        }
        broken = true;
        if (rejection != null) {
            return new VerificationException(rejection, outcome.errors());
        } else if (wasBroken) {
            return outcome.because("the TLS connection failed earlier");
        } else if (outcome.errors().stream().anyMatch(Connection::isUnexpectedEnd)
                || (outcome.errors().isEmpty() && outcome.errno() == 0 && outcome.isEnd())) {
            return outcome.because(
                    established
                            ? "the connection was cut without close_notify, so data may be missing"
                            : "the peer closed the connection");
        }
        return outcome.failure();
    }

    private static boolean isUnexpectedEnd(OpenSslError error) {
        return error.libraryCode() == ERR_LIB_SSL() && error.reasonCode() == SSL_R_UNEXPECTED_EOF_WHILE_READING();
    }

    @Override
    public void checkReset(Link link) {
        throw new UnsupportedOperationException("A TlsBio serves one connection: make a new one");
    }

    @Override
    public void finish(Link link) throws IOException {
        if (established && !broken) {
            Shutdown.onClose(link, this);
        }
    }

    // Freeing would otherwise send close_notify even after a failed flush, and vouch for data that was lost.
    @Override
    public void beforeFree(MemorySegment freed) {
        if (ssl.address() != 0) {
            SSL_set_quiet_shutdown(ssl, 1);
        }
        BIO_set_shutdown(bio, BIO_CLOSE());
        unfinishedWrite.forget();
        cleanup.forEach(Runnable::run);
    }
}
