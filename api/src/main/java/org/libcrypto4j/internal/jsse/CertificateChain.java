package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_CHAIN_CERTS;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_SIGNATURE_NID;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_certificate;

import java.io.ByteArrayInputStream;
import java.lang.foreign.MemorySegment;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Stacks;

/** Certificates copied out of OpenSSL, which become the JDK's objects only if someone looks. */
final class CertificateChain {
    private final List<byte[]> encoded;
    private volatile X509Certificate @Nullable [] parsed;

    CertificateChain(List<MemorySegment> certificates) {
        encoded = certificates.stream()
                .map(each -> Asn1.encode(each, pki_h::i2d_X509))
                .toList();
    }

    /** What this side has shown in a full handshake, if anything. */
    static @Nullable CertificateChain shown(Call call, MemorySegment ssl, boolean client) {
        MemorySegment leaf = SSL_get_certificate(ssl);
        boolean signed = SSL_ctrl(ssl, SSL_CTRL_GET_SIGNATURE_NID(), 0, call.allocate(JAVA_INT)) > 0;
        if (leaf.address() == 0 || (client && !signed)) {
            return null;
        }
        MemorySegment rest = call.pointerCell();
        SSL_ctrl(ssl, SSL_CTRL_GET_CHAIN_CERTS(), 0, rest);
        return new CertificateChain(Stream.concat(Stream.of(leaf), Stacks.members(rest.get(ADDRESS, 0)).stream())
                .toList());
    }

    /** A new array each time. */
    X509Certificate[] parsed() throws CertificateException {
        X509Certificate[] certificates = parsed;
        if (certificates == null) {
            CertificateFactory factory = CertificateFactory.getInstance("X.509");
            certificates = new X509Certificate[encoded.size()];
            for (int i = 0; i < certificates.length; i++) {
                certificates[i] =
                        (X509Certificate) factory.generateCertificate(new ByteArrayInputStream(encoded.get(i)));
            }
            parsed = certificates;
        }
        return certificates.clone();
    }
}
