package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.cmp_h.OBJ_nid2sn;
import static org.libcrypto4j.bindings.peer_h.X509_digest;
import static org.libcrypto4j.bindings.peer_h.X509_get_signature_info;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_EXTMS_SUPPORT;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_export_keying_material;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_finished;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_peer_finished;
import static org.libcrypto4j.bindings.ssl_h.SSL_session_reused;
import static org.libcrypto4j.bindings.ssl_h.SSL_version;

import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;

/** Values that both sides of a connection can derive, and no one between them. */
public final class Exporter {
    private static final int TLS_1_3 = 0x0304;
    private static final int LONGEST_DIGEST = 64;
    private static final int BINDING_SIZE = 32;

    /** TLS 1.3's limit, less its own prefix. */
    private static final int LONGEST_LABEL = 249;

    private static final int LONGEST_FIELD = 65_535;

    private Exporter() {}

    /** RFC 5705, and RFC 8446 section 7.5. */
    public static byte[] keyingMaterial(
            Call call, Connection connection, String label, byte @Nullable [] context, int length)
            throws OpenSslException {
        byte[] text = label.getBytes(StandardCharsets.UTF_8);
        if (text.length == 0 || text.length > LONGEST_LABEL) {
            throw new IllegalArgumentException("A label has 1 to " + LONGEST_LABEL + " bytes, not " + text.length);
        } else if (length <= 0 || length > LONGEST_FIELD || (context != null && context.length > LONGEST_FIELD)) {
            throw new IllegalArgumentException("The result must have 1 to 65,535 bytes, and the context at most that");
        }
        byte[] given = context == null ? new byte[0] : context;
        MemorySegment result = call.secret(length);
        call.check(
                SSL_export_keying_material(
                        connection.ssl,
                        result,
                        length,
                        call.bytes(text),
                        text.length,
                        call.bytes(given),
                        given.length,
                        context == null ? 0 : 1),
                "export keying material");
        return result.toArray(JAVA_BYTE);
    }

    /** RFC 9266. */
    public static byte[] exporterBinding(Call call, Connection connection) throws OpenSslException {
        requireUniqueSecret(connection, "tls-exporter");
        return keyingMaterial(call, connection, "EXPORTER-Channel-Binding", new byte[0], BINDING_SIZE);
    }

    /** RFC 5929 section 3: the first Finished message, which in a resumed handshake is the server's. */
    public static byte[] uniqueBinding(Call call, Connection connection) throws OpenSslException {
        MemorySegment ssl = connection.ssl;
        if (SSL_version(ssl) >= TLS_1_3) {
            throw unavailable("tls-unique", "TLS 1.3 has none");
        }
        requireUniqueSecret(connection, "tls-unique");
        MemorySegment result = call.allocate(LONGEST_DIGEST);
        boolean isOurs = connection.policy().server() == (SSL_session_reused(ssl) != 0);
        long length = isOurs
                ? SSL_get_finished(ssl, result, LONGEST_DIGEST)
                : SSL_get_peer_finished(ssl, result, LONGEST_DIGEST);
        return result.asSlice(0, length).toArray(JAVA_BYTE);
    }

    /** RFC 5929 section 4: the server's certificate under the hash of its signature, and at least SHA-256. */
    public static byte[] endPointBinding(Call call, Connection connection) throws OpenSslException {
        String name = "tls-server-end-point";
        MemorySegment certificate = connection.serverCertificate();
        if (certificate.address() == 0) {
            throw unavailable(name, "which certificate the server used, if any, is not known");
        }
        MemorySegment number = call.allocate(JAVA_INT);
        X509_get_signature_info(certificate, number, NULL, NULL, NULL);
        if (number.get(JAVA_INT, 0) == 0) {
            throw unavailable(name, "the certificate's signature has no single hash");
        }
        String hash = CStrings.read(OBJ_nid2sn(number.get(JAVA_INT, 0)));
        MemorySegment digest = Algorithms.digest(
                call, connection.policy().library(), List.of("MD5", "SHA1").contains(hash) ? "SHA256" : hash);
        MemorySegment result = call.allocate(LONGEST_DIGEST);
        call.check(X509_digest(certificate, digest, result, number), "hash the server's certificate");
        return result.asSlice(0, number.get(JAVA_INT, 0)).toArray(JAVA_BYTE);
    }

    // Without it, someone in the middle can give two connections the same secret.
    private static void requireUniqueSecret(Connection connection, String name) throws OpenSslException {
        MemorySegment ssl = connection.ssl;
        if (SSL_version(ssl) < TLS_1_3 && SSL_ctrl(ssl, SSL_CTRL_GET_EXTMS_SUPPORT(), 0, NULL) != 1) {
            throw unavailable(name, "the peer did not agree to the extended master secret");
        }
    }

    private static OpenSslException unavailable(String name, String why) {
        return new OpenSslException("Cannot give the channel binding " + name + ": " + why, List.of());
    }
}
