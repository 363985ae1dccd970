package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_free;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_up_ref;
import static org.libcrypto4j.bindings.ssl_h.i2d_SSL_SESSION;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.libcrypto4j.bindings.ssl_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;

/** An {@code SSL_SESSION} between connections. */
sealed interface KeptSession {
    /** The caller keeps its reference to {@code session}. */
    static KeptSession of(Call call, MemorySegment session, boolean hasCertificate) {
        if (hasCertificate) {
            call.require(SSL_SESSION_up_ref(session), "keep a session");
            return new Native(session);
        }
        MemorySegment cell = call.pointerCell();
        int length = i2d_SSL_SESSION(session, cell);
        call.require(length, "keep a session");
        return new Encoded(Asn1.takeSecret(cell.get(ADDRESS, 0), length));
    }

    /** A reference for the caller, or {@code NULL} if memory has run out. */
    MemorySegment open();

    void free();

    /** For one with a certificate, which is slow to decode. */
    record Native(MemorySegment session) implements KeptSession {
        @Override
        public MemorySegment open() {
            return SSL_SESSION_up_ref(session) > 0 ? session : NULL;
        }

        @Override
        public void free() {
            SSL_SESSION_free(session);
        }
    }

    /** A server's thousands, left among the short-lived blocks of handshakes, would fragment {@code malloc}'s heap. */
    final class Encoded implements KeptSession {
        private final byte[] der;

        private Encoded(byte[] der) {
            this.der = der;
        }

        @Override
        public MemorySegment open() {
            return Call.get(call -> Asn1.tryParse(call, ssl_h::d2i_SSL_SESSION, ssl_h::SSL_SESSION_free, der));
        }

        @Override
        public void free() {
            Arrays.fill(der, (byte) 0);
        }
    }
}
