package org.libcrypto4j.x509;

import static org.libcrypto4j.bindings.verify_h.X509_STORE_get0_param;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_new;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_set_flags;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_get_flags;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set1_policies;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_auth_level;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_depth;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_purpose;
import static org.libcrypto4j.bindings.verify_h.X509_VERIFY_PARAM_set_time;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_CRL_CHECK;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_CRL_CHECK_ALL;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_EXPLICIT_POLICY;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_PARTIAL_CHAIN;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_X509_STRICT;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.bindings.verify_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;

/**
 * Gives the verdict of {@code openssl verify} on certificates: an {@code X509_STORE} and its settings.
 *
 * {@snippet :
 * try (Verifier verifier = Verifier.builder().trust(Path.of("roots.pem")).purpose(Purpose.TLS_SERVER).build();
 *         VerifiedChain chain = verifier.verify(VerificationRequest.of(sent).dnsName("example.org"))) {
 *     System.out.println("Issued under " + chain.anchor().subject());
 * }
 * }
 *
 * <p>A verifier is immutable and thread-safe, so build one and keep it. It never goes to the network. It checks no
 * purpose, name or revocation unless it is asked to.
 */
public final class Verifier extends NativeHandle {
    static {
        Trust.findWith(verifier -> verifier.check);
    }

    private final ChainCheck check;

    private Verifier(MemorySegment store, ChainCheck check) {
        super(store, verify_h::X509_STORE_free);
        this.check = check;
    }

    /** {@return a builder, which trusts the system's roots unless it is given others} */
    public static Builder builder() {
        return new Builder();
    }

    /**
     * Verifies a certificate that needs no untrusted issuer, by {@code X509_verify_cert}.
     *
     * @param certificate the certificate
     * @return its chain, which the caller closes
     * @throws InvalidChainException if a check fails
     * @throws IOException if OpenSSL or the callback fails
     */
    public VerifiedChain verify(Certificate certificate) throws IOException {
        return verify(VerificationRequest.of(certificate));
    }

    /**
     * Verifies the first certificate of a chain, by {@code X509_verify_cert}.
     *
     * @param chain the certificate, then untrusted ones in any order
     * @return the chain that was built, which the caller closes
     * @throws InvalidChainException if a check fails
     * @throws IOException if OpenSSL or the callback fails
     */
    public VerifiedChain verify(List<Certificate> chain) throws IOException {
        return verify(VerificationRequest.of(chain));
    }

    /**
     * Verifies a certificate with its names and status, by {@code X509_verify_cert}.
     *
     * @param request the certificate and what goes with it
     * @return the chain that was built, which the caller closes
     * @throws InvalidChainException if a check fails
     * @throws IOException if OpenSSL or the callback fails
     */
    public VerifiedChain verify(VerificationRequest request) throws IOException {
        return Call.get(call -> request.run(call, this, check));
    }

    static void requireCrlCheck(MemorySegment checks) {
        if ((X509_VERIFY_PARAM_get_flags(checks) & X509_V_FLAG_CRL_CHECK()) == 0) {
            throw new IllegalStateException("CRLs have no effect without requireCrlForLeaf or requireCrlsForChain");
        }
    }

    /** The settings of a verifier. Handles stay yours: they must be open at {@link #build()}, and no longer. */
    public static final class Builder {
        private static final int MAX_SECURITY_LEVEL = 5;

        private final List<Consumer<Target>> checks = new ArrayList<>();
        private final List<Source> sources = new ArrayList<>();
        private LibraryContext context = LibraryContext.system();
        private @Nullable VerificationCallback callback;
        private boolean hasTrust;
        private boolean hasCrls;

        private record Target(Call call, MemorySegment store) {
            MemorySegment parameters() {
                return X509_STORE_get0_param(store);
            }
        }

        @FunctionalInterface
        private interface Source {
            void addTo(StoreLoader store) throws IOException;
        }

        private Builder() {}

        /**
         * Trusts root certificates, by {@code X509_STORE_add_cert}. Any {@code trust} method replaces the system's store.
         *
         * @param anchors the certificates; one that is not a root ends a chain only with {@link #partialChain()}
         * @return this builder
         */
        public Builder trust(Collection<Certificate> anchors) {
            List<Certificate> copy = List.copyOf(anchors);
            return trusting(store -> store.trust(copy, "The list"));
        }

        /**
         * Trusts the roots in a file, as {@code -CAfile} does, or in a hashed directory, as {@code -CApath}. CRLs there
         * are used too.
         *
         * @param path the directory; or the file, as PEM that OpenSSL reads without repair, or as DER or PKCS#7
         * @return this builder
         */
        public Builder trust(Path path) {
            Objects.requireNonNull(path);
            return trusting(store -> store.trust(path));
        }

        /** {@return this builder, trusting the system's store too: {@code X509_STORE_set_default_paths_ex}} */
        public Builder trustSystem() {
            return trusting(StoreLoader::trustSystem);
        }

        /** {@return this builder, trusting the system's file alone, as the command does beside {@code -CApath}} */
        public Builder trustSystemFile() {
            return trusting(StoreLoader::trustSystemFile);
        }

        /** {@return this builder, trusting the system's directory alone, as the command does beside {@code -CAfile}} */
        public Builder trustSystemDirectory() {
            return trusting(StoreLoader::trustSystemDirectory);
        }

        /**
         * Adds CRLs, by {@code X509_STORE_add_crl}, for {@link #requireCrlForLeaf()} or {@link #requireCrlsForChain()}.
         *
         * @param crls the lists, each of which counts only if its issuer signed it
         * @return this builder
         */
        public Builder crls(Collection<Crl> crls) {
            List<Crl> copy = List.copyOf(crls);
            sources.add(store -> store.add(copy));
            hasCrls |= !copy.isEmpty();
            return this;
        }

        /** {@return this builder, requiring a current CRL that does not list the leaf: {@code -crl_check}} */
        public Builder requireCrlForLeaf() {
            return flags(X509_V_FLAG_CRL_CHECK());
        }

        /** {@return this builder, requiring the same for each certificate of the chain: {@code -crl_check_all}} */
        public Builder requireCrlsForChain() {
            return flags(X509_V_FLAG_CRL_CHECK() | X509_V_FLAG_CRL_CHECK_ALL());
        }

        /**
         * Requires that the chain's extensions allow a use, by {@code X509_VERIFY_PARAM_set_purpose}.
         *
         * @param purpose the use
         * @return this builder
         */
        public Builder purpose(Purpose purpose) {
            int id = Call.get(purpose::id);
            return checking(to -> to.call.require(X509_VERIFY_PARAM_set_purpose(to.parameters(), id), "set a purpose"));
        }

        /**
         * Verifies as of a fixed time, by {@code X509_VERIFY_PARAM_set_time}.
         *
         * @param time by default, the time of each verification
         * @return this builder
         */
        public Builder at(Instant time) {
            long seconds = Temporaries.requireEncodable(time).getEpochSecond();
            return checking(to -> X509_VERIFY_PARAM_set_time(to.parameters(), seconds));
        }

        /**
         * Limits a chain's length, by {@code X509_VERIFY_PARAM_set_depth}.
         *
         * @param intermediates the most certificates between the leaf and the anchor; by default 100
         * @return this builder
         */
        public Builder maxDepth(int intermediates) {
            if (intermediates < 0) {
                throw new IllegalArgumentException("A depth is 0 or more, not " + intermediates);
            }
            return checking(to -> X509_VERIFY_PARAM_set_depth(to.parameters(), intermediates));
        }

        /**
         * Refuses weak keys and digests, by {@code X509_VERIFY_PARAM_set_auth_level}.
         *
         * @param level from 0, the default, which takes all, to 5; 1 refuses MD5 and SHA-1, and 2 also RSA below 2048
         * @return this builder
         */
        public Builder securityLevel(int level) {
            if (level < 0 || level > MAX_SECURITY_LEVEL) {
                throw new IllegalArgumentException("A security level is from 0 to 5, not " + level);
            }
            return checking(to -> X509_VERIFY_PARAM_set_auth_level(to.parameters(), level));
        }

        /**
         * Requires that the chain is valid under one of some policies, as {@code -policy} with
         * {@code -explicit_policy} does, by {@code X509_VERIFY_PARAM_set1_policies}.
         *
         * @param oids object identifiers in dotted form, or {@code anyPolicy}; they replace those of an earlier call
         * @return this builder
         */
        public Builder requirePolicy(String... oids) {
            List<String> copy = List.of(oids);
            if (copy.isEmpty()) {
                throw new IllegalArgumentException("No policy is named");
            }
            return flags(X509_V_FLAG_EXPLICIT_POLICY()).checking(to -> {
                MemorySegment policies = Temporaries.stack(
                        to.call,
                        copy.stream().map(oid -> Temporaries.oid(to.call, oid)).toList());
                to.call.require(X509_VERIFY_PARAM_set1_policies(to.parameters(), policies), "set the policies");
            });
        }

        /** {@return this builder, ending a chain at any trusted certificate, root or not: {@code -partial_chain}} */
        public Builder partialChain() {
            return flags(X509_V_FLAG_PARTIAL_CHAIN());
        }

        /** {@return this builder, holding certificates to RFC 5280's profile: {@code -x509_strict}} */
        public Builder strict() {
            return flags(X509_V_FLAG_X509_STRICT());
        }

        /**
         * Sets a callback that sees each step and may overrule it.
         *
         * @param callback called by every thread that verifies
         * @return this builder
         */
        public Builder callback(VerificationCallback callback) {
            this.callback = Objects.requireNonNull(callback);
            return this;
        }

        /**
         * Sets the library context of the certificates that the verifier reads itself. OpenSSL checks a signature in
         * the context of the certificate that bears it, so read those that you verify in the same one.
         *
         * @param context by default the system's
         * @return this builder
         */
        public Builder context(LibraryContext context) {
            this.context = Objects.requireNonNull(context);
            return this;
        }

        /**
         * Reads the trusted files and creates the verifier.
         *
         * @return the verifier, which the caller closes
         * @throws IOException if a file cannot be read, or a file or list has no certificate
         */
        public Verifier build() throws IOException {
            Verifier verifier = new Verifier(
                    Call.get(call -> call.check(X509_STORE_new(), "create a store")),
                    new ChainCheck(context, callback));
            try {
                Call.run(call -> configure(new Target(call, call.use(verifier))));
                StoreLoader loader = new StoreLoader(verifier, context);
                for (Source source : sources) {
                    source.addTo(loader);
                }
                if (!hasTrust) {
                    loader.trustSystem();
                }
                return verifier;
            } catch (Throwable t) {
                verifier.close();
                throw t;
            }
        }

        private void configure(Target target) {
            checks.forEach(check -> check.accept(target));
            if (hasCrls) {
                requireCrlCheck(target.parameters());
            }
        }

        private Builder trusting(Source source) {
            sources.add(source);
            hasTrust = true;
            return this;
        }

        private Builder flags(long flags) {
            return checking(to -> X509_STORE_set_flags(to.store, flags));
        }

        private Builder checking(Consumer<Target> check) {
            checks.add(check);
            return this;
        }
    }
}
