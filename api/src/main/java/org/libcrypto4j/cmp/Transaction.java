package org.libcrypto4j.cmp;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.libcrypto4j.bindings.cmp_h.ASN1_STRING_get0_data;
import static org.libcrypto4j.bindings.cmp_h.ASN1_STRING_length;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get0_newCert;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get0_newPkey;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get0_statusString;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get0_validatedSrvCert;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get1_caPubs;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get1_extraCertsIn;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get1_newChain;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get_failInfoCode;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get_option;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get_status;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_reinit;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_set_option;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_ITAV_free$address;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_LOG_CRIT;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_LOG_DEBUG;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_LOG_ERR;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_LOG_INFO;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_LOG_TRACE;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_LOG_WARNING;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_MSG_free;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_MSG_update_transactionID;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_LOG_VERBOSITY;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_POPO_METHOD;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_TOTAL_TIMEOUT;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_P10CR;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_certConf_cb;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_exec_GENM_ses;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_exec_RR_ses;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_exec_certreq;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_try_certreq;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CRMF_POPO_NONE;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_pop_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/** One transaction, on its {@link Worker}'s thread: the calls into OpenSSL, and the answers to its callbacks. */
final class Transaction {
    interface Job<T> {
        T run(Transaction transaction) throws IOException, InterruptedException;
    }

    /** OpenSSL stops polling up to five seconds before its limit, and counts in whole seconds. */
    private static final int POLLING_MARGIN_SECONDS = 7;

    private static final int LONGEST_LIMIT_SECONDS = Integer.MAX_VALUE / 2;

    private final Configuration configuration;
    private final Context context;
    private final Worker worker;
    private final Carrier carrier;
    private final Diagnosis diagnosis;
    private @Nullable Message lastResponse;

    Transaction(Configuration configuration, Context context, Worker worker) throws IOException {
        this.configuration = configuration;
        this.context = context;
        this.worker = worker;
        carrier = configuration.carrier().create(context, worker);
        diagnosis = new Diagnosis(context);
        context.set(cmp_h::OSSL_CMP_CTX_set_transfer_cb, Callbacks.TRANSFER);
        context.set(cmp_h::OSSL_CMP_CTX_set_certConf_cb, Callbacks.CONFIRM);
        context.set(cmp_h::OSSL_CMP_CTX_set_log_cb, Callbacks.LOG);
        resumeLog();
        // The worker keeps the time. This only ends OpenSSL's own sleep once the caller has left.
        long seconds = configuration.totalTimeout().toSeconds();
        if (seconds < LONGEST_LIMIT_SECONDS) {
            context.option(OSSL_CMP_OPT_TOTAL_TIMEOUT(), (int) seconds + POLLING_MARGIN_SECONDS);
        }
    }

    <T> T run(Job<T> job) throws Exception {
        return ScopedValue.where(Callbacks.TRANSACTION, this).call(() -> {
            try {
                return job.run(this);
            } finally {
                // A connection that was kept alive closes now, while the callbacks can still find this transaction.
                OSSL_CMP_CTX_reinit(context.pointer);
            }
        });
    }

    Enrollment enroll(int type) throws IOException, InterruptedException {
        MemorySegment ctx = context.pointer;
        requireSuccess(type == OSSL_CMP_P10CR() ? requestAndSleepInC() : requestAndPoll(type));
        // Whether a key was generated shows only in the option: OpenSSL puts it in the place of the request's.
        boolean generated = OpenSsl.isAtLeast(3, 5)
                && OSSL_CMP_CTX_get_option(ctx, OSSL_CMP_OPT_POPO_METHOD()) == OSSL_CRMF_POPO_NONE();
        MemorySegment server = OpenSsl.isAtLeast(3, 2) ? OSSL_CMP_CTX_get0_validatedSrvCert(ctx) : MemorySegment.NULL;
        return new Enrollment(
                Certificate.borrow(OSSL_CMP_CTX_get0_newCert(ctx)),
                Certificates.take(OSSL_CMP_CTX_get1_newChain(ctx)),
                Certificates.take(OSSL_CMP_CTX_get1_caPubs(ctx)),
                Certificates.take(OSSL_CMP_CTX_get1_extraCertsIn(ctx)),
                status(),
                server.address() == 0 ? Optional.empty() : Optional.of(Certificate.borrow(server)),
                generated ? Optional.of(Key.borrow(OSSL_CMP_CTX_get0_newPkey(ctx, 1))) : Optional.empty());
    }

    CmpStatus revoke() throws IOException {
        requireSuccess(OSSL_CMP_exec_RR_ses(context.pointer) > 0);
        return status();
    }

    List<InfoTypeAndValue> ask() throws IOException {
        MemorySegment items = OSSL_CMP_exec_GENM_ses(context.pointer);
        OPENSSL_sk_pop_free(items, OSSL_CMP_ITAV_free$address());
        requireSuccess(items.address() != 0);
        // OpenSSL's items have a different C type for each identifier, and no encoder.
        return Objects.requireNonNull(lastResponse).items(context.call);
    }

    Carrier carrier() {
        return carrier;
    }

    MemorySegment transfer(MemorySegment request) throws Exception {
        resumeLog();
        MemorySegment[] response = {MemorySegment.NULL};
        boolean admitted = false;
        try {
            admitted = Call.<Boolean, Exception>get(call -> {
                MemorySegment outgoing = withFixedNonce(call, request);
                worker.beginMessage();
                Carrier.Response received = carrier.exchange(call, outgoing);
                worker.endMessage();
                response[0] = received.message();
                lastResponse = new Message(response[0]);
                return diagnosis.admit(call, lastResponse, received.httpStatus());
            });
            return admitted ? response[0] : MemorySegment.NULL;
        } finally {
            if (!admitted) {
                OSSL_CMP_MSG_free(response[0]);
            }
        }
    }

    int confirm(MemorySegment issued, int failMask, MemorySegment text) throws IOException {
        resumeLog();
        int ownVerdict = OSSL_CMP_certConf_cb(context.pointer, issued, failMask, text);
        resumeLog();
        if (ownVerdict != 0) {
            return ownVerdict;
        }
        worker.requireWanted();
        CmpStatus verdict = askConfirmer(issued);
        if (verdict.status() == PkiStatus.ACCEPTED) {
            return 0;
        }
        if (verdict.status() != PkiStatus.REJECTION || verdict.failInfo().isEmpty()) {
            throw new IllegalArgumentException("A confirmer accepts, or rejects with fail-info; not " + verdict);
        }
        if (!verdict.text().isEmpty()) {
            text.reinterpret(ADDRESS.byteSize())
                    .set(ADDRESS, 0, context.call.string(String.join("; ", verdict.text())));
        }
        return FailureInfo.toMask(verdict.failInfo());
    }

    void log(int severity, String text) {
        Level level = level(severity);
        if (level.getSeverity() >= configuration.logLevel().getSeverity() && worker.isWanted()) {
            try {
                configuration.log().log(level, Text.oneLine(text));
            } catch (Throwable t) {
                // OpenSSL ignores this callback's result, and would go on to confirm a certificate that nobody gets.
                worker.giveUp(t);
            }
        }
    }

    void noteBadCertificate(MemorySegment verification) {
        diagnosis.noteBadCertificate(verification);
        // OpenSSL is about to print the error queue, with the log callback set aside and so to standard error.
        setVerbosity(OSSL_CMP_LOG_CRIT());
    }

    private boolean requestAndPoll(int type) throws InterruptedException {
        MemorySegment checkAfter = context.call.allocate(JAVA_INT);
        int result;
        while ((result = OSSL_CMP_try_certreq(context.pointer, type, MemorySegment.NULL, checkAfter)) < 0) {
            Thread.sleep(Duration.ofSeconds(checkAfter.get(JAVA_INT, 0)));
        }
        return result > 0;
    }

    // Between its calls, OSSL_CMP_try_certreq forgets the request ID that the server chose for a PKCS#10 request.
    private boolean requestAndSleepInC() {
        return OSSL_CMP_exec_certreq(context.pointer, OSSL_CMP_P10CR(), MemorySegment.NULL)
                        .address()
                != 0;
    }

    private void requireSuccess(boolean success) throws IOException {
        // This throws what a callback threw.
        List<OpenSslError> errors = context.call.drainErrors();
        if (!success) {
            throw diagnosis.explain(errors, lastResponse);
        }
    }

    // OpenSSL draws a new nonce for each message, over any that was set. So this replaces it, and protects anew.
    private MemorySegment withFixedNonce(Call call, MemorySegment request) throws IOException {
        byte[] nonce = context.takeNonce();
        if (nonce == null) {
            return request;
        }
        MemorySegment parsed = Message.parse(call, context.library, new Message(request).withSenderNonce(nonce));
        MemorySegment changed = call.own(call.check(parsed, "set the nonce"), cmp_h::OSSL_CMP_MSG_free);
        call.check(OSSL_CMP_MSG_update_transactionID(context.pointer, changed), "protect the request");
        context.set(cmp_h::OSSL_CMP_CTX_set1_senderNonce, context.octets(nonce));
        return changed;
    }

    private CmpStatus askConfirmer(MemorySegment issued) throws IOException {
        List<Certificate> chain = Certificates.take(OSSL_CMP_CTX_get1_newChain(context.pointer));
        try (Certificate certificate = Certificate.borrow(issued)) {
            return Objects.requireNonNull(
                    configuration.confirmer().confirm(certificate, chain), "The confirmer gave null");
        } finally {
            Certificates.close(chain);
        }
    }

    private CmpStatus status() {
        MemorySegment lines = OSSL_CMP_CTX_get0_statusString(context.pointer);
        List<String> text = IntStream.range(0, OPENSSL_sk_num(lines))
                .mapToObj(i -> OPENSSL_sk_value(lines, i))
                .map(line -> ASN1_STRING_get0_data(line).reinterpret(ASN1_STRING_length(line)))
                .map(bytes -> new String(bytes.toArray(JAVA_BYTE), UTF_8))
                .toList();
        int failMask = Math.max(0, OSSL_CMP_CTX_get_failInfoCode(context.pointer));
        return CmpStatus.decode(OSSL_CMP_CTX_get_status(context.pointer), failMask, text);
    }

    private void resumeLog() {
        setVerbosity(
                switch (configuration.logLevel()) {
                    case ALL, TRACE -> OSSL_CMP_LOG_TRACE();
                    case DEBUG -> OSSL_CMP_LOG_DEBUG();
                    case INFO -> OSSL_CMP_LOG_INFO();
                    case WARNING -> OSSL_CMP_LOG_WARNING();
                    case ERROR -> OSSL_CMP_LOG_ERR();
                    case OFF -> OSSL_CMP_LOG_CRIT();
                });
    }

    private void setVerbosity(int severity) {
        OSSL_CMP_CTX_set_option(context.pointer, OSSL_CMP_OPT_LOG_VERBOSITY(), severity);
    }

    private static Level level(int severity) {
        if (severity <= OSSL_CMP_LOG_ERR()) {
            return Level.ERROR;
        }
        if (severity == OSSL_CMP_LOG_WARNING()) {
            return Level.WARNING;
        }
        if (severity <= OSSL_CMP_LOG_INFO()) {
            return Level.INFO;
        }
        return severity == OSSL_CMP_LOG_DEBUG() ? Level.DEBUG : Level.TRACE;
    }
}
