package org.libcrypto4j.tls;

import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_value;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get_cert_store;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_load_verify_dir;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_default_verify_paths;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_use_cert_and_key;
import static org.libcrypto4j.bindings.ssl_h.SSL_get0_peer_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_peer_cert_chain;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_add_cert;
import static org.libcrypto4j.bindings.verify_h.X509_STORE_set_flags;
import static org.libcrypto4j.bindings.verify_h.X509_V_FLAG_PARTIAL_CHAIN;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.tls.ContextSetup.Setting;
import org.libcrypto4j.tls.ContextSetup.Target;

/** Keys and certificates, into a context and out of a connection. */
final class Credentials {
    static final Setting SYSTEM_TRUST = target ->
            target.call().check(SSL_CTX_set_default_verify_paths(target.context()), "use the system's trust store");

    private Credentials() {}

    static Setting identity(Key key, List<Certificate> chain) {
        requireCertificate(chain);
        return target -> {
            if (!key.isPrivate() || !chain.getFirst().matches(key)) {
                throw new IllegalArgumentException("The key is not the private key of the first certificate, "
                        + chain.getFirst().subject());
            }
            Call call = target.call();
            MemorySegment rest = Stacks.of(call, chain.subList(1, chain.size()));
            call.check(
                    SSL_CTX_use_cert_and_key(target.context(), call.use(chain.getFirst()), call.use(key), rest, 1),
                    "use the key and its certificate");
        };
    }

    static Setting identity(PrivateKey key, List<X509Certificate> chain) {
        requireCertificate(chain);
        return target -> {
            byte[] der = key.getEncoded();
            if (der == null) {
                throw new IllegalArgumentException("The " + key.getAlgorithm() + " key cannot leave its provider");
            }
            try (Key converted = Key.fromDer(der, target.library())) {
                identity(converted, convert(target, chain)).apply(target);
            } finally {
                Arrays.fill(der, (byte) 0);
            }
        };
    }

    static Setting trust(List<Certificate> anchors) {
        return target -> {
            addToStore(target, anchors, "The list");
            // On the store: a connection that switches context by name keeps the first one's parameters.
            X509_STORE_set_flags(SSL_CTX_get_cert_store(target.context()), X509_V_FLAG_PARTIAL_CHAIN());
        };
    }

    static Setting trust(Path path) {
        return target -> {
            if (Files.isDirectory(path)) {
                if (path.toString().contains(":")) {
                    throw new IllegalArgumentException("OpenSSL would take the colon for a separator: " + path);
                }
                target.call()
                        .check(
                                SSL_CTX_load_verify_dir(
                                        target.context(), target.call().path(path)),
                                "trust " + path);
                return;
            }
            try (Bundle bundle = Bundle.reader().context(target.library()).read(path)) {
                addToStore(target, bundle.certificates(), path.toString());
            }
        };
    }

    static Setting trust(KeyStore store) {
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
            trust(convert(target, anchors)).apply(target);
        };
    }

    static List<Certificate> peerChain(MemorySegment ssl, boolean server) {
        List<Certificate> chain = new ArrayList<>();
        MemorySegment own = SSL_get0_peer_certificate(ssl);
        if (own.address() != 0) {
            chain.add(Certificate.borrow(own));
        }
        // Only a client's list starts with the peer's own certificate.
        MemorySegment sent = SSL_get_peer_cert_chain(ssl);
        for (int i = server ? 0 : 1; i < OPENSSL_sk_num(sent); i++) {
            chain.add(Certificate.borrow(OPENSSL_sk_value(sent, i)));
        }
        return List.copyOf(chain);
    }

    private static void addToStore(Target target, List<Certificate> anchors, String source) throws IOException {
        if (anchors.isEmpty()) {
            throw new IOException(source + " has no certificate to trust");
        }
        MemorySegment store = SSL_CTX_get_cert_store(target.context());
        for (Certificate anchor : anchors) {
            target.call().check(X509_STORE_add_cert(store, target.call().use(anchor)), "trust a certificate");
        }
    }

    private static List<Certificate> convert(Target target, List<X509Certificate> certificates) throws IOException {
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

    private static void requireCertificate(List<?> chain) {
        if (chain.isEmpty()) {
            throw new IllegalArgumentException("An identity needs a certificate");
        }
    }
}
