package org.libcrypto4j.tls;

/** A value that ties an authentication inside TLS, such as SCRAM, to this connection. */
public enum ChannelBinding {
    /** {@code tls-exporter} of RFC 9266. Before TLS 1.3 it needs the extended master secret. */
    TLS_EXPORTER,

    /** {@code tls-server-end-point} of RFC 5929: a hash of the server's certificate. */
    TLS_SERVER_END_POINT,

    /** {@code tls-unique} of RFC 5929. It needs the extended master secret, and TLS 1.3 has none. */
    TLS_UNIQUE
}
