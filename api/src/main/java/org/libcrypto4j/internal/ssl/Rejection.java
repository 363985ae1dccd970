package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.cmp_h.X509_get_subject_name;
import static org.libcrypto4j.bindings.cmp_h.X509_verify_cert_error_string;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.asn1.Asn1;

/**
 * Why a peer's certificate was refused.
 *
 * @param code an {@code X509_V_ERR_*} number
 */
public record Rejection(int code, int depth, String subject, String reason) {
    static Rejection of(int code, int depth, MemorySegment certificate, String detail) {
        String subject = certificate.address() == 0 ? "" : Asn1.name(X509_get_subject_name(certificate));
        return new Rejection(code, depth, subject, CStrings.read(X509_verify_cert_error_string(code)) + detail);
    }
}
