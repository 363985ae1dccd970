package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.ssl_h.SSL_CIPHER_standard_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_set_timeout;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_current_cipher;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_session;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ssl.Connection;
import org.libcrypto4j.internal.ssl.Sessions;

/** Ties one connection to the sessions of its context: which it may resume, and what it leaves for the next. */
final class Resumption {
    private static final int ID_SIZE = 32;

    /** The longest life that TLS 1.3 allows a ticket, in seconds. */
    private static final int WEEK = 7 * 24 * 60 * 60;

    private final Settings settings;
    private final Choices choices;
    private final Session session;
    private final SessionContext kept;
    private @Nullable Lineage candidate;
    private boolean settled;

    Resumption(Settings settings, Choices choices, Session session) {
        this.settings = settings;
        this.choices = choices;
        this.session = session;
        kept = settings.environment.sessions(settings.isClient());
    }

    /** On a client: whether there was one to offer. */
    boolean offer(Call call, Connection connection) throws IOException {
        // Nothing else would tell one unnamed server from another.
        while (settings.host != null && settings.port >= 0) {
            SessionContext.Found found =
                    kept.find(terms(connection), choices::allow).orElse(null);
            if (found == null) {
                break;
            }
            SessionContext.Ticket ticket = found.ticket();
            call.own(found.session(), ssl_h::SSL_SESSION_free);
            // A TLS 1.3 ticket used twice lets an observer link the connections.
            boolean available = Version.ofSuite(ticket.lineage().suite) != Version.TLS_1_3 || kept.drop(ticket);
            if (available && connection.sessions().offer(call, found.session())) {
                candidate = ticket.lineage();
                return true;
            }
            kept.drop(ticket);
        }
        return false;
    }

    /** On a server. */
    MemorySegment find(Connection connection, byte[] id) {
        List<@Nullable Object> terms = terms(connection);
        Optional<SessionContext.Found> match =
                kept.find(ByteBuffer.wrap(id), lineage -> lineage.terms.equals(terms) && choices.allow(lineage));
        match.ifPresent(found -> candidate = found.ticket().lineage());
        return match.map(SessionContext.Found::session).orElse(NULL);
    }

    /** On a server, gives a new session the life that the session context allows. */
    void limitLife(MemorySegment ssl) {
        int timeout = kept.getSessionTimeout();
        SSL_SESSION_set_timeout(SSL_get_session(ssl), timeout == 0 ? WEEK : Math.min(timeout, WEEK));
    }

    void keep(Connection connection, MemorySegment pointer) {
        try {
            Call.run(call -> {
                settle(call, connection);
                Object key = settings.isClient() ? terms(connection) : ByteBuffer.wrap(Sessions.idOf(pointer));
                boolean hasCertificate =
                        SSL_get0_peer_certificate(connection.ssl()).address() != 0;
                kept.keep(session, key, KeptSession.of(call, pointer, hasCertificate));
            });
        } catch (Throwable t) {
            session.invalidate();
            throw t;
        }
    }

    /** The handshake has passed every check. */
    void establish(Call call, Connection connection) {
        settle(call, connection);
        session.lineage.established = true;
        kept.add(session);
    }

    /** Gives the session its identity. libssl hands over the first tickets just before it ends the handshake. */
    private void settle(Call call, Connection connection) {
        if (settled) {
            return;
        }
        settled = true;
        MemorySegment ssl = connection.ssl();
        if (candidate != null && connection.isResumed()) {
            session.resume(candidate);
            return;
        }
        Lineage lineage = session.lineage;
        byte[] id = Version.of(ssl) == Version.TLS_1_3 ? new byte[0] : Sessions.idOf(SSL_get_session(ssl));
        if (id.length == 0) {
            // A name for the list, and no secret.
            id = new byte[ID_SIZE];
            ThreadLocalRandom.current().nextBytes(id);
        }
        lineage.id = id;
        lineage.suite = CStrings.read(SSL_CIPHER_standard_name(SSL_get_current_cipher(ssl)));
        lineage.terms = terms(connection);
        if (connection.preSharedKeyIdentity().isEmpty()) {
            lineage.localChain = CertificateChain.shown(call, ssl, settings.isClient());
        }
    }

    private List<@Nullable Object> terms(Connection connection) {
        // A server checks a client's host only for endpoint identification.
        boolean byHost = settings.isClient() || settings.identification != null;
        return Arrays.asList(
                connection.generation(),
                session.serverNames,
                settings.terms(),
                byHost ? settings.host : null,
                settings.isClient() ? settings.port : 0);
    }
}
