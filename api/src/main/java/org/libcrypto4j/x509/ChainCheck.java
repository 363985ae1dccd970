package org.libcrypto4j.x509;

import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;
import static org.libcrypto4j.bindings.pki_h.X509_V_OK;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get0_chain;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_current_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_error;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_error_depth;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_get_ex_data;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_current_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_error;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_error_depth;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_ex_data;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_set_verify_cb;
import static org.libcrypto4j.bindings.verify_h.X509_V_ERR_APPLICATION_VERIFICATION;
import static org.libcrypto4j.bindings.verify_h.X509_verify_cert;
import static org.libcrypto4j.bindings.verify_h.X509_verify_cert_error_string;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.X509_STORE_CTX_verify_cb;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcall;
import org.libcrypto4j.internal.Upcalls;
import org.libcrypto4j.internal.x509.OcspResponse;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Certificate;

/** Runs one verification after another, and turns each into a chain or an exception. */
final class ChainCheck extends Trust {
    /** The index that OpenSSL keeps for the application. */
    private static final int APPLICATION_DATA = 0;

    private final LibraryContext context;
    private final @Nullable VerificationCallback callback;

    ChainCheck(LibraryContext context, @Nullable VerificationCallback callback) {
        this.context = context;
        this.callback = callback;
    }

    @Override
    public LibraryContext context() {
        return context;
    }

    @Override
    public VerifiedChain verify(Call call, MemorySegment attempt, @Nullable OcspResponse status) throws IOException {
        return verify(call, attempt, status, null);
    }

    /** {@code statuses} must clear each certificate below the anchor. */
    VerifiedChain verify(
            Call call, MemorySegment attempt, @Nullable OcspResponse status, @Nullable List<OcspResponse> statuses)
            throws IOException {
        if (callback != null) {
            call.check(
                    X509_STORE_CTX_set_ex_data(attempt, APPLICATION_DATA, call.register(callback)), "set the callback");
            X509_STORE_CTX_set_verify_cb(attempt, Steps.STUB);
        }
        int result = X509_verify_cert(attempt);
        // This also throws what the callback threw, where OpenSSL went on regardless.
        List<OpenSslError> errors = call.drainErrors();
        Shortage.check(errors, "verify the certificate");
        if (result < 0) {
            throw ErrorQueue.failure("verify the certificate", errors);
        }
        if (result == 0) {
            throw refusal(attempt, "", errors);
        }
        if (status != null) {
            checkStatus(call, attempt, List.of(status), 0);
        }
        for (int depth = 0;
                statuses != null && depth < OPENSSL_sk_num(X509_STORE_CTX_get0_chain(attempt)) - 1;
                depth++) {
            checkStatus(call, attempt, statuses, depth);
        }
        return new VerifiedChain(X509_STORE_CTX_get0_chain(attempt));
    }

    private void checkStatus(Call call, MemorySegment attempt, List<OcspResponse> responses, int depth)
            throws IOException {
        Optional<OcspResponse.Objection> objection = OcspResponse.checkAmong(responses, call, context, attempt, depth);
        if (objection.isPresent()) {
            X509_STORE_CTX_set_error(attempt, objection.get().code());
            X509_STORE_CTX_set_error_depth(attempt, depth);
            X509_STORE_CTX_set_current_cert(attempt, OPENSSL_sk_value(X509_STORE_CTX_get0_chain(attempt), depth));
            if (callback == null || !ask(callback, attempt, false)) {
                throw refusal(attempt, " (" + objection.get().detail() + ")", List.of());
            }
        }
    }

    private static InvalidChainException refusal(MemorySegment attempt, String detail, List<OpenSslError> errors) {
        try (Certificate certificate = current(attempt)) {
            return new InvalidChainException(
                    step(attempt, X509_STORE_CTX_get_error(attempt), certificate), detail, errors);
        }
    }

    private static boolean ask(VerificationCallback callback, MemorySegment attempt, boolean passed)
            throws IOException {
        try (Certificate certificate = current(attempt)) {
            // The code of a fault that was accepted stays set through the steps that pass.
            int code = passed ? X509_V_OK() : X509_STORE_CTX_get_error(attempt);
            boolean proceeds = callback.proceed(step(attempt, code, certificate));
            if (passed && !proceeds) {
                X509_STORE_CTX_set_error(attempt, X509_V_ERR_APPLICATION_VERIFICATION());
            }
            return proceeds;
        }
    }

    private static VerificationStep step(MemorySegment attempt, int code, Certificate certificate) {
        String reason = CStrings.read(X509_verify_cert_error_string(code));
        return new VerificationStep(code, reason, X509_STORE_CTX_get_error_depth(attempt), certificate);
    }

    // A fault of the whole chain, such as a missing policy, names no certificate.
    private static Certificate current(MemorySegment attempt) {
        MemorySegment current = X509_STORE_CTX_get_current_cert(attempt);
        return Certificate.borrow(current.address() != 0 ? current : X509_STORE_CTX_get0_cert(attempt));
    }

    private static final class Steps {
        static final MemorySegment STUB =
                Upcalls.stub(MethodHandles.lookup(), "onStep", X509_STORE_CTX_verify_cb.descriptor(), 0);

        @Upcall
        static int onStep(int passed, MemorySegment attempt) throws IOException {
            MemorySegment key = X509_STORE_CTX_get_ex_data(attempt, APPLICATION_DATA);
            return ask(HandleTable.get(key, VerificationCallback.class), attempt, passed != 0) ? 1 : 0;
        }
    }
}
