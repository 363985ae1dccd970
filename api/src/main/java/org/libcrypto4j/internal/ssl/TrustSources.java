package org.libcrypto4j.internal.ssl;

import static org.libcrypto4j.bindings.cmp_h.X509_STORE_add_cert;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_cert_store;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_load_verify_dir;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_default_verify_paths;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_set_flags;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_PARTIAL_CHAIN;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.x509.Verifier;

/** The ways of telling a context whom to trust. */
public final class TrustSources {
    public static final ContextSetup.Setting SYSTEM = target -> {
        target.call().check(SSL_CTX_set_default_verify_paths(target.context()), "use the system's trust store");
        target.trust().addUnlisted();
    };

    private TrustSources() {}

    public static ContextSetup.Setting of(List<Certificate> anchors) {
        return target -> {
            addToStore(target, anchors, "The list");
            X509_STORE_set_flags(SSL_CTX_get_cert_store(target.context()), X509_V_FLAG_PARTIAL_CHAIN());
        };
    }

    public static ContextSetup.Setting of(Path path) {
        return target -> {
            if (!Files.isDirectory(path)) {
                try (Bundle bundle = Bundle.reader().context(target.library()).read(path)) {
                    addToStore(target, bundle.certificates(), path.toString());
                }
            } else if (path.toString().contains(":")) {
                throw new IllegalArgumentException("OpenSSL would take the colon for a separator: " + path);
            } else {
                // The empty path is the current directory to Java, and nothing to OpenSSL.
                MemorySegment directory = target.call().path(path.resolve("."));
                target.call().check(SSL_CTX_load_verify_dir(target.context(), directory), "trust " + path);
                target.trust().addDirectory(directory);
            }
        };
    }

    public static ContextSetup.Setting of(KeyStore store) {
        return target -> {
            List<X509Certificate> anchors = new ArrayList<>();
            try {
                for (String alias : Collections.list(store.aliases())) {
                    if (store.getCertificate(alias) instanceof X509Certificate certificate) {
                        anchors.add(certificate);
                    }
                }
            } catch (GeneralSecurityException e) {
                throw new IOException("Cannot read the key store: " + e.getMessage(), e);
            }
            of(convert(target, anchors)).apply(target);
        };
    }

    public static ContextSetup.Setting of(Verifier verifier) {
        return target -> target.trust().use(verifier);
    }

    /** They are closed when the target's call ends. */
    static List<Certificate> convert(ContextSetup.Target target, List<X509Certificate> certificates)
            throws IOException {
        List<Certificate> converted = new ArrayList<>();
        for (X509Certificate certificate : certificates) {
            try {
                converted.add(Certificate.fromDer(certificate.getEncoded(), target.library()));
            } catch (GeneralSecurityException e) {
                throw new IOException("Cannot encode " + certificate.getSubjectX500Principal(), e);
            }
            target.call().defer(converted.getLast()::close);
        }
        return converted;
    }

    private static void addToStore(ContextSetup.Target target, List<Certificate> anchors, String source)
            throws IOException {
        if (anchors.isEmpty()) {
            throw new IOException(source + " has no certificate to trust");
        }
        MemorySegment store = SSL_CTX_get_cert_store(target.context());
        for (Certificate anchor : anchors) {
            target.call().check(X509_STORE_add_cert(store, target.call().use(anchor)), "trust a certificate");
        }
        target.trust().addListed();
    }
}
