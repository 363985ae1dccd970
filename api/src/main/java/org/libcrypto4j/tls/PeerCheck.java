package org.libcrypto4j.tls;

import java.io.IOException;
import java.util.List;
import org.libcrypto4j.pki.Certificate;

/**
 * A check of your own on the peer's certificate, such as a pin. It runs after OpenSSL's checks have passed, on a
 * resumed connection too, and beneath C, so it should not wait. The peer has yet to prove that it holds the key: use it
 * to refuse, and learn who the peer is from {@link TlsBio#verifiedChain()}.
 */
@FunctionalInterface
public interface PeerCheck {
    /**
     * Accepts the peer by returning.
     *
     * @param serverName whom the client meant to reach; on a server, empty if it did not say
     * @param chain the verified chain, the peer's own certificate first; without verification, that one alone. They
     *     may be closed once this returns
     * @throws IOException to refuse the peer; the handshake throws the same object
     */
    void check(String serverName, List<Certificate> chain) throws IOException;
}
