package org.libcrypto4j;

/** Something that only some versions or builds of OpenSSL have: see {@link OpenSsl#supports}. */
public enum Feature {
    /** The datagram pair and datagram memory BIOs, from 3.2. */
    DATAGRAM_MEMORY,
    /** TCP Fast Open, from 3.2 in builds with {@code enable-tfo}. */
    TCP_FAST_OPEN,
    /** The zlib filter, in builds with {@code zlib}. */
    ZLIB,
    /** The Zstandard filter, from 3.2 in builds with {@code enable-zstd}. */
    ZSTD,
    /** The Brotli filter, from 3.2 in builds with {@code enable-brotli}. */
    BROTLI
}
