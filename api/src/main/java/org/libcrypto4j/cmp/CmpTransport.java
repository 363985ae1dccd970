package org.libcrypto4j.cmp;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;

/** Carries CMP messages in place of OpenSSL's HTTP client: {@code OSSL_CMP_transfer_cb_t}. */
@FunctionalInterface
public interface CmpTransport {
    /**
     * Sends one request and waits for its response. The thread is interrupted when the transaction times out or is
     * given up. The transaction throws whatever this method throws.
     *
     * @param request a {@code PKIMessage} in DER
     * @return the server's {@code PKIMessage}
     * @throws IOException if the exchange fails
     * @throws InterruptedException if the thread is interrupted
     */
    byte[] exchange(byte[] request) throws IOException, InterruptedException;

    /**
     * Creates a transport that posts with the JDK's HTTP client, and takes responses of up to 16 MiB.
     *
     * @param client sets the proxy, TLS and HTTP version; it stays the caller's to close
     * @param server the server's {@code http} or {@code https} address
     * @return the transport
     */
    static CmpTransport http(HttpClient client, URI server) {
        return new JdkTransport(client, server);
    }
}
