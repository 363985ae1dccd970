package org.libcrypto4j.internal.jsse;

import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.pki.Certificate;

/** OpenSSL's copies of a key manager's certificates, which are slow to parse. Each lasts while the JDK's is in use. */
final class NativeCertificates {
    private final Map<X509Certificate, Certificate> copies = Collections.synchronizedMap(new WeakHashMap<>());

    Certificate of(X509Certificate certificate, LibraryContext library)
            throws OpenSslException, CertificateEncodingException {
        Certificate copy = copies.get(certificate);
        if (copy == null) {
            copy = Certificate.fromDer(certificate.getEncoded(), library);
            Resource.of(copy).reportLeak(false);
            copies.put(certificate, copy);
        }
        return copy;
    }
}
