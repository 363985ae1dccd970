package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.cmp_h.X509_NAME_free;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_up_ref;
import static org.libcrypto4j.bindings.cmp_h.X509_get_subject_name;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_new_null;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_pop_free;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_push;
import static org.libcrypto4j.bindings.peer_h.X509_NAME_dup;
import static org.libcrypto4j.bindings.peer_h.X509_STORE_get1_all_certs;
import static org.libcrypto4j.bindings.pki_h.X509_check_ca;
import static org.libcrypto4j.bindings.pki_h.X509_get_issuer_name;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_CHAIN_CERT_STORE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_VERIFY_CERT_STORE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_CHAIN_CERT_STORE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_VERIFY_CERT_STORE;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get0_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_cert_store;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_client_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_add_dir_cert_subjects_to_stack;
import static org.libcrypto4j.bindings.ssl_h.SSL_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_dup_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_set0_CA_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_set_client_CA_list;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_init;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_CTX_new_ex;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_free;
import static org.libcrypto4j.bindings.x509_h.i2d_X509_NAME;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bindings.verify_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Trust;
import org.libcrypto4j.x509.Verifier;

/**
 * Whom one side trusts, as pointers that someone else keeps alive.
 *
 * @param store the {@code X509_STORE} that verifies the peer
 * @param chainStore where OpenSSL looks for the issuers of an identity that came without them
 * @param names the authorities that a server names to a client, or {@code NULL}
 * @param verifier what runs the store, if that is a {@link Verifier}'s
 * @param isGiven whether the user has said whom to trust
 */
public record Anchors(
        MemorySegment store,
        MemorySegment chainStore,
        MemorySegment names,
        @Nullable Trust verifier,
        boolean isGiven) {
    /** The JDK refuses a handshake message of more than 32 KiB. */
    private static final int LONGEST_NAME_LIST = 24_000;

    /** What a builder's settings have put into a context's store. */
    public static final class Draft {
        private final List<MemorySegment> directories = new ArrayList<>();
        private @Nullable Verifier verifier;
        private int sources;
        private boolean unlisted;

        void addListed() {
            sources++;
        }

        /** A source that is searched only when needed, so that a list of authorities would leave some out. */
        void addUnlisted() {
            sources++;
            unlisted = true;
        }

        void addDirectory(MemorySegment path) {
            sources++;
            directories.add(path);
        }

        void use(Verifier only) {
            sources++;
            verifier = only;
        }

        /** The result lasts until the call ends. */
        Anchors finish(Call call, MemorySegment context, boolean server, boolean isGiven) {
            MemorySegment own = SSL_CTX_get_cert_store(context);
            MemorySegment store = storeOf(call, context, SSL_CTRL_GET_VERIFY_CERT_STORE(), own);
            MemorySegment chainStore = storeOf(call, context, SSL_CTRL_GET_CHAIN_CERT_STORE(), own);
            if (verifier != null && (sources > 1 || store.address() != own.address())) {
                throw new IllegalStateException("A Verifier is the whole of a context's trust: give it the rest");
            }
            Anchors anchors = verifier != null
                    ? of(call, verifier, chainStore, server)
                    : new Anchors(
                            store,
                            chainStore,
                            server && !unlisted ? names(call, store, directories) : NULL,
                            null,
                            isGiven);
            // A command may have named the authorities.
            for (MemorySegment named : List.of(SSL_CTX_get_client_CA_list(context), SSL_CTX_get0_CA_list(context))) {
                if (server && OPENSSL_sk_num(named) > 0) {
                    return new Anchors(anchors.store, chainStore, named, anchors.verifier, isGiven);
                }
            }
            return anchors;
        }

        private static MemorySegment storeOf(Call call, MemorySegment context, int command, MemorySegment otherwise) {
            MemorySegment cell = call.pointerCell();
            SSL_CTX_ctrl(context, command, 0, cell);
            return cell.get(ADDRESS, 0).address() == 0 ? otherwise : cell.get(ADDRESS, 0);
        }
    }

    /** It lasts until the call ends. */
    static Anchors of(Call call, Verifier verifier, MemorySegment chainStore, boolean server) {
        MemorySegment store = call.use(verifier);
        Trust trust = Trust.of(verifier);
        MemorySegment names = server && trust.holdsEveryAnchor() ? names(call, store, List.of()) : NULL;
        return new Anchors(store, chainStore, names, trust, true);
    }

    /** A copy with references of its own, which {@code cleanup} gives up. */
    Anchors share(Call call, List<Runnable> cleanup) {
        for (MemorySegment each : List.of(store, chainStore)) {
            call.require(X509_STORE_up_ref(each), "keep a store");
            cleanup.add(() -> X509_STORE_free(each));
        }
        MemorySegment copy = copyNames(call);
        cleanup.add(() -> freeNames(copy));
        return new Anchors(store, chainStore, copy, verifier, isGiven);
    }

    void install(Call call, MemorySegment ssl) throws OpenSslException {
        call.check(SSL_ctrl(ssl, SSL_CTRL_SET_VERIFY_CERT_STORE(), 1, store), "set the trust store");
        call.check(SSL_ctrl(ssl, SSL_CTRL_SET_CHAIN_CERT_STORE(), 1, chainStore), "set the trust store");
    }

    /** Empty lists too, or OpenSSL would send those of the connection's first context. */
    void announce(Call call, MemorySegment ssl) {
        SSL_set0_CA_list(ssl, call.require(OPENSSL_sk_new_null(), "name the authorities"));
        SSL_set_client_CA_list(ssl, copyNames(call));
    }

    /** An {@code X509_STORE_CTX} under this trust, which lasts until the call ends. */
    MemorySegment begin(Call call, LibraryContext library, MemorySegment leaf, MemorySegment untrusted)
            throws OpenSslException {
        MemorySegment attempt = X509_STORE_CTX_new_ex(library.segment(), NULL);
        call.own(call.check(attempt, "start verifying"), verify_h::X509_STORE_CTX_free);
        call.check(X509_STORE_CTX_init(attempt, store, leaf, untrusted), "start verifying");
        return attempt;
    }

    private MemorySegment copyNames(Call call) {
        return call.require(
                names.address() == 0 ? OPENSSL_sk_new_null() : SSL_dup_CA_list(names), "name the authorities");
    }

    /** All of them or none: a client does not offer a certificate whose authority is missing from the list. */
    private static MemorySegment names(Call call, MemorySegment store, List<MemorySegment> directories) {
        MemorySegment names = call.own(call.require(OPENSSL_sk_new_null(), "name the authorities"), Anchors::freeNames);
        MemorySegment trusted = call.require(X509_STORE_get1_all_certs(store), "name the authorities");
        call.defer(() -> OPENSSL_sk_pop_free(trusted, pki_h.X509_free$address()));
        for (MemorySegment certificate : Stacks.members(trusted)) {
            // A client looks for the issuer of its certificate, also if that certificate is trusted by itself.
            MemorySegment authority = X509_check_ca(certificate) > 0
                    ? X509_get_subject_name(certificate)
                    : X509_get_issuer_name(certificate);
            MemorySegment name = call.require(X509_NAME_dup(authority), "name an authority");
            if (OPENSSL_sk_push(names, name) <= 0) {
                X509_NAME_free(name);
                call.require(0, "name an authority");
            }
        }
        for (MemorySegment directory : directories) {
            if (SSL_add_dir_cert_subjects_to_stack(names, directory) <= 0) {
                var _ = call.drainErrors();
                return NULL;
            }
        }
        int size = Stacks.members(names).stream()
                .mapToInt(name -> Short.BYTES + i2d_X509_NAME(name, NULL))
                .sum();
        return size <= LONGEST_NAME_LIST ? names : NULL;
    }

    private static void freeNames(MemorySegment names) {
        OPENSSL_sk_pop_free(names, cmp_h.X509_NAME_free$address());
    }
}
