package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.CMP_R_CERTIFICATE_NOT_ACCEPTED;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_ENCOUNTERED_KEYUPDATEWARNING;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_ERROR_PROTECTING_MESSAGE;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_ERROR_VALIDATING_PROTECTION;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_MISSING_KEY_USAGE_DIGITALSIGNATURE;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_MISSING_PRIVATE_KEY_FOR_POPO;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_MISSING_PROTECTION;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_MISSING_SECRET;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_MISSING_SENDER_IDENTIFICATION;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_RECEIVED_ERROR;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_REQUEST_REJECTED_BY_SERVER;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_TOTAL_TIMEOUT;
import static org.libcrypto4j.bindings.cmp_h.CMP_R_WRONG_PBM_VALUE;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get_option;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_UNPROTECTED_ERRORS;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_validate_msg;
import static org.libcrypto4j.bindings.cmp_h.X509_NAME_cmp;
import static org.libcrypto4j.bindings.cmp_h.X509_NAME_oneline;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_CTX_get_current_cert;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_CTX_get_error;
import static org.libcrypto4j.bindings.cmp_h.X509_get_subject_name;
import static org.libcrypto4j.bindings.cmp_h.X509_verify_cert_error_string;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SegmentAllocator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.bindings.crypto_h;
import org.libcrypto4j.cmp.CmpException.Reason;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.internal.asn1.Asn1;

/** Gathers what a transaction meets, to say in plain words why it failed. */
final class Diagnosis {
    private static final int NAME_LIMIT = 1024;

    private final Context context;
    private int httpStatus = CmpHttpException.OK;
    private @Nullable String wrongSender;
    private @Nullable String badCertificate;

    Diagnosis(Context context) {
        this.context = context;
    }

    /**
     * Whether OpenSSL may look at a response. One from an unexpected sender is stopped here, because OpenSSL 3.5 would
     * use the sender's name as a {@code printf} format.
     */
    boolean admit(Call call, Message response, int status) {
        httpStatus = status;
        MemorySegment expected = context.expectedSender();
        if (expected.address() == 0) {
            return true;
        }
        MemorySegment actual = response.sender()
                .map(der -> Asn1.tryParse(call, cmp_h::d2i_X509_NAME, cmp_h::X509_NAME_free, der))
                .orElse(MemorySegment.NULL);
        call.own(actual, cmp_h::X509_NAME_free);
        if (actual.address() == 0 || X509_NAME_cmp(actual, expected) != 0) {
            wrongSender = "its sender is \"" + print(call, actual) + "\", not \"" + print(call, expected) + '"';
        }
        return wrongSender == null;
    }

    void noteBadCertificate(MemorySegment verification) {
        String problem = CStrings.read(X509_verify_cert_error_string(X509_STORE_CTX_get_error(verification)));
        MemorySegment certificate = X509_STORE_CTX_get_current_cert(verification);
        try (Arena arena = Arena.ofConfined()) {
            badCertificate = certificate.address() == 0
                    ? problem
                    : problem + " (" + print(arena, X509_get_subject_name(certificate)) + ")";
        }
    }

    CmpException explain(List<OpenSslError> errors, @Nullable Message response) throws CmpException {
        if (response == null) {
            return explainRequest(errors);
        }
        if (has(errors, CMP_R_CERTIFICATE_NOT_ACCEPTED())) {
            String why = badCertificate != null ? badCertificate : ErrorQueue.reasons(errors);
            return failure(Reason.CERTIFICATE_REFUSED, "The client refused the new certificate: " + why, errors);
        }
        Optional<CmpStatus> refusal = response.refusal();
        boolean accepted = has(errors, CMP_R_RECEIVED_ERROR())
                || has(errors, CMP_R_REQUEST_REJECTED_BY_SERVER())
                || has(errors, CMP_R_ENCOUNTERED_KEYUPDATEWARNING());
        if (refusal.isPresent() && (accepted || !response.isProtected())) {
            return rejection(refusal.get(), accepted && isAuthentic(response), errors);
        }
        String claim = refusal.map(said -> "; unverified, it says " + said).orElse("");
        if (has(errors, CMP_R_WRONG_PBM_VALUE())) {
            return failure(Reason.WRONG_SECRET, "Wrong secret: the response's MAC does not match" + claim, errors);
        }
        String distrust = distrust(errors);
        if (distrust != null) {
            return failure(Reason.UNTRUSTED_SERVER, "The response is not trusted: " + distrust + claim, errors);
        }
        if (has(errors, CMP_R_TOTAL_TIMEOUT())) {
            return failure(Reason.TIMEOUT, "Timed out: the transaction did not end within its limit", errors);
        }
        return failure(Reason.INVALID_RESPONSE, "The response is not valid: " + ErrorQueue.reasons(errors), errors);
    }

    private CmpException explainRequest(List<OpenSslError> errors) {
        String problem = "Cannot make the request";
        String signer = context.signerKeyType();
        if (has(errors, CMP_R_MISSING_PRIVATE_KEY_FOR_POPO())) {
            problem = "The proof of possession needs the private key";
        } else if (has(errors, CMP_R_ERROR_PROTECTING_MESSAGE()) && !signer.isEmpty()) {
            if (signer.equals("ED25519") || signer.equals("ED448")) {
                Features.requireVersion(3, 2, "Protecting CMP messages with a key of type " + signer);
            }
            problem = OpenSsl.version() + " cannot protect CMP messages with a key of type " + signer
                    + " and this digest";
        } else if (has(errors, CMP_R_MISSING_SENDER_IDENTIFICATION())) {
            problem = "The request needs a reference or a subject to name its sender";
        } else if (errors.stream().anyMatch(error -> error.libraryCode() == crypto_h.ERR_LIB_EVP())) {
            problem = "Cannot make the request for a key of type " + context.newKeyType();
        }
        return failure(Reason.INVALID_REQUEST, problem + ": " + ErrorQueue.reasons(errors), errors);
    }

    private CmpException rejection(CmpStatus status, boolean verified, List<OpenSslError> errors) {
        boolean blamesSecret = context.signerKeyType().isEmpty()
                && (has(errors, CMP_R_WRONG_PBM_VALUE()) || status.failInfo().contains(FailureInfo.BAD_MESSAGE_CHECK));
        String message = "The server refused the request" + (verified ? "" : " (unverified)") + ": " + status
                + (blamesSecret ? "; the secret may be wrong" : "");
        return new CmpRejectedException(withHttpStatus(message), errors, status, verified);
    }

    // With this option, OpenSSL accepts a rejection without telling whether its protection held.
    private boolean isAuthentic(Message response) {
        if (OSSL_CMP_CTX_get_option(context.pointer, OSSL_CMP_OPT_UNPROTECTED_ERRORS()) == 0) {
            return true;
        }
        return Call.get(call -> {
            MemorySegment message = Message.parse(call, context.library, response.encoded());
            return OSSL_CMP_validate_msg(context.pointer, call.own(message, cmp_h::OSSL_CMP_MSG_free)) > 0;
        });
    }

    private @Nullable String distrust(List<OpenSslError> errors) {
        if (wrongSender != null) {
            return wrongSender;
        }
        if (has(errors, CMP_R_MISSING_PROTECTION())) {
            return "it has no protection";
        }
        if (!has(errors, CMP_R_ERROR_VALIDATING_PROTECTION())) {
            return null;
        }
        if (has(errors, CMP_R_MISSING_KEY_USAGE_DIGITALSIGNATURE())) {
            return "its signer's key usage does not allow signatures; InsecureOption.IGNORE_KEY_USAGE would accept it";
        }
        if (has(errors, CMP_R_MISSING_SECRET())) {
            return "it has a MAC, and the client has no secret";
        }
        return badCertificate != null ? badCertificate : ErrorQueue.reasons(errors);
    }

    private CmpException failure(Reason reason, String message, List<OpenSslError> errors) {
        return new CmpException(reason, withHttpStatus(message), errors);
    }

    private String withHttpStatus(String message) {
        return httpStatus == CmpHttpException.OK ? message : "HTTP " + httpStatus + ": " + message;
    }

    private static boolean has(List<OpenSslError> errors, int reason) {
        return errors.stream()
                .anyMatch(error -> error.libraryCode() == crypto_h.ERR_LIB_CMP() && error.reasonCode() == reason);
    }

    private static String print(SegmentAllocator allocator, MemorySegment name) {
        if (name.address() == 0) {
            return "";
        }
        MemorySegment text = allocator.allocate(NAME_LIMIT);
        return CStrings.read(X509_NAME_oneline(name, text, NAME_LIMIT));
    }
}
