package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_remove_session;
import static org.libcrypto4j.bindings.ssl_h.SSL_OP_NO_TICKET;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_get_id;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_is_resumable;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_up_ref;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_options;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_session;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_session;
import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.Call;

/** The sessions that one connection offers, resumes and leaves for the next. */
public final class Sessions {
    private static final int TLS_1_3 = 0x0304;

    private final Connection connection;
    private final MemorySegment ssl;

    /** What a client keeps its server's sessions under. */
    private String key = "";

    private long offered;

    Sessions(Connection connection, MemorySegment ssl) {
        this.connection = connection;
        this.ssl = ssl;
    }

    /**
     * On a client, offers a session, just before the handshake.
     *
     * @param port the server's, or 0 if that is not known
     */
    public void offerKept(Call call, int port) throws IOException {
        if (connection.policy().server()) {
            return;
        }
        key = connection.serverName() + " " + port;
        SessionCache sessions = connection.credentials().sessions;
        for (MemorySegment session = sessions.take(key); session.address() != 0; session = sessions.take(key)) {
            if (offer(call, call.own(session, ssl_h::SSL_SESSION_free))) {
                return;
            }
            sessions.forget(key, session);
        }
    }

    /** On a client: false if the session is no longer good. */
    public boolean offer(Call call, MemorySegment session) throws IOException {
        boolean good =
                SSL_SESSION_is_resumable(session) != 0 && connection.peer().vet(call, session);
        if (good) {
            call.check(SSL_set_session(ssl, session), "offer a session");
            offered = session.address();
        }
        return good;
    }

    /** The handshake has succeeded. */
    void keepSuccessor(Call call) throws OpenSslException {
        // libssl retires a TLS 1.2 session whose ticket the server has renewed, and announces no successor.
        MemorySegment current = SSL_get_session(ssl);
        if (offered != 0 && connection.isResumed() && SSL_version(ssl) < TLS_1_3 && current.address() != offered) {
            call.check(SSL_SESSION_up_ref(current), "keep a session");
            if (!keep(current)) {
                ssl_h.SSL_SESSION_free(current);
            }
        }
    }

    /** Keeps this session from being resumed, and on a client all others with its server. */
    void forget() {
        SSL_CTX_remove_session(connection.front.pointer, SSL_get_session(ssl));
        connection.credentials().sessions.forgetAll(key);
    }

    /** Whether it has taken over the reference. */
    boolean keep(MemorySegment session) {
        Director owner = connection.director();
        if (owner != null) {
            owner.keep(session);
            return false;
        } else if (!connection.policy().server()) {
            connection.credentials().sessions.put(key, session);
        } else if (SSL_version(ssl) < TLS_1_3 || (SSL_get_options(ssl) & SSL_OP_NO_TICKET()) != 0) {
            connection.credentials().sessions.put(HexFormat.of().formatHex(idOf(session)), session);
        } else {
            // The ticket holds all of it.
            return false;
        }
        return true;
    }

    /** On a server: the session that a client names by its identifier, with a reference for the caller; or NULL. */
    MemorySegment find(Call call, byte[] id) throws IOException {
        Director owner = connection.director();
        MemorySegment session = owner != null
                ? owner.find(id)
                : connection.credentials().sessions.take(HexFormat.of().formatHex(id));
        call.own(session, ssl_h::SSL_SESSION_free);
        if (session.address() == 0
                || SSL_SESSION_is_resumable(session) == 0
                || !connection.peer().vet(call, session)) {
            return NULL;
        }
        call.check(SSL_SESSION_up_ref(session), "resume a session");
        return session;
    }

    /** The identifier of an {@code SSL_SESSION}. */
    public static byte[] idOf(MemorySegment session) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment length = arena.allocate(JAVA_INT);
            return SSL_SESSION_get_id(session, length)
                    .reinterpret(length.get(JAVA_INT, 0))
                    .toArray(JAVA_BYTE);
        }
    }
}
