package org.libcrypto4j.internal.jsse;

import static org.libcrypto4j.bindings.ssl_h.SSL_AD_REASON_OFFSET;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.ssl.Connection;

/** Failures as the JDK's exception types, with their causes. */
final class Failures {
    private static final Map<Integer, String> OF_RECORDS = Map.of(
            10, "unexpected_message",
            20, "bad_record_mac",
            22, "record_overflow",
            50, "decode_error",
            80, "internal_error",
            90, "user_canceled");

    /** A TLS 1.3 client may hear these after its own part of the handshake has ended. */
    private static final Map<Integer, String> OF_HANDSHAKES = Map.ofEntries(
            Map.entry(40, "handshake_failure"),
            Map.entry(42, "bad_certificate"),
            Map.entry(43, "unsupported_certificate"),
            Map.entry(44, "certificate_revoked"),
            Map.entry(45, "certificate_expired"),
            Map.entry(46, "certificate_unknown"),
            Map.entry(47, "illegal_parameter"),
            Map.entry(48, "unknown_ca"),
            Map.entry(49, "access_denied"),
            Map.entry(51, "decrypt_error"),
            Map.entry(70, "protocol_version"),
            Map.entry(71, "insufficient_security"),
            Map.entry(86, "inappropriate_fallback"),
            Map.entry(100, "no_renegotiation"),
            Map.entry(109, "missing_extension"),
            Map.entry(110, "unsupported_extension"),
            Map.entry(112, "unrecognized_name"),
            Map.entry(113, "bad_certificate_status_response"),
            Map.entry(115, "unknown_psk_identity"),
            Map.entry(116, "certificate_required"),
            Map.entry(120, "no_application_protocol"));

    private Failures() {}

    /** An {@code Error} stays what it is. */
    static Throwable translate(Throwable failure, boolean handshaking) {
        if (failure instanceof SSLException || failure instanceof Error) {
            return failure;
        }
        String message = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        boolean ofHandshake = handshaking;
        for (OpenSslError error : failure instanceof OpenSslException told ? told.errors() : List.<OpenSslError>of()) {
            if (Connection.isAlert(error)) {
                int alert = error.reasonCode() - SSL_AD_REASON_OFFSET();
                message = "Received fatal alert: "
                        + OF_HANDSHAKES.getOrDefault(alert, OF_RECORDS.getOrDefault(alert, "number " + alert));
                ofHandshake |= OF_HANDSHAKES.containsKey(alert);
            }
        }
        return ofHandshake ? new SSLHandshakeException(message, failure) : new SSLException(message, failure);
    }
}
