package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.cmp_h.X509_STORE_CTX_get_current_cert;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_CTX_get_error;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_verified_chain;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_peer_cert_chain;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_security_level;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_session;
import static org.libcrypto4j.bindings.ssl_h.SSL_session_reused;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_chain;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_error_depth;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_error;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_get_auth_level;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_auth_level;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_CERT_REJECTED;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_HOSTNAME_MISMATCH;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_IP_ADDRESS_MISMATCH;
import static org.libcrypto4j.bindings.verify_h.X509_verify_cert;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.x509.InvalidChainException;

/** The other side of one connection: the checks of its certificate, on a full handshake or a resumed one. */
public final class Peer {
    private final Connection connection;
    private @Nullable Rejection rejection;

    /** How often a certificate has passed here. The peer has not proved its key until the handshake has ended. */
    private int admissions;

    private boolean verifiedHere;
    private boolean sessionVetted;
    private List<Certificate> sent = List.of();
    private List<Certificate> verified = List.of();
    private int sentAt = -1;
    private int verifiedAt = -1;

    Peer(Connection connection) {
        this.connection = connection;
    }

    public @Nullable Rejection rejection() {
        return rejection;
    }

    /** The certificates that it sent, which the connection owns. */
    public List<Certificate> sentChain() {
        if (sentAt != admissions && connection.isSettled()) {
            List<MemorySegment> chain = new ArrayList<>(Stacks.members(SSL_get_peer_cert_chain(connection.ssl)));
            MemorySegment own = SSL_get0_peer_certificate(connection.ssl);
            // Only a client's list starts with the peer's own certificate.
            if (own.address() != 0 && (connection.policy().server() || chain.isEmpty())) {
                chain.addFirst(own);
            }
            sent = borrow(chain, connection::onFree);
            sentAt = admissions;
        }
        return sent;
    }

    /** The chain that was verified, here or when the session began; empty if none was. The connection owns it. */
    public List<Certificate> verifiedChain(Call call) throws OpenSslException {
        if (verifiedAt != admissions && connection.isSettled()) {
            Optional<Proof> proof = Proof.of(call, SSL_get_session(connection.ssl));
            if (verifiedHere) {
                verified = borrow(Stacks.members(SSL_get0_verified_chain(connection.ssl)), connection::onFree);
            } else if (proof.isPresent()) {
                verified = proof.get().chain(connection.policy().library(), connection::onFree);
            }
            verifiedAt = admissions;
        }
        return verified;
    }

    /** Whether it has shown a certificate and proved its key. */
    public boolean isAuthenticated() {
        return SSL_get0_peer_certificate(connection.ssl).address() != 0 && connection.isSettled();
    }

    /** libssl's request to verify an {@code X509_STORE_CTX}. */
    boolean admit(MemorySegment attempt) throws IOException {
        return Call.get(call -> {
            boolean verifies = connection.verifies();
            if (verifies && !verify(call, attempt)) {
                return false;
            }
            // What the peer is told if the check throws.
            int verdict = X509_STORE_CTX_get_error(attempt);
            X509_STORE_CTX_set_error(attempt, X509_V_ERR_CERT_REJECTED());
            if (connection.policy().check() != null) {
                // Unverified, the others could be anyone's.
                List<MemorySegment> chain = verifies
                        ? Stacks.members(X509_STORE_CTX_get0_chain(attempt))
                        : List.of(X509_STORE_CTX_get0_cert(attempt));
                check(borrow(chain, call::defer));
            }
            Director director = connection.director();
            if (director != null) {
                director.check(call, attempt);
            }
            if (verifies && connection.resumes() && !connection.authenticatesLate()) {
                Proof.record(call, SSL_get_session(connection.ssl), X509_STORE_CTX_get0_chain(attempt));
            }
            X509_STORE_CTX_set_error(attempt, verdict);
            verifiedHere = verifies;
            admissions++;
            return true;
        });
    }

    /**
     * A ticket is about to be made. When a late certificate is admitted, its key is unproved and the session is still
     * one that other connections may resume, so its chain is noted only here.
     */
    void noteLateChain(Call call) throws OpenSslException {
        if (verifiedHere && connection.authenticatesLate()) {
            Proof.record(call, SSL_get_session(connection.ssl), SSL_get0_verified_chain(connection.ssl));
        }
    }

    /** Whether a full handshake would still accept the peer of a session, as far as time and CRLs decide. */
    boolean vet(Call call, MemorySegment session) throws IOException {
        Optional<Proof> proof = Proof.of(call, session);
        Anchors anchors = connection.credentials().anchors;
        Trust verifier = anchors.verifier();
        sessionVetted = proof.isEmpty() || !proof.get().hasExpired();
        if (sessionVetted && proof.isPresent() && verifier != null) {
            List<Certificate> chain = proof.get().chain(verifier.context(), call::defer);
            MemorySegment attempt =
                    anchors.begin(call, verifier.context(), call.use(chain.getFirst()), Stacks.of(call, chain));
            try {
                verifier.verify(call, attempt, null).close();
            } catch (InvalidChainException e) {
                sessionVetted = false;
            }
        }
        return sessionVetted;
    }

    /** The checks that no callback of libssl's has made by the end of a handshake. */
    void confirm(Call call) throws IOException {
        MemorySegment ssl = connection.ssl;
        MemorySegment certificate = SSL_get0_peer_certificate(ssl);
        if (certificate.address() == 0) {
            // An anonymous cipher suite passes verification, as there is nothing to verify.
            boolean needed = connection.verifies() || connection.policy().check() != null;
            if (needed
                    && !connection.policy().server()
                    && connection.preSharedKeyIdentity().isEmpty()) {
                throw new OpenSslException("Cannot verify the server: it sent no certificate", List.of());
            }
        } else if (SSL_session_reused(ssl) != 0) {
            try {
                confirmResumed(call, certificate);
            } catch (IOException | RuntimeException refusal) {
                // Or each retry would resume it, and never see a certificate that the peer has got since.
                connection.sessions().forget();
                throw refusal;
            }
        }
    }

    private void confirmResumed(Call call, MemorySegment certificate) throws IOException {
        if (!sessionVetted && !vet(call, SSL_get_session(connection.ssl))) {
            throw new OpenSslException(
                    "Cannot resume the session: the peer's certificate is no longer valid", List.of());
        }
        if (connection.policy().check() != null) {
            List<Certificate> chain = verifiedChain(call);
            check(chain.isEmpty() ? borrow(List.of(certificate), call::defer) : chain);
        }
    }

    void reject(Rejection why) {
        rejection = why;
    }

    private boolean verify(Call call, MemorySegment attempt) throws IOException {
        Anchors anchors = connection.credentials().anchors;
        Trust verifier = anchors.verifier();
        if (verifier == null) {
            if (X509_verify_cert(attempt) > 0) {
                return true;
            }
            Shortage.check(call, "verify the peer");
        } else {
            // libssl has put its own level in the place of the verifier's.
            int level = X509_VERIFY_PARAM_get_auth_level(X509_STORE_get0_param(anchors.store()));
            X509_VERIFY_PARAM_set_auth_level(
                    X509_STORE_CTX_get0_param(attempt), Math.max(level, SSL_get_security_level(connection.ssl)));
            try {
                verifier.verify(call, attempt, null).close();
                return true;
            } catch (InvalidChainException e) {
                // The attempt tells the same, and libssl makes the alert from that.
            }
        }
        int code = X509_STORE_CTX_get_error(attempt);
        boolean misnamed = code == X509_V_ERR_HOSTNAME_MISMATCH() || code == X509_V_ERR_IP_ADDRESS_MISMATCH();
        rejection = Rejection.of(
                code,
                X509_STORE_CTX_get_error_depth(attempt),
                X509_STORE_CTX_get_current_cert(attempt),
                misnamed ? ": it is not for " + connection.serverName() : "");
        return false;
    }

    private void check(List<Certificate> chain) throws IOException {
        Objects.requireNonNull(connection.policy().check()).check(connection.serverName(), chain);
    }

    private static List<Certificate> borrow(List<MemorySegment> pointers, Consumer<Runnable> owner) {
        List<Certificate> chain = new ArrayList<>();
        for (MemorySegment pointer : pointers) {
            chain.add(Certificate.borrow(pointer));
            owner.accept(chain.getLast()::close);
        }
        return List.copyOf(chain);
    }
}
