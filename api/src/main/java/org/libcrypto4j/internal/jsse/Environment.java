package org.libcrypto4j.internal.jsse;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;

/** What the connections of an initialised {@code SSLContext} share. It rests on the JDK's managers or on a {@code TlsContext}. */
final class Environment {
    final Capabilities capabilities;
    final Version newestForClients;
    final @Nullable Managers managers;

    private final Side first;
    private final SessionContext clientSessions;
    private final SessionContext serverSessions;
    private @Nullable Side server;

    Environment(LibraryContext library, Version newest, Managers managers) {
        this(library, newest, managers, new SessionContext(), new SessionContext());
    }

    Environment(
            LibraryContext library,
            Version newest,
            Managers managers,
            SessionContext ofClients,
            SessionContext ofServers) {
        this(new Side(library, false), newest, managers, ofClients, ofServers);
    }

    Environment(Side only) {
        this(only, Version.TLS_1_3, null, new SessionContext(), new SessionContext());
    }

    private Environment(
            Side first,
            Version newest,
            @Nullable Managers managers,
            SessionContext ofClients,
            SessionContext ofServers) {
        this.first = first;
        this.managers = managers;
        newestForClients = newest;
        clientSessions = ofClients;
        serverSessions = ofServers;
        capabilities = new Capabilities(first);
    }

    /** Whether its connections are clients, if a {@code TlsContext} has decided that. */
    Optional<Boolean> fixedRole() {
        return managers == null ? Optional.of(!first.policy().server()) : Optional.empty();
    }

    synchronized Side side(boolean client) {
        if (client || managers == null) {
            return first;
        }
        if (server == null) {
            server = new Side(first.policy().library(), true);
        }
        return server;
    }

    SessionContext sessions(boolean client) {
        return client ? clientSessions : serverSessions;
    }
}
