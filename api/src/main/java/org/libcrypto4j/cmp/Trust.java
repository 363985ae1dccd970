package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.X509_STORE_up_ref;
import static org.libcrypto4j.bindings.cmp_h.X509_get_subject_name;

import java.lang.foreign.MemorySegment;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.pki.Certificate;

/** A client's own handles to the certificates that it was built with. */
final class Trust {
    enum Role {
        ROOTS,
        PINNED,
        INTERMEDIATES,
        EXTRA,
        ISSUING_ROOTS
    }

    private final Map<Role, List<Certificate>> certificates = new EnumMap<>(Role.class);

    Trust(Map<Role, List<Certificate>> given) {
        try {
            given.forEach((role, list) -> certificates.put(role, Certificates.share(list)));
        } catch (Throwable e) {
            close();
            throw e;
        }
    }

    void applyTo(Context context) throws OpenSslException {
        // Even an empty store: it takes the roots that come under a MAC, and reports why a chain fails.
        MemorySegment roots = context.store(get(Role.ROOTS));
        context.call.require(X509_STORE_up_ref(roots), "add a reference");
        context.set(cmp_h::OSSL_CMP_CTX_set0_trustedStore, roots);
        for (Certificate pinned : get(Role.PINNED)) {
            context.set(cmp_h::OSSL_CMP_CTX_set1_srvCert, pinned);
            context.expectSender(X509_get_subject_name(context.call.use(pinned)));
        }
        // OpenSSL 3.0 turns an empty stack into NULL, and then fails on every response.
        if (!get(Role.INTERMEDIATES).isEmpty()) {
            context.set(cmp_h::OSSL_CMP_CTX_set1_untrusted, context.stack(get(Role.INTERMEDIATES)));
        }
        context.set(cmp_h::OSSL_CMP_CTX_set1_extraCertsOut, context.stack(get(Role.EXTRA)));
        if (certificates.containsKey(Role.ISSUING_ROOTS)) {
            context.set(cmp_h::OSSL_CMP_CTX_set_certConf_cb_arg, context.store(get(Role.ISSUING_ROOTS)));
        }
    }

    void close() {
        certificates.values().forEach(Certificates::close);
    }

    private List<Certificate> get(Role role) {
        return certificates.getOrDefault(role, List.of());
    }
}
