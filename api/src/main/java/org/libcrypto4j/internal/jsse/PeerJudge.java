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
import java.util.stream.Stream;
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
        for (int i = 0; i < sent.size(); i++) {
            boolean weak = managers != null && isWeak(call, sent.get(i), chain.parsed()[i]);
            if ((weak || isForbidden(chain, i)) && isNeeded(chain.parsed(), i)) {
                throw new CertificateException(
                        "The key or the signature of " + chain.parsed()[i].getSubjectX500Principal()
                                + (weak
                                        ? " is too weak for OpenSSL's security level"
                                        : " does not conform to the algorithm constraints"));
            }
        }
    }

    private static String keyExchange(String suite) {
        int end = suite.indexOf("_WITH_");
        return end < 0 ? "UNKNOWN" : suite.substring("TLS_".length(), end);
    }

    private static String keyType(X509Certificate certificate) {
        String algorithm = certificate.getPublicKey().getAlgorithm();
        return CLIENT_KEY_TYPES.contains(algorithm) ? algorithm : "UNKNOWN";
    }

    /** What {@code X509_verify_cert} would have refused. */
    private boolean isWeak(Call call, MemorySegment certificate, X509Certificate parsed) {
        int demanded = BITS.get(Math.clamp(SSL_get_security_level(ssl), 0, BITS.size() - 1));
        MemorySegment key = X509_get0_pubkey(certificate);
        MemorySegment bits = call.allocate(JAVA_INT);
        X509_get_signature_info(certificate, NULL, NULL, bits, NULL);
        boolean weak = key.address() == 0
                || EVP_PKEY_get_security_bits(key) < demanded
                || (!isSelfIssued(parsed) && bits.get(JAVA_INT, 0) < demanded);
        var _ = call.drainErrors();
        return demanded > 0 && weak;
    }

    private boolean isForbidden(CertificateChain chain, int index) throws CertificateException {
        AlgorithmConstraints constraints = settings.constraints;
        if (constraints == null) {
            return false;
        }
        X509Certificate certificate = chain.parsed()[index];
        return !escort.ask(() -> constraints.permits(SIGNATURE, certificate.getPublicKey())
                && (isSelfIssued(certificate) || constraints.permits(SIGNATURE, certificate.getSigAlgName(), null)));
    }

    /** Servers often send more than it takes to reach a trusted root, such as an old root's signature of a new one. */
    private boolean isNeeded(X509Certificate[] chain, int index) {
        Managers managers = settings.environment.managers;
        List<X509Certificate> anchors = managers == null ? List.of() : escort.ask(managers::acceptedIssuers);
        X509Certificate doubted = chain[index];
        boolean issued = Stream.of(chain)
                .anyMatch(other -> other.getIssuerX500Principal().equals(doubted.getSubjectX500Principal()));
        boolean replaced = !isSelfIssued(doubted)
                && anchors.stream()
                        .anyMatch(anchor ->
                                anchor.getPublicKey().equals(doubted.getPublicKey()) && !anchor.equals(doubted));
        return index == 0 || (issued && !replaced);
    }

    private static boolean isSelfIssued(X509Certificate certificate) {
        return certificate.getIssuerX500Principal().equals(certificate.getSubjectX500Principal());
    }
}
