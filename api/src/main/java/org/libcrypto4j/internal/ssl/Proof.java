package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.pki_h.X509_get0_notAfter;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_get0_ticket_appdata;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_get_timeout;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_set1_ticket_appdata;
import static org.libcrypto4j.bindings.ssl_h.SSL_SESSION_set_timeout;

import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.pki.Certificate;

/**
 * What a session remembers of the verification that began it: the chain, and when the first of its certificates ends.
 * It travels as the application data of the session's tickets, which only their issuer can read or change.
 */
final class Proof {
    /** A ticket holds at most 64 KiB, with the peer's own certificate once more. */
    private static final int LONGEST_CHAIN = 24_000;

    private final byte[] bytes;

    private Proof(byte[] bytes) {
        this.bytes = bytes;
    }

    /** Notes a {@code STACK_OF(X509)} that has passed. A session whose chain is too long to note is never resumed. */
    static void record(Call call, MemorySegment session, MemorySegment chain) throws OpenSslException {
        long end = Long.MAX_VALUE;
        ByteArrayOutputStream encoded = new ByteArrayOutputStream();
        for (MemorySegment certificate : Stacks.members(chain)) {
            end = Math.min(end, Asn1.time(X509_get0_notAfter(certificate)).getEpochSecond());
            encoded.writeBytes(Asn1.encode(certificate, pki_h::i2d_X509));
        }
        byte[] sequence = encoded.size() > LONGEST_CHAIN ? new byte[0] : Der.sequence(encoded.toByteArray());
        byte[] proof = ByteBuffer.allocate(Long.BYTES + sequence.length)
                .putLong(sequence.length == 0 ? 0 : end)
                .put(sequence)
                .array();
        call.check(SSL_SESSION_set1_ticket_appdata(session, call.bytes(proof), proof.length), "note the chain");
        // For the sessions that a server keeps by their identifier, which no callback sees.
        long left = sequence.length == 0 ? 0 : end - Instant.now().getEpochSecond();
        SSL_SESSION_set_timeout(session, Math.clamp(left, 0, SSL_SESSION_get_timeout(session)));
    }

    /** Empty if the session's peer was not verified. */
    static Optional<Proof> of(Call call, MemorySegment session) {
        MemorySegment data = call.pointerCell();
        MemorySegment size = call.allocate(JAVA_LONG);
        SSL_SESSION_get0_ticket_appdata(session, data, size);
        long length = size.get(JAVA_LONG, 0);
        return length < Long.BYTES
                ? Optional.empty()
                : Optional.of(new Proof(data.get(ADDRESS, 0).reinterpret(length).toArray(JAVA_BYTE)));
    }

    boolean hasExpired() {
        return Instant.now().getEpochSecond() >= ByteBuffer.wrap(bytes).getLong();
    }

    /** The leaf first. Each goes to {@code owner} as soon as it is made. */
    List<Certificate> chain(LibraryContext library, Consumer<Runnable> owner) throws OpenSslException {
        List<Certificate> chain = new ArrayList<>();
        if (bytes.length > Long.BYTES) {
            for (Der certificate :
                    Der.of(Arrays.copyOfRange(bytes, Long.BYTES, bytes.length)).children()) {
                chain.add(Certificate.fromDer(certificate.encoded(), library));
                owner.accept(chain.getLast()::close);
            }
        }
        return List.copyOf(chain);
    }
}
