package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.crypto_h.ERR_LIB_SSL;
import static org.libcrypto4j.bindings.ssl_h.SSL_AD_REASON_OFFSET;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE;
import static org.libcrypto4j.bindings.ssl_h.SSL_ERROR_WANT_WRITE;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_NO_TICKET;
import static org.libcrypto4j.bindings.ssl_h.SSL_RECEIVED_SHUTDOWN;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_FAIL_IF_NO_PEER_CERT;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_NONE;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_PEER;
import static org.libcrypto4j.bindings.ssl_h.SSL_certs_clear;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_SSL_CTX;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_error;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_ex_data;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_psk_identity;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_shutdown;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_verify_mode;
import static org.libcrypto4j.bindings.ssl_h.SSL_in_init;
import static org.libcrypto4j.bindings.ssl_h.SSL_session_reused;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_accept_state;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_connect_state;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_ex_data;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_num_tickets;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_post_handshake_auth;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_psk_client_callback;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_psk_server_callback;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_quiet_shutdown;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_session_id_context;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_verify;
import static org.libcrypto4j.bindings.ssl_h.SSL_shutdown;
import static org.libcrypto4j.bindings.ssl_h.SSL_verify_client_post_handshake;
import static org.libcrypto4j.bindings.ssl_h.TLSEXT_STATUSTYPE_ocsp;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Shortage;

/** One {@code SSL}, whatever moves its bytes. Its owner lets one thread at a time use it, inside a {@link Call}. */
public final class Connection {
    private static final int APP_DATA = 0;

    final MemorySegment ssl;
    final Context front;
    private final Peer peer = new Peer(this);
    private final Sessions sessions;

    /** What to undo when the {@code SSL} is freed. */
    private final List<Runnable> cleanup = new ArrayList<>();

    /** The front context, or the one that it selected by name. */
    private Context context;

    private @Nullable Credentials credentials;

    /** Weak, as the handle table holds this object, and an owner that was dropped must still be collected. */
    private @Nullable WeakReference<Director> director;

    /** On a client, whom it means to reach; on a server, what the client asked for, if anything. */
    private String serverName = "";

    private String preSharedKeyIdentity = "";
    private boolean served;
    private boolean certificateRequested;
    private boolean notified;

    /** {@code ssl} is new, of {@code context}, and stays the caller's, who calls {@link #free()} when done with it. */
    public Connection(MemorySegment ssl, Context context) {
        this.ssl = ssl;
        this.context = context;
        front = context;
        sessions = new Sessions(this, ssl);
    }

    static Connection of(MemorySegment ssl) {
        return HandleTable.get(SSL_get_ex_data(ssl, APP_DATA), Connection.class);
    }

    /** Makes it a server, or with a name a client. */
    public void open(Call call, @Nullable PeerName server) throws OpenSslException {
        start(call);
        if (server != null) {
            server.announce(call, ssl);
            expect(call, server);
        }
    }

    /** Gives it the context's role, under a director that the caller keeps reachable. */
    public void openUnder(Call call, Director owner) throws OpenSslException {
        director = new WeakReference<>(owner);
        start(call);
    }

    /** Tells a client whom it means to reach. */
    public void expect(Call call, PeerName server) throws OpenSslException {
        serverName = server.text();
        if (policy().checksName()) {
            server.expect(call, ssl);
        }
    }

    private void start(Call call) throws OpenSslException {
        credentials = front.retain(cleanup::add).credentials(cleanup::add);
        MemorySegment key = HandleTable.add(this);
        cleanup.add(() -> HandleTable.remove(key));
        call.check(SSL_set_ex_data(ssl, APP_DATA, key), "create a TLS connection");
        if (policy().server()) {
            SSL_set_accept_state(ssl);
        } else {
            SSL_set_connect_state(ssl);
        }
        // From 3.2 those make the record layer, and cannot say that they failed.
        Shortage.check(call, "create a TLS connection");
        if (!policy().server()) {
            adopt(call, front);
        }
    }

    /** Changes when the identity or the trust is replaced, which ends the sessions made before. */
    public long generation() {
        return ByteBuffer.wrap(credentials().sessionContext).getLong();
    }

    /** On a server that has the client's hello: asks for a certificate, if the context does not do so anyway. */
    public void askForCertificate(Call call, boolean required) {
        if (verifies()) {
            requireTrust();
            credentials().anchors.announce(call, ssl);
        }
        int mode = SSL_VERIFY_PEER() | (required ? SSL_VERIFY_FAIL_IF_NO_PEER_CERT() : 0);
        SSL_set_verify(ssl, SSL_get_verify_mode(ssl) | mode, NULL);
    }

    /** To be called when the handshake has succeeded, before any data passes. */
    public void confirm(Call call) throws IOException {
        peer.confirm(call);
        sessions.keepSuccessor(call);
    }

    public MemorySegment ssl() {
        return ssl;
    }

    public Policy policy() {
        return context.policy;
    }

    public Sessions sessions() {
        return sessions;
    }

    public Peer peer() {
        return peer;
    }

    public String serverName() {
        return serverName;
    }

    /** Empty unless the handshake used a pre-shared key. */
    public String preSharedKeyIdentity() {
        // TLS 1.3 treats such a key as a session, and a context with one resumes nothing else.
        boolean used = SSL_session_reused(ssl) != 0 || SSL_get_psk_identity(ssl).address() != 0;
        return used ? preSharedKeyIdentity : "";
    }

    public boolean isResumed() {
        return SSL_session_reused(ssl) != 0 && preSharedKeyIdentity.isEmpty();
    }

    public boolean peerHasClosed() {
        return (SSL_get_shutdown(ssl) & SSL_RECEIVED_SHUTDOWN()) != 0;
    }

    /** Asks a client for its certificate after the handshake, once. The request leaves with the next read or write. */
    public void requestCertificate(Call call) throws OpenSslException {
        requireTrust();
        if (!certificateRequested) {
            int before = SSL_get_verify_mode(ssl);
            credentials().anchors.announce(call, ssl);
            SSL_set_verify(ssl, SSL_VERIFY_PEER() | SSL_VERIFY_FAIL_IF_NO_PEER_CERT(), NULL);
            if (SSL_verify_client_post_handshake(ssl) <= 0) {
                SSL_set_verify(ssl, before, NULL);
                throw call.failure("ask for the client's certificate, which needs TLS 1.3 and a client that offers it");
            }
            certificateRequested = true;
        }
    }

    /** Sends close_notify, once: 1 if it has left, 0 if that would block, and -1 on failure. */
    public int sendCloseNotify() {
        int result = notified ? 0 : SSL_shutdown(ssl);
        notified = result >= 0;
        if (notified) {
            return 1;
        }
        return SSL_get_error(ssl, result) == SSL_ERROR_WANT_WRITE() ? 0 : -1;
    }

    /** Whether the error says that the peer sent an alert. */
    public static boolean isAlert(OpenSslError error) {
        int alert = error.reasonCode() - SSL_AD_REASON_OFFSET();
        return error.libraryCode() == ERR_LIB_SSL() && alert >= 0 && alert <= 255;
    }

    /** Lets go of all but the {@code SSL}, whose freeing then sends nothing: that would vouch for lost data. */
    public void free() {
        SSL_set_quiet_shutdown(ssl, 1);
        cleanup.reversed().forEach(Runnable::run);
    }

    Credentials credentials() {
        return Objects.requireNonNull(credentials);
    }

    void onFree(Runnable action) {
        cleanup.add(action);
    }

    /** Whether no handshake is running, nor has one failed. */
    boolean isSettled() {
        return SSL_in_init(ssl) == 0;
    }

    boolean verifies() {
        Director owner = director();
        return (owner == null || !owner.verifiesAlone())
                && (context.verifyMode != SSL_VERIFY_NONE() || policy().server());
    }

    @Nullable
    Director director() {
        return director == null ? null : Objects.requireNonNull(director.get());
    }

    boolean authenticatesLate() {
        return certificateRequested;
    }

    boolean resumes() {
        return front.policy.resumes();
    }

    /** {@code NULL} if it had none, or on a server that resumed a session and has several. */
    MemorySegment serverCertificate() {
        if (!policy().server()) {
            return SSL_get0_peer_certificate(ssl);
        } else if (!preSharedKeyIdentity().isEmpty()) {
            return NULL;
        } else if (SSL_session_reused(ssl) == 0) {
            return SSL_get_certificate(ssl);
        }
        List<Identity> possible = Call.get(this::candidates);
        return possible.size() == 1 ? possible.getFirst().certificate() : NULL;
    }

    void serve(ClientHello hello) throws OpenSslException {
        // A retried hello comes here again.
        if (served) {
            return;
        }
        served = true;
        String name = new String(hello.serverName(), StandardCharsets.US_ASCII).toLowerCase(Locale.ROOT);
        serverName = name;
        Function<String, Optional<Context>> selector = front.policy.selector();
        Context chosen = selector == null || name.isEmpty()
                ? front
                : selector.apply(name).map(other -> other.retain(cleanup::add)).orElse(front);
        if (!chosen.policy.server()) {
            throw new IllegalStateException("A client context was chosen for a server name");
        }
        Call.run(call -> {
            Tuning.apply(call, ssl, hello, front, chosen);
            adopt(call, chosen);
        });
    }

    /** Sets the identities that suit the peer, for OpenSSL to choose among by key type. Of one type, the first wins. */
    void chooseIdentity() throws OpenSslException {
        if (SSL_get_SSL_CTX(ssl).address() == context.pointer.address()
                && credentials().isOriginal
                && credentials().identities.size() <= 1) {
            return;
        }
        Call.run(call -> {
            SSL_certs_clear(ssl);
            for (Identity identity : candidates(call).reversed()) {
                identity.install(call, ssl);
            }
        });
    }

    /** For an {@code SSL} that is only asked for its suites. OpenSSL hides these while it has no callback for them. */
    public static void showPreSharedKeySuites(MemorySegment ssl, Policy policy) {
        SSL_set_psk_client_callback(ssl, policy.preSharedKeys() == null ? NULL : Callbacks.CLIENT_KEY);
    }

    /** The length of the key, or 0. {@code identity} is what a client named, or on a client the room for its own. */
    int preSharedKey(MemorySegment identity, MemorySegment key) {
        PreSharedKeys keys = Objects.requireNonNull(policy().preSharedKeys());
        String name = policy().server() ? CStrings.read(identity) : keys.identify(identity);
        int length = keys.fill(name, key);
        if (length > 0) {
            preSharedKeyIdentity = name;
        }
        return length;
    }

    private void requireTrust() {
        if (!policy().server() || !credentials().anchors.isGiven()) {
            throw new IllegalStateException("Only a server that was told what to trust can ask for a certificate");
        }
    }

    private List<Identity> candidates(Call call) {
        List<MemorySegment> authorities = Stacks.members(SSL_get0_peer_CA_list(ssl));
        List<Identity> all = credentials().identities;
        List<Identity> suited = all.stream()
                .filter(each -> policy().server() ? each.isFor(call, serverName) : each.isUnder(authorities))
                .toList();
        return suited.isEmpty() ? all : suited;
    }

    private void adopt(Call call, Context chosen) throws OpenSslException {
        context = chosen;
        Credentials current = chosen.credentials(cleanup::add);
        credentials = current;
        Policy policy = chosen.policy;
        current.anchors.install(call, ssl);
        if (policy.server()) {
            SSL_set_verify(ssl, chosen.verifyMode, NULL);
            if (chosen.verifyMode != SSL_VERIFY_NONE()) {
                current.anchors.announce(call, ssl);
            }
            SSL_set_psk_server_callback(ssl, policy.preSharedKeys() == null ? NULL : Callbacks.SERVER_KEY);
            setSessionContext(call, policy.resumes() ? current.sessionContext : Credentials.newSessionContext());
            if (!policy.resumes()) {
                SSL_set_options(ssl, SSL_OP_NO_TICKET());
                SSL_set_num_tickets(ssl, 0);
            }
            return;
        }
        // Otherwise libssl would go on after a refusal by the user's check.
        if (policy.check() != null) {
            SSL_set_verify(ssl, SSL_VERIFY_PEER(), NULL);
        }
        if (policy.stapling() != Stapling.Demand.NONE) {
            SSL_ctrl(ssl, SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE(), TLSEXT_STATUSTYPE_ocsp(), NULL);
        }
        SSL_set_psk_client_callback(ssl, policy.preSharedKeys() == null ? NULL : Callbacks.CLIENT_KEY);
        SSL_set_post_handshake_auth(ssl, current.identities.isEmpty() ? 0 : 1);
    }

    private void setSessionContext(Call call, byte[] id) throws OpenSslException {
        call.check(SSL_set_session_id_context(ssl, call.bytes(id), id.length), "set the session context");
    }
}
