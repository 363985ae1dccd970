package org.libcrypto4j.tls;

import java.io.IOException;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Driver;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Turn;
import org.libcrypto4j.internal.ssl.Connection;

/** A server's request for a client's certificate after the handshake. Only reading moves that exchange on. */
final class LateAuthentication {
    private static final String VERB = "authenticate the client of";

    private LateAuthentication() {}

    static boolean run(Link link, TlsKind kind) throws IOException {
        try (Turn _ = Turn.take(link, false)) {
            Deadline limit = Deadline.after(kind.connection.policy().handshakeTimeout());
            // Tickets that find no room leave with the next call: a wait here could be behind a writer's data.
            return Driver.repeat(link, VERB, limit, () -> step(link, kind) ? 1 : 0) > 0;
        }
    }

    private static boolean step(Link link, TlsKind kind) throws IOException {
        Connection connection = kind.connection;
        if (!connection.peer().isAuthenticated()) {
            Call.run(connection::requestCertificate);
            if (kind.peek(link) < 0) {
                throw new OpenSslException("Cannot authenticate the client: it closed the connection", List.of());
            }
        }
        if (!connection.peer().isAuthenticated()) {
            return false;
        }
        link.setRetry(RetryReason.NONE);
        return true;
    }
}
