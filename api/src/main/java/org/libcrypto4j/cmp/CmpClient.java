package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_get_option;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_DIGEST_ALGNID;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_IMPLICIT_CONFIRM;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_MAC_ALGNID;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_NO_CACHE_EXTRACERTS;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_OPT_OWF_ALGNID;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.nio.channels.AsynchronousCloseException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Features;
import org.libcrypto4j.pki.Certificate;

/**
 * A client that enrolls, renews and revokes certificates with OpenSSL's CMP: an {@code OSSL_CMP_CTX}.
 *
 * {@snippet :
 * try (CmpClient client = CmpClient.builder(server).credentials(CmpCredentials.secret("device-7", secret)).build();
 *         Enrollment result = client.enroll(EnrollmentRequest.initialization(key).subject(name))) {
 *     Files.write(path, result.certificate().toPem());
 * }
 * }
 *
 * <p>A client is thread-safe and runs any number of transactions, at once or in turn; none leaves anything behind for
 * the next. Each runs on a thread of its own, which also calls the transport, the confirmer and the log. The caller
 * waits without pinning a carrier, until the result, a timeout, an interrupt ({@link java.io.InterruptedIOException})
 * or {@link #close()}. What a callback throws, the transaction throws as the same object.
 */
public final class CmpClient implements AutoCloseable {
    private final Configuration configuration;
    private final List<Setting> settings;
    private final Trust trust;

    /** Guards the fields below, and keeps {@link #trust} open while it is copied to a context. */
    private final Object lock = new Object();

    private final Set<Worker> workers = new HashSet<>();
    private CmpCredentials.@Nullable Held credentials;
    private boolean closed;

    private CmpClient(Configuration configuration, List<Setting> settings, Trust trust) {
        this.configuration = configuration;
        this.settings = settings;
        this.trust = trust;
    }

    /**
     * Starts a client that uses OpenSSL's HTTP with the defaults of {@link CmpEndpoint}.
     *
     * @param server {@code http[s]://HOST[:PORT][/PATH]}
     * @return a builder
     */
    public static Builder builder(URI server) {
        return builder(CmpEndpoint.of(server));
    }

    /**
     * Starts a client that uses OpenSSL's HTTP, {@code OSSL_CMP_MSG_http_perform}.
     *
     * @param endpoint the server, proxy and TLS
     * @return a builder
     */
    public static Builder builder(CmpEndpoint endpoint) {
        Objects.requireNonNull(endpoint);
        return new Builder((context, worker) -> new HttpCarrier(endpoint, context, worker));
    }

    /**
     * Starts a client whose messages Java carries, by {@code OSSL_CMP_CTX_set_transfer_cb}.
     *
     * @param transport from request bytes to response bytes
     * @return a builder
     */
    public static Builder builder(CmpTransport transport) {
        Objects.requireNonNull(transport);
        return new Builder((context, _) -> new JavaCarrier(transport, context.library));
    }

    /**
     * Obtains a certificate, with any polling and confirmation, as {@code OSSL_CMP_exec_certreq} does.
     *
     * @param request what to ask for
     * @return the result, for the caller to close
     * @throws IOException a {@link CmpException} if the transaction fails
     */
    public Enrollment enroll(EnrollmentRequest request) throws IOException {
        return run(request, transaction -> transaction.enroll(request.type), Enrollment::close);
    }

    /**
     * Revokes a certificate, by {@code OSSL_CMP_exec_RR_ses}.
     *
     * @param request the certificate and the reason
     * @return the server's verdict, which is never a rejection
     * @throws IOException a {@link CmpException} if the transaction fails
     */
    public CmpStatus revoke(RevocationRequest request) throws IOException {
        return run(request, Transaction::revoke, _ -> {});
    }

    /**
     * Sends a general message, by {@code OSSL_CMP_exec_GENM_ses}.
     *
     * @param request what to ask
     * @return the items of the response
     * @throws IOException a {@link CmpException} if the transaction fails
     */
    public List<InfoTypeAndValue> ask(GeneralRequest request) throws IOException {
        return run(request, Transaction::ask, _ -> {});
    }

    /**
     * Replaces the credentials for the transactions that start from now on, and wipes the client's copy of the old.
     *
     * @param credentials such as the certificate that a secret has just obtained
     */
    public void setCredentials(CmpCredentials credentials) {
        synchronized (lock) {
            requireOpen();
            replaceCredentials(credentials.hold());
        }
    }

    /** Wipes and frees what the client holds. Transactions under way throw {@link AsynchronousCloseException}. */
    @Override
    public void close() {
        synchronized (lock) {
            closed = true;
            workers.forEach(worker -> worker.giveUp(new AsynchronousCloseException()));
            replaceCredentials(null);
            trust.close();
        }
    }

    private void replaceCredentials(CmpCredentials.@Nullable Held replacement) {
        if (credentials != null) {
            credentials.release().run();
        }
        credentials = replacement;
    }

    private <T> T run(CmpRequest<?> request, Transaction.Job<T> job, Consumer<T> discard) throws IOException {
        Objects.requireNonNull(request);
        Worker worker = new Worker(configuration.messageTimeout(), configuration.totalTimeout());
        synchronized (lock) {
            requireOpen();
            workers.add(worker);
        }
        try {
            return worker.run(() -> transact(request, job, worker), discard);
        } finally {
            synchronized (lock) {
                workers.remove(worker);
            }
        }
    }

    private <T> T transact(CmpRequest<?> request, Transaction.Job<T> job, Worker worker) throws Exception {
        return Call.get(call -> {
            Context context = newContext(call);
            context.apply(request.settings);
            context.template.finish();
            return new Transaction(configuration, context, worker).run(job);
        });
    }

    private Context newContext(Call call) throws IOException {
        synchronized (lock) {
            requireOpen();
            Context context = new Context(call, configuration.library());
            trust.applyTo(context);
            context.apply(settings);
            if (credentials != null) {
                credentials.setting().apply(context);
            } else if (OSSL_CMP_CTX_get_option(context.pointer, InsecureOption.SEND_UNPROTECTED.code) == 0) {
                throw new IllegalStateException("A CMP client needs credentials");
            }
            return context;
        }
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("This CmpClient is closed");
        }
    }

    /**
     * The settings of a client. Only {@link #credentials} is required; a server that signs its responses also needs
     * {@link #trust} or {@link #pin}. The client takes its own references in {@link #build()}, after which the caller
     * may close the certificates.
     */
    public static final class Builder {
        private final Carrier.Factory carrier;
        private final List<Setting> settings = new ArrayList<>();
        private final Map<Trust.Role, List<Certificate>> certificates = new EnumMap<>(Trust.Role.class);
        private @Nullable CmpCredentials credentials;
        private LibraryContext library = LibraryContext.system();
        private Duration messageTimeout = Duration.ofMinutes(2);
        private Duration totalTimeout = ChronoUnit.FOREVER.getDuration();
        private CertificateConfirmer confirmer = (_, _) -> CmpStatus.ACCEPTED;
        private CmpLog log =
                (level, line) -> System.getLogger("org.libcrypto4j.cmp").log(level, line);
        private Level logLevel = Level.INFO;

        private Builder(Carrier.Factory carrier) {
            this.carrier = carrier;
        }

        /**
         * Sets how messages are protected.
         *
         * @param credentials a secret, or a certificate and key
         * @return this builder
         */
        public Builder credentials(CmpCredentials credentials) {
            this.credentials = Objects.requireNonNull(credentials);
            return this;
        }

        /**
         * Sets the roots for the server's signature, by {@code OSSL_CMP_CTX_set0_trustedStore}. Any certificate under
         * them can then answer, unless there is an {@link #expectedSender}.
         *
         * @param roots self-signed certificates
         * @return this builder
         */
        public Builder trust(Collection<Certificate> roots) {
            return put(Trust.Role.ROOTS, roots);
        }

        /**
         * Accepts signatures from one certificate only, by {@code OSSL_CMP_CTX_set1_srvCert}. Its chain and dates are
         * not checked, and its subject is the default recipient and expected sender.
         *
         * @param server the certificate that signs the responses
         * @return this builder
         */
        public Builder pin(Certificate server) {
            return put(Trust.Role.PINNED, List.of(server));
        }

        /**
         * Sets certificates that may complete a chain but are not trusted, by {@code OSSL_CMP_CTX_set1_untrusted}.
         *
         * @param intermediates for the chains of the server, the client and the new certificate
         * @return this builder
         */
        public Builder intermediates(Collection<Certificate> intermediates) {
            return put(Trust.Role.INTERMEDIATES, intermediates);
        }

        /**
         * Sets certificates to send with each message, by {@code OSSL_CMP_CTX_set1_extraCertsOut}.
         *
         * @param extra sent after the signer's chain
         * @return this builder
         */
        public Builder extraCertificates(Collection<Certificate> extra) {
            return put(Trust.Role.EXTRA, extra);
        }

        /**
         * Refuses a new certificate that does not chain to these roots, by {@code OSSL_CMP_certConf_cb}.
         *
         * @param roots self-signed certificates
         * @return this builder
         */
        public Builder verifyIssued(Collection<Certificate> roots) {
            return put(Trust.Role.ISSUING_ROOTS, roots);
        }

        /**
         * Accepts responses from one name only, by {@code OSSL_CMP_CTX_set1_expected_sender}.
         *
         * @param sender the subject of the server's certificate
         * @return this builder
         */
        public Builder expectedSender(X500Principal sender) {
            Objects.requireNonNull(sender);
            return add(context -> context.expectSender(context.name(sender)));
        }

        /**
         * Addresses the messages, by {@code OSSL_CMP_CTX_set1_recipient}.
         *
         * @param recipient by default the pinned certificate's subject, else the issuer that the request implies
         * @return this builder
         */
        public Builder recipient(X500Principal recipient) {
            Objects.requireNonNull(recipient);
            return add(context -> context.set(cmp_h::OSSL_CMP_CTX_set1_recipient, recipient));
        }

        /**
         * Asks the server to do without a confirmation, by {@code OSSL_CMP_OPT_IMPLICIT_CONFIRM}. If it agrees, it does
         * not learn of a certificate that the client refuses.
         *
         * @return this builder
         */
        public Builder implicitConfirm() {
            return add(context -> context.option(OSSL_CMP_OPT_IMPLICIT_CONFIRM(), 1));
        }

        /**
         * Sets a check of each new certificate, by {@code OSSL_CMP_CTX_set_certConf_cb}.
         *
         * @param confirmer accepts or rejects
         * @return this builder
         */
        public Builder confirmer(CertificateConfirmer confirmer) {
            this.confirmer = Objects.requireNonNull(confirmer);
            return this;
        }

        /**
         * Sets the digest for signatures and proofs of possession, by {@code OSSL_CMP_OPT_DIGEST_ALGNID}.
         *
         * @param digest by default {@code SHA256}
         * @return this builder
         */
        public Builder digest(String digest) {
            Objects.requireNonNull(digest);
            return add(context -> context.option(OSSL_CMP_OPT_DIGEST_ALGNID(), context.digestNumber(digest)));
        }

        /**
         * Sets the digests of the password-based MAC, by {@code OSSL_CMP_OPT_OWF_ALGNID} and
         * {@code OSSL_CMP_OPT_MAC_ALGNID}.
         *
         * @param keyDigest derives the key from the secret; by default {@code SHA256}
         * @param hmacDigest makes the HMAC; by default {@code SHA1}, which RFC 4210 requires of every server
         * @return this builder
         */
        public Builder passwordMac(String keyDigest, String hmacDigest) {
            Objects.requireNonNull(keyDigest);
            Objects.requireNonNull(hmacDigest);
            return add(context -> {
                context.option(OSSL_CMP_OPT_OWF_ALGNID(), context.digestNumber(keyDigest));
                context.option(OSSL_CMP_OPT_MAC_ALGNID(), context.hmacNumber(hmacDigest));
            });
        }

        /**
         * Uses a response's extra certificates only to check that response, by
         * {@code OSSL_CMP_OPT_NO_CACHE_EXTRACERTS}.
         *
         * @return this builder
         * @throws UnsupportedOperationException before OpenSSL 3.3
         */
        public Builder forgetExtraCertificates() {
            Features.requireVersion(3, 3, "Forgetting extra certificates");
            return add(context -> context.option(OSSL_CMP_OPT_NO_CACHE_EXTRACERTS(), 1));
        }

        /**
         * Weakens a check.
         *
         * @param option the check to give up, beside any named before
         * @return this builder
         */
        public Builder insecure(InsecureOption option) {
            int code = option.code;
            return add(context -> context.option(code, 1));
        }

        /**
         * Limits each round trip, with its connection and handshake, as {@code OSSL_CMP_OPT_MSG_TIMEOUT} would. This
         * holds for every transport.
         *
         * @param timeout positive; by default two minutes
         * @return this builder
         */
        public Builder messageTimeout(Duration timeout) {
            messageTimeout = positive(timeout);
            return this;
        }

        /**
         * Limits each transaction, with its polling: {@code OSSL_CMP_OPT_TOTAL_TIMEOUT}.
         *
         * @param timeout positive; by default there is no limit
         * @return this builder
         */
        public Builder totalTimeout(Duration timeout) {
            totalTimeout = positive(timeout);
            return this;
        }

        /**
         * Sets where OpenSSL's log goes, by {@code OSSL_CMP_CTX_set_log_cb}.
         *
         * @param log by default the {@link System.Logger} named {@code org.libcrypto4j.cmp}
         * @return this builder
         */
        public Builder log(CmpLog log) {
            this.log = Objects.requireNonNull(log);
            return this;
        }

        /**
         * Sets the least level that is logged, by {@code OSSL_CMP_OPT_LOG_VERBOSITY}.
         *
         * @param level by default {@code INFO}
         * @return this builder
         */
        public Builder logLevel(Level level) {
            logLevel = Objects.requireNonNull(level);
            return this;
        }

        /**
         * Sets where algorithms are fetched from, for {@code OSSL_CMP_CTX_new}.
         *
         * @param context by default {@link LibraryContext#system()}
         * @return this builder
         */
        public Builder context(LibraryContext context) {
            library = Objects.requireNonNull(context);
            return this;
        }

        /**
         * Checks the settings and creates the client. Nothing is sent.
         *
         * @return the client, for the caller to close
         * @throws IOException if OpenSSL refuses a certificate or lacks a digest
         * @throws IllegalStateException if there are no credentials, and messages are to be protected
         */
        public CmpClient build() throws IOException {
            CmpClient client = new CmpClient(
                    new Configuration(library, carrier, messageTimeout, totalTimeout, confirmer, log, logLevel),
                    List.copyOf(settings),
                    new Trust(certificates));
            try {
                return Call.get(call -> {
                    if (credentials != null) {
                        client.setCredentials(credentials);
                    }
                    client.newContext(call);
                    return client;
                });
            } catch (Throwable t) {
                client.close();
                throw t;
            }
        }

        private Builder add(Setting setting) {
            settings.add(setting);
            return this;
        }

        private Builder put(Trust.Role role, Collection<Certificate> given) {
            certificates.put(role, List.copyOf(given));
            return this;
        }

        private static Duration positive(Duration timeout) {
            if (!timeout.isPositive()) {
                throw new IllegalArgumentException("A timeout must be positive, not " + timeout);
            }
            return timeout;
        }
    }
}
