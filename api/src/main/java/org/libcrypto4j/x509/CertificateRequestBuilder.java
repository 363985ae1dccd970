package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.X509_REQ_new_ex;
import static org.libcrypto4j.bindings.x509_h.X509_REQ_add_extensions;
import static org.libcrypto4j.bindings.x509_h.X509_REQ_set_pubkey;
import static org.libcrypto4j.bindings.x509_h.X509_REQ_set_subject_name;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;

/**
 * Makes PKCS#10 certificate requests.
 *
 * {@snippet :
 * try (CertificateRequest request = CertificateRequestBuilder.of(key).server("example.org", "www.example.org").sign()) {
 *     Files.write(Path.of("example.csr"), request.toPem());
 * }
 * }
 */
public final class CertificateRequestBuilder extends SubjectBuilder<CertificateRequestBuilder> {
    private final Key key;

    private CertificateRequestBuilder(Key key) {
        this.key = Objects.requireNonNull(key);
    }

    /**
     * Starts a request.
     *
     * @param key the private key to be certified, which may stay in a token
     * @return the builder
     */
    public static CertificateRequestBuilder of(Key key) {
        return new CertificateRequestBuilder(key);
    }

    /**
     * Signs the request with its key, by {@code X509_REQ_sign_ctx}.
     *
     * @return the request, which the caller closes
     * @throws OpenSslException if a name or an extension is refused, or the key cannot sign
     */
    public CertificateRequest sign() throws OpenSslException {
        Signing.requirePrivate(key);
        byte[] der = Call.get(call -> {
            MemorySegment draft = X509_REQ_new_ex(context.segment(), NULL);
            call.own(call.check(draft, "create a request"), pki_h::X509_REQ_free);
            MemorySegment name = subjectName(call, NULL);
            call.check(X509_REQ_set_subject_name(draft, name), "set the subject");
            call.check(X509_REQ_set_pubkey(draft, call.use(key)), "set the public key");
            Extensions wanted = new Extensions(call, context, NULL, NULL, draft, NULL);
            describe(wanted, name, List.of());
            List<MemorySegment> parsed = wanted.parsed();
            if (!parsed.isEmpty()) {
                call.check(X509_REQ_add_extensions(draft, Temporaries.stack(call, parsed)), "add the extensions");
            }
            signWith(call, key, draft, x509_h::X509_REQ_sign_ctx);
            return Shortage.encode(call, draft, pki_h::i2d_X509_REQ);
        });
        return CertificateRequest.fromDer(der, context);
    }
}
