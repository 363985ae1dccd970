package org.libcrypto4j.tls;

/** A version of the protocol. */
public enum TlsVersion {
    /** TLS 1.0, which OpenSSL allows only at security level 0. */
    TLS_1_0(0x0301),
    /** TLS 1.1, which OpenSSL allows only at security level 0. */
    TLS_1_1(0x0302),
    /** TLS 1.2. */
    TLS_1_2(0x0303),
    /** TLS 1.3. */
    TLS_1_3(0x0304);

    /** The number on the wire. */
    final int code;

    TlsVersion(int code) {
        this.code = code;
    }

    static TlsVersion of(int code) {
        for (TlsVersion version : values()) {
            if (version.code == code) {
                return version;
            }
        }
        throw new IllegalStateException("Unknown protocol version 0x" + Integer.toHexString(code));
    }
}
