package org.libcrypto4j.x509;

import static org.libcrypto4j.bindings.evp_h.RAND_bytes_ex;
import static org.libcrypto4j.bindings.verify_h.OCSP_CERTID_free;
import static org.libcrypto4j.bindings.verify_h.OCSP_REQUEST_new;
import static org.libcrypto4j.bindings.verify_h.OCSP_cert_to_id;
import static org.libcrypto4j.bindings.verify_h.OCSP_request_add0_id;
import static org.libcrypto4j.bindings.verify_h.OCSP_request_add1_nonce;
import static org.libcrypto4j.bindings.verify_h.X509_get1_ocsp;

import java.lang.foreign.MemorySegment;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.verify_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.pki.Certificate;

/**
 * The question whether one certificate is revoked. Post {@link #toDer()} to a responder as
 * {@code application/ocsp-request}, and give the answer to {@link VerificationRequest#ocspResponse(byte[], OcspRequest)}.
 *
 * <p>A request is immutable and needs no closing.
 */
public final class OcspRequest {
    private final byte[] der;
    private final List<URI> responders;
    private final LibraryContext context;

    private OcspRequest(byte[] der, List<URI> responders, LibraryContext context) {
        this.der = der;
        this.responders = responders;
        this.context = context;
    }

    /**
     * Creates a request without a nonce, by {@code OCSP_cert_to_id} with SHA-1, which every responder takes.
     *
     * @param certificate the certificate in question
     * @param issuer its issuer
     * @return the request
     * @throws OpenSslException if OpenSSL fails
     */
    public static OcspRequest of(Certificate certificate, Certificate issuer) throws OpenSslException {
        return of(certificate, issuer, LibraryContext.system());
    }

    /**
     * Creates a request in a library context.
     *
     * @param certificate the certificate in question
     * @param issuer its issuer
     * @param context where the digest and a nonce come from
     * @return the request
     * @throws OpenSslException if OpenSSL fails
     */
    public static OcspRequest of(Certificate certificate, Certificate issuer, LibraryContext context)
            throws OpenSslException {
        return Call.get(call -> {
            MemorySegment subject = call.use(certificate);
            MemorySegment digest = Algorithms.digest(call, context, "SHA1");
            MemorySegment request =
                    call.own(call.check(OCSP_REQUEST_new(), "create a request"), verify_h::OCSP_REQUEST_free);
            MemorySegment id =
                    call.check(OCSP_cert_to_id(digest, subject, call.use(issuer)), "identify the certificate");
            if (OCSP_request_add0_id(request, id).address() == 0) {
                OCSP_CERTID_free(id);
                throw call.failure("create a request");
            }
            return new OcspRequest(
                    Asn1.encode(request, verify_h::i2d_OCSP_REQUEST), responders(call, subject), context);
        });
    }

    /**
     * Adds a random nonce, by {@code OCSP_request_add1_nonce}, so that an old response cannot be replayed. Most public
     * responders ignore nonces, and their responses then fail.
     *
     * @return a new request
     * @throws OpenSslException if OpenSSL fails
     */
    public OcspRequest randomNonce() throws OpenSslException {
        return Call.get(call -> {
            MemorySegment request =
                    Temporaries.parse(call, der, verify_h::d2i_OCSP_REQUEST, verify_h::OCSP_REQUEST_free, "request");
            MemorySegment nonce = call.allocate(16);
            call.check(RAND_bytes_ex(context.segment(), nonce, nonce.byteSize(), 0), "make a nonce");
            call.check(OCSP_request_add1_nonce(request, nonce, (int) nonce.byteSize()), "add a nonce");
            return new OcspRequest(Asn1.encode(request, verify_h::i2d_OCSP_REQUEST), responders, context);
        });
    }

    /** {@return the DER encoding, by {@code i2d_OCSP_REQUEST}, in a new array} */
    public byte[] toDer() {
        return der.clone();
    }

    /** {@return the well-formed addresses that the certificate gives for responders, by {@code X509_get1_ocsp}} */
    public List<URI> responders() {
        return responders;
    }

    private static List<URI> responders(Call call, MemorySegment certificate) {
        return Stacks.members(call.own(X509_get1_ocsp(certificate), verify_h::X509_email_free)).stream()
                .<URI>mapMulti((text, found) -> {
                    try {
                        found.accept(new URI(CStrings.read(text)));
                    } catch (URISyntaxException _) {
                        // The certificate's fault, and the caller may know a responder anyway.
                    }
                })
                .toList();
    }
}
