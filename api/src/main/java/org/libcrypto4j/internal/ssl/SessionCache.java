package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_free;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_get_protocol_version;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_up_ref;

import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.SequencedMap;
import org.libcrypto4j.bindings.ssl_h;

/**
 * A client's sessions, by the port and the name that was verified, as a resumption checks no name; or a server's, by
 * their identifiers.
 */
final class SessionCache {
    /** As many as OpenSSL's own cache holds. */
    private static final int KEYS = 20_480;

    private static final int TICKETS_A_SERVER = 16;
    private static final int TLS_1_3 = 0x0304;

    private final SequencedMap<String, Deque<MemorySegment>> sessions = new LinkedHashMap<>();

    /** Takes over one reference to {@code session}. */
    synchronized void put(String server, MemorySegment session) {
        Deque<MemorySegment> kept = sessions.getOrDefault(server, new ArrayDeque<>(2));
        sessions.putLast(server, kept);
        kept.addLast(session);
        while (kept.size() > (isSingleUse(session) ? TICKETS_A_SERVER : 1)) {
            SSL_SESSION_free(kept.removeFirst());
        }
        if (sessions.size() > KEYS) {
            sessions.pollFirstEntry().getValue().forEach(ssl_h::SSL_SESSION_free);
        }
    }

    /** The newest session, with a reference for the caller; or {@code NULL}. */
    synchronized MemorySegment take(String server) {
        Deque<MemorySegment> kept = sessions.get(server);
        MemorySegment session = kept == null ? null : kept.peekLast();
        if (kept == null || session == null) {
            return MemorySegment.NULL;
        }
        if (isSingleUse(session)) {
            kept.removeLast();
        } else {
            SSL_SESSION_up_ref(session);
        }
        return session;
    }

    /** Drops a session that {@link #take} gave and that is no longer good. */
    synchronized void forget(String server, MemorySegment session) {
        Deque<MemorySegment> kept = sessions.get(server);
        if (kept != null && kept.removeIf(each -> each.address() == session.address())) {
            SSL_SESSION_free(session);
        }
    }

    synchronized void forgetAll(String server) {
        Deque<MemorySegment> kept = sessions.remove(server);
        if (kept != null) {
            kept.forEach(ssl_h::SSL_SESSION_free);
        }
    }

    synchronized void close() {
        sessions.values().forEach(kept -> kept.forEach(ssl_h::SSL_SESSION_free));
        sessions.clear();
    }

    // A TLS 1.3 ticket used twice lets an observer link the connections.
    private static boolean isSingleUse(MemorySegment session) {
        return SSL_SESSION_get_protocol_version(session) >= TLS_1_3;
    }
}
