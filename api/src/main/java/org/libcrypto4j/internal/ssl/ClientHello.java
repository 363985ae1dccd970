package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.ssl_h.SSL_AD_UNRECOGNIZED_NAME;
import static org.libcrypto4j.bindings.ssl_h.SSL_client_hello_get0_ext;
import static org.libcrypto4j.bindings.ssl_h.TLSEXT_TYPE_server_name;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** A client's first message, during the callback that announces it. OpenSSL checks the extensions only afterwards. */
public final class ClientHello {
    /** The list's length, the name's type and the name's length. */
    private static final int SERVER_NAME_HEADER = 5;

    private final MemorySegment ssl;
    private final MemorySegment alert;

    ClientHello(MemorySegment ssl, MemorySegment alert) {
        this.ssl = ssl;
        this.alert = alert;
    }

    /** Empty if there is none. */
    public byte[] serverName() {
        return extension(TLSEXT_TYPE_server_name(), SERVER_NAME_HEADER);
    }

    /** An extension's bytes after its first {@code header}; empty if it is absent. */
    public byte[] extension(int type, int header) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment data = arena.allocate(ADDRESS);
            MemorySegment size = arena.allocate(JAVA_LONG);
            if (SSL_client_hello_get0_ext(ssl, type, data, size) <= 0 || size.get(JAVA_LONG, 0) <= header) {
                return new byte[0];
            }
            return data.get(ADDRESS, 0)
                    .reinterpret(size.get(JAVA_LONG, 0))
                    .asSlice(header)
                    .toArray(JAVA_BYTE);
        }
    }

    /** Makes the alert of the failure that follows say so. */
    public void blameName() {
        alert.set(JAVA_INT, 0, SSL_AD_UNRECOGNIZED_NAME());
    }
}
