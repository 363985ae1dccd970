package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_malloc;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;
import static org.libcrypto4j.bindings.peer_h.X509_STORE_CTX_set0_verified_chain;
import static org.libcrypto4j.bindings.peer_h.X509_chain_up_ref;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_TLSEXT_STATUS_REQ_OCSP_RESP;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_TLSEXT_STATUS_REQ_OCSP_RESP;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_verified_chain;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_security_level;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_auth_level;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_OCSP_VERIFY_NEEDED;

import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.function.Function;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.OcspResponse;
import org.libcrypto4j.pki.Certificate;

/** An OCSP response that a server sends with its certificate. */
public final class Stapling {
    /** What a client asks for. */
    public enum Demand {
        NONE,
        IF_SENT,
        REQUIRED
    }

    private Stapling() {}

    /** What the server sent, on a client. */
    public static Optional<byte[]> received(Call call, Connection connection) {
        MemorySegment cell = call.pointerCell();
        long length = SSL_ctrl(connection.ssl, SSL_CTRL_GET_TLSEXT_STATUS_REQ_OCSP_RESP(), 0, cell);
        return length <= 0 || connection.policy().server()
                ? Optional.empty()
                : Optional.of(cell.get(ADDRESS, 0).reinterpret(length).toArray(JAVA_BYTE));
    }

    /** On a server: false if there is none for the certificate that was chosen. */
    static boolean send(Connection connection) throws OpenSslException {
        Function<Certificate, Optional<byte[]>> staples = connection.policy().staples();
        if (staples == null) {
            return false;
        }
        byte[] response;
        try (Certificate own = Certificate.borrow(SSL_get_certificate(connection.ssl))) {
            response = staples.apply(own).orElse(new byte[0]);
        }
        if (response.length > 0) {
            Call.run(call -> {
                MemorySegment copy = call.check(CRYPTO_malloc(response.length, NULL, 0), "staple a response");
                MemorySegment.copy(response, 0, copy, JAVA_BYTE, 0, response.length);
                SSL_ctrl(connection.ssl, SSL_CTRL_SET_TLSEXT_STATUS_REQ_OCSP_RESP(), response.length, copy);
            });
        }
        return response.length > 0;
    }

    /** On a client: whether the handshake may go on. */
    static boolean accept(Connection connection) throws OpenSslException {
        MemorySegment chain = SSL_get0_verified_chain(connection.ssl);
        // A resumed session or a shared key, with no certificate to ask about.
        if (chain.address() == 0) {
            return true;
        }
        return Call.get(call -> {
            MemorySegment leaf = OPENSSL_sk_value(chain, 0);
            Optional<byte[]> response = received(call, connection);
            if (response.isEmpty()) {
                boolean required = connection.policy().stapling() == Demand.REQUIRED;
                if (required) {
                    connection
                            .peer()
                            .reject(Rejection.of(
                                    X509_V_ERR_OCSP_VERIFY_NEEDED(), 0, leaf, " (the server stapled no response)"));
                }
                return !required;
            }
            LibraryContext library = connection.policy().library();
            MemorySegment attempt = connection.credentials().anchors.begin(call, library, leaf, NULL);
            X509_STORE_CTX_set0_verified_chain(attempt, call.check(X509_chain_up_ref(chain), "check the response"));
            X509_VERIFY_PARAM_set_auth_level(
                    X509_STORE_CTX_get0_param(attempt), SSL_get_security_level(connection.ssl));
            Optional<OcspResponse.Objection> objection =
                    new OcspResponse(response.get(), null).check(call, library, attempt);
            objection.ifPresent(
                    why -> connection.peer().reject(Rejection.of(why.code(), 0, leaf, " (" + why.detail() + ")")));
            return objection.isEmpty();
        });
    }
}
