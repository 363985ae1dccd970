package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_free;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_get_protocol_version;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_session;

import java.lang.foreign.MemorySegment;
import java.util.LinkedHashMap;
import java.util.SequencedMap;
import org.libcrypto4j.bindings.ssl_h;

/** A client's last session with each host. By the name that was verified, as a resumption verifies nothing. */
final class SessionCache {
    private static final int HOSTS = 1024;

    private final SequencedMap<String, MemorySegment> sessions = new LinkedHashMap<>();

    /** Takes over one reference to {@code session}. */
    synchronized void put(String host, MemorySegment session) {
        MemorySegment replaced = sessions.putLast(host, session);
        if (replaced != null) {
            SSL_SESSION_free(replaced);
        } else if (sessions.size() > HOSTS) {
            SSL_SESSION_free(sessions.pollFirstEntry().getValue());
        }
    }

    synchronized void offer(String host, MemorySegment ssl) {
        MemorySegment session = sessions.get(host);
        if (session != null) {
            SSL_set_session(ssl, session);
            // A TLS 1.3 ticket used twice lets an observer link the connections.
            if (SSL_SESSION_get_protocol_version(session) >= TlsVersion.TLS_1_3.code) {
                sessions.remove(host);
                SSL_SESSION_free(session);
            }
        }
    }

    synchronized void close() {
        sessions.values().forEach(ssl_h::SSL_SESSION_free);
        sessions.clear();
    }
}
