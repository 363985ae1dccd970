package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.X509_REQ_dup;
import static org.libcrypto4j.bindings.pki_h.X509_REQ_get_pubkey;
import static org.libcrypto4j.bindings.pki_h.X509_REQ_get_subject_name;
import static org.libcrypto4j.bindings.pki_h.X509_REQ_new_ex;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;

/** A PKCS#10 certificate signing request: an {@code X509_REQ}. */
public final class CertificateRequest extends PkiObject {
    private final Encoding encoding;
    private final LibraryContext context;

    CertificateRequest(MemorySegment pointer, LibraryContext context) {
        super(pointer, pki_h::X509_REQ_free);
        this.context = context;
        encoding = new Encoding(this, Form.REQUEST, pki_h::i2d_X509_REQ);
    }

    /**
     * Parses a request, by {@code d2i_X509_REQ}.
     *
     * @param der one request and nothing else
     * @return the request
     * @throws OpenSslException if it is malformed
     */
    public static CertificateRequest fromDer(byte[] der) throws OpenSslException {
        return fromDer(der, LibraryContext.system());
    }

    /**
     * Parses a request in a library context.
     *
     * @param der one request and nothing else
     * @param context where its algorithms are fetched
     * @return the request
     * @throws OpenSslException if it is malformed
     */
    public static CertificateRequest fromDer(byte[] der, LibraryContext context) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment empty = call.check(X509_REQ_new_ex(context.segment(), NULL), "create a request");
            return new CertificateRequest(
                    Asn1.parse(call, der, empty, pki_h::d2i_X509_REQ, pki_h::X509_REQ_free, "request"), context);
        });
    }

    /**
     * Takes over the caller's reference to a request, which must not change afterwards.
     *
     * @param pointer an {@code X509_REQ *}
     * @return a handle that frees the reference
     */
    public static CertificateRequest adopt(MemorySegment pointer) {
        return new CertificateRequest(pointer, LibraryContext.system());
    }

    /**
     * Copies a request that other native code owns, by {@code X509_REQ_dup}: OpenSSL cannot share one.
     *
     * @param pointer an {@code X509_REQ *}, which the caller still frees
     * @return a handle with a life of its own
     */
    public static CertificateRequest borrow(MemorySegment pointer) {
        return Call.get(call -> adopt(call.require(X509_REQ_dup(nonNull(pointer)), "copy the request")));
    }

    /** {@return the subject as RFC 2253 text, by {@code X509_REQ_get_subject_name}} */
    public String subject() {
        return read(pointer -> Asn1.name(X509_REQ_get_subject_name(pointer)));
    }

    /**
     * Gives the subject's key, by {@code X509_REQ_get_pubkey}.
     *
     * @return a new handle, which the caller closes
     * @throws OpenSslException if the key is malformed or no provider knows its algorithm
     */
    public Key publicKey() throws OpenSslException {
        return Call.get(call -> {
            MemorySegment key = call.check(X509_REQ_get_pubkey(call.use(this)), "read the public key");
            return new Key(key, Selection.PUBLIC_KEY, context);
        });
    }

    /** {@return the DER encoding, by {@code i2d_X509_REQ}, in a new array} */
    @Override
    public byte[] toDer() {
        return encoding.toDer(this);
    }

    /** {@return one {@code CERTIFICATE REQUEST} block, as ASCII} */
    @Override
    public byte[] toPem() {
        return encoding.toPem(this);
    }

    /** {@return whether {@code other} is a request with the same encoding} */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CertificateRequest that && encoding.equals(that.encoding);
    }

    @Override
    public int hashCode() {
        return encoding.hashCode();
    }

    @Override
    public String toString() {
        return "CertificateRequest[" + (isOpen() ? subject() : "closed") + "]";
    }
}
