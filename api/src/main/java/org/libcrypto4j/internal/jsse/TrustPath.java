package org.libcrypto4j.internal.jsse;

import java.security.GeneralSecurityException;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What trust in a peer rests on. Servers often send more than it takes to reach an anchor, such as an old root and its
 * signature of a new one, and a trust manager does not tell which path it took.
 *
 * @param signed the certificates whose signatures count
 */
record TrustPath(Set<PublicKey> keys, Set<X509Certificate> signed) {
    /** From the peer's own certificate, which is the first, through every one that may be an issuer. */
    static TrustPath of(List<X509Certificate> sent, List<X509Certificate> anchors) {
        TrustPath path = new TrustPath(new HashSet<>(), new HashSet<>());
        List<X509Certificate> reached = new ArrayList<>(sent.subList(0, 1));
        for (int i = 0; i < reached.size(); i++) {
            X509Certificate certificate = reached.get(i);
            path.keys.add(certificate.getPublicKey());
            if (anchors.stream().anyMatch(anchor -> standsFor(anchor, certificate)) || isSelfSigned(certificate)) {
                continue;
            }
            path.signed.add(certificate);
            Optional<X509Certificate> anchor = anchors.stream()
                    .filter(each -> hasSigned(each, certificate))
                    .findAny();
            if (anchor.isPresent()) {
                path.keys.add(anchor.get().getPublicKey());
            } else {
                reached.addAll(sent.stream()
                        .filter(other -> isNamedAsIssuer(other, certificate) && !reached.contains(other))
                        .toList());
            }
        }
        return path;
    }

    /** Not by the names alone: an authority can issue a certificate in its own name. */
    static boolean isSelfSigned(X509Certificate certificate) {
        return hasSigned(certificate, certificate);
    }

    private static boolean standsFor(X509Certificate anchor, X509Certificate certificate) {
        return anchor.getSubjectX500Principal().equals(certificate.getSubjectX500Principal())
                && anchor.getPublicKey().equals(certificate.getPublicKey());
    }

    private static boolean isNamedAsIssuer(X509Certificate issuer, X509Certificate certificate) {
        return issuer.getSubjectX500Principal().equals(certificate.getIssuerX500Principal());
    }

    private static boolean hasSigned(X509Certificate issuer, X509Certificate certificate) {
        if (!isNamedAsIssuer(issuer, certificate)) {
            return false;
        }
        try {
            certificate.verify(issuer.getPublicKey());
            return true;
        } catch (GeneralSecurityException _) {
            return false;
        }
    }
}
