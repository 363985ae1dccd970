package org.libcrypto4j.internal.jsse;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.managers_h.EVP_PKEY_get_security_bits;
import static org.libcrypto4j.bindings.peer_h.X509_get_signature_info;
import static org.libcrypto4j.bindings.pki_h.X509_get0_pubkey;
import static org.libcrypto4j.bindings.ssl_h.SSL_get_security_level;

import java.lang.foreign.MemorySegment;
import java.security.AlgorithmConstraints;
import java.security.CryptoPrimitive;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Call;

/** The checks of a peer's certificates: the trust manager's, and those that it cannot be relied on to make. */
record PeerJudge(Settings settings, Engine engine, Escort escort, MemorySegment ssl) {
    /** The strength in bits that each of OpenSSL's security levels demands. */
    private static final List<Integer> BITS = List.of(0, 80, 112, 128, 192, 256);

    private static final Set<CryptoPrimitive> SIGNATURE = Set.of(CryptoPrimitive.SIGNATURE);
    private static final Set<String> CLIENT_KEY_TYPES = Set.of("RSA", "DSA", "EC", "RSASSA-PSS");

    /** {@code sent} and {@code chain} are the same certificates, the peer's own first. */
    void judge(Call call, List<MemorySegment> sent, CertificateChain chain, String suite) throws CertificateException {
        Managers managers = settings.environment.managers;
        if (managers != null) {
            X509Certificate[] certificates = chain.parsed();
            String type = settings.isClient() ? keyExchange(suite) : keyType(certificates[0]);
            escort.ask(() -> {
                managers.check(engine, certificates, type);
                return true;
            });
        }
        if (managers == null || !managers.identifyEndpoints()) {
            HostNames.identify(call, settings, sent.getFirst());
        }
        if (managers != null || settings.constraints != null) {
            requireStrong(call, sent, List.of(chain.parsed()));
        }
    }

    private void requireStrong(Call call, List<MemorySegment> sent, List<X509Certificate> chain)
            throws CertificateException {
        Managers managers = settings.environment.managers;
        // A TlsContext's verification has seen to the level.
        int demanded = managers == null ? 0 : BITS.get(Math.clamp(SSL_get_security_level(ssl), 0, BITS.size() - 1));
        TrustPath path = null;
        for (int i = 0; i < sent.size(); i++) {
            X509Certificate certificate = chain.get(i);
            String ofKey = flaw(
                    keyBits(call, sent.get(i)) < demanded,
                    rules -> rules.permits(SIGNATURE, certificate.getPublicKey()));
            String ofSignature = flaw(
                    signatureBits(call, sent.get(i)) < demanded,
                    rules -> rules.permits(SIGNATURE, certificate.getSigAlgName(), null));
            if (ofKey == null && (ofSignature == null || escort.ask(() -> TrustPath.isSelfSigned(certificate)))) {
                continue;
            }
            if (path == null) {
                path = escort.ask(() -> TrustPath.of(chain, managers == null ? List.of() : managers.acceptedIssuers()));
            }
            if (ofKey != null && path.keys().contains(certificate.getPublicKey())) {
                throw new CertificateException("The key of " + certificate.getSubjectX500Principal() + ofKey);
            } else if (ofSignature != null && path.signed().contains(certificate)) {
                throw new CertificateException(
                        "The signature of " + certificate.getSubjectX500Principal() + ofSignature);
            }
        }
    }

    /** The end of a sentence that tells what is wrong, or null. */
    private @Nullable String flaw(boolean weak, Predicate<AlgorithmConstraints> permits) {
        AlgorithmConstraints constraints = settings.constraints;
        if (weak) {
            return " is too weak for OpenSSL's security level";
        }
        return constraints == null || escort.ask(() -> permits.test(constraints))
                ? null
                : " does not conform to the algorithm constraints";
    }

    private static int keyBits(Call call, MemorySegment certificate) {
        MemorySegment key = X509_get0_pubkey(certificate);
        int bits = key.address() == 0 ? 0 : EVP_PKEY_get_security_bits(key);
        var _ = call.drainErrors();
        return Math.max(0, bits);
    }

    private static int signatureBits(Call call, MemorySegment certificate) {
        MemorySegment bits = call.allocate(JAVA_INT);
        X509_get_signature_info(certificate, NULL, NULL, bits, NULL);
        var _ = call.drainErrors();
        return Math.max(0, bits.get(JAVA_INT, 0));
    }

    private static String keyExchange(String suite) {
        int end = suite.indexOf("_WITH_");
        return end < 0 ? "UNKNOWN" : suite.substring("TLS_".length(), end);
    }

    private static String keyType(X509Certificate certificate) {
        String algorithm = certificate.getPublicKey().getAlgorithm();
        return CLIENT_KEY_TYPES.contains(algorithm) ? algorithm : "UNKNOWN";
    }
}
