package org.libcrypto4j.internal.ssl;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.cmp_h.EVP_PKEY_up_ref;
import static org.libcrypto4j.bindings.cmp_h.X509_NAME_cmp;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_pop_free;
import static org.libcrypto4j.bindings.peer_h.X509_chain_up_ref;
import static org.libcrypto4j.bindings.peer_h.X509_check_host;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_free;
import static org.libcrypto4j.bindings.pki_h.X509_free;
import static org.libcrypto4j.bindings.pki_h.X509_up_ref;
import static org.libcrypto4j.bindings.ssl_h.SSL_CERT_SET_FIRST;
import static org.libcrypto4j.bindings.ssl_h.SSL_CERT_SET_NEXT;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_GET_CHAIN_CERTS;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTRL_SET_CURRENT_CERT;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_ctrl;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get0_certificate;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_get0_privatekey;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_use_cert_and_key;
import static org.libcrypto4j.bindings.ssl_h.SSL_use_cert_and_key;
import static org.libcrypto4j.bindings.verify_h.X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS;

import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * A certificate, its key and the rest of its chain, as pointers that someone else keeps alive.
 *
 * @param rest a {@code STACK_OF(X509)}, or {@code NULL} to let OpenSSL look for the issuers
 */
public record Identity(MemorySegment certificate, MemorySegment key, MemorySegment rest) {
    public static ContextSetup.Setting setting(Key key, List<Certificate> chain) {
        requireCertificate(chain);
        return target -> {
            Identity identity = of(target.call(), key, chain);
            target.call()
                    .check(
                            SSL_CTX_use_cert_and_key(
                                    target.context(), identity.certificate, identity.key, identity.rest, 1),
                            "use the key and its certificate");
            target.identities().add(identity);
        };
    }

    public static ContextSetup.Setting setting(PrivateKey key, List<X509Certificate> chain) {
        requireCertificate(chain);
        return target -> {
            byte[] der = key.getEncoded();
            if (der == null) {
                throw new IllegalArgumentException("The " + key.getAlgorithm() + " key cannot leave its provider");
            }
            try (Key converted = Key.fromDer(der, target.library())) {
                setting(converted, TrustSources.convert(target, chain)).apply(target);
            } finally {
                Arrays.fill(der, (byte) 0);
            }
        };
    }

    /** It lasts until the call ends. */
    static Identity of(Call call, Key key, List<Certificate> chain) {
        requireCertificate(chain);
        if (!key.isPrivate() || !chain.getFirst().matches(key)) {
            throw new IllegalArgumentException("The key is not the private key of the first certificate, "
                    + chain.getFirst().subject());
        }
        return new Identity(call.use(chain.getFirst()), call.use(key), Stacks.of(call, chain.subList(1, chain.size())));
    }

    /** The given ones, and then any that a command has put into the context. */
    static List<Identity> withThoseOfCommands(Call call, MemorySegment context, List<Identity> given) {
        List<Identity> all = new ArrayList<>(given);
        for (int step = SSL_CERT_SET_FIRST();
                SSL_CTX_ctrl(context, SSL_CTRL_SET_CURRENT_CERT(), step, NULL) > 0;
                step = SSL_CERT_SET_NEXT()) {
            MemorySegment certificate = SSL_CTX_get0_certificate(context);
            MemorySegment rest = call.pointerCell();
            SSL_CTX_ctrl(context, SSL_CTRL_GET_CHAIN_CERTS(), 0, rest);
            if (given.stream().noneMatch(identity -> identity.certificate.address() == certificate.address())) {
                all.add(new Identity(certificate, SSL_CTX_get0_privatekey(context), rest.get(ADDRESS, 0)));
            }
        }
        return all;
    }

    /** A copy with references of its own, which {@code cleanup} gives up. */
    Identity share(Call call, List<Runnable> cleanup) {
        call.require(X509_up_ref(certificate), "keep a certificate");
        cleanup.add(() -> X509_free(certificate));
        call.require(EVP_PKEY_up_ref(key), "keep a key");
        cleanup.add(() -> EVP_PKEY_free(key));
        MemorySegment copy = rest.address() == 0 ? rest : call.require(X509_chain_up_ref(rest), "keep a chain");
        cleanup.add(() -> OPENSSL_sk_pop_free(copy, pki_h.X509_free$address()));
        return new Identity(certificate, key, copy);
    }

    void install(Call call, MemorySegment ssl) throws OpenSslException {
        call.check(SSL_use_cert_and_key(ssl, certificate, key, rest, 1), "use the key and its certificate");
    }

    boolean isFor(Call call, String host) {
        byte[] name = host.getBytes(StandardCharsets.US_ASCII);
        return name.length > 0
                && X509_check_host(
                                certificate,
                                call.bytes(name),
                                name.length,
                                X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS(),
                                NULL)
                        > 0;
    }

    /** Whether one of these {@code X509_NAME}s issued a certificate of the chain. */
    boolean isUnder(List<MemorySegment> authorities) {
        return Stream.concat(Stream.of(certificate), Stacks.members(rest).stream())
                .map(pki_h::X509_get_issuer_name)
                .anyMatch(issuer -> authorities.stream().anyMatch(name -> X509_NAME_cmp(issuer, name) == 0));
    }

    private static void requireCertificate(List<?> chain) {
        if (chain.isEmpty()) {
            throw new IllegalArgumentException("An identity needs a certificate");
        }
    }
}
