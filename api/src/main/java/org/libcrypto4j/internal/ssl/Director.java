package org.libcrypto4j.internal.ssl;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import org.libcrypto4j.internal.Call;

/** Decides for one {@link Connection}, after its context has. libssl's callbacks lead here; to refuse, throw. */
public interface Director {
    /** Whether {@link #check} takes the place of the context's verification. */
    boolean verifiesAlone();

    /** On a server, before a session is looked for. A retried hello comes here again. */
    void hello(Call call, ClientHello hello) throws IOException;

    /** On a server in a full handshake, and on a client that is asked for a certificate. */
    void chooseIdentity(Call call) throws IOException;

    /** The peer's certificates have come, in this {@code X509_STORE_CTX}. */
    void check(Call call, MemorySegment attempt) throws IOException;

    /** On a server: a name within the client's ALPN list, or empty to go on without one. */
    Optional<MemorySegment> selectProtocol(MemorySegment offer) throws IOException;

    /** A session that libssl has made. The reference stays the caller's. */
    void keep(MemorySegment session);

    /** On a server: a session that was kept, with a reference for the caller; or {@code NULL}. */
    MemorySegment find(byte[] id);
}
