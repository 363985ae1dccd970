package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_num;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_eq;
import static org.libcrypto4j.bindings.pki_h.X509_V_OK;
import static org.libcrypto4j.bindings.pki_h.X509_check_ca;
import static org.libcrypto4j.bindings.pki_h.X509_check_issued;
import static org.libcrypto4j.bindings.pki_h.X509_get0_notAfter;
import static org.libcrypto4j.bindings.pki_h.X509_get0_notBefore;
import static org.libcrypto4j.bindings.pki_h.X509_get0_pubkey;
import static org.libcrypto4j.bindings.pki_h.X509_get0_reject_objects;
import static org.libcrypto4j.bindings.pki_h.X509_get0_serialNumber;
import static org.libcrypto4j.bindings.pki_h.X509_get_issuer_name;
import static org.libcrypto4j.bindings.pki_h.X509_get_pubkey;
import static org.libcrypto4j.bindings.pki_h.X509_get_subject_name;
import static org.libcrypto4j.bindings.pki_h.X509_new_ex;
import static org.libcrypto4j.bindings.pki_h.X509_self_signed;

import java.io.ByteArrayInputStream;
import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Shortage;

/** An X.509 certificate: an {@code X509}. Holding one says nothing about whether it is valid or trusted. */
public final class Certificate extends PkiObject {
    private final Encoding encoding;
    private final LibraryContext context;

    Certificate(MemorySegment pointer, LibraryContext context) {
        super(pointer, pki_h::X509_free);
        this.context = context;
        encoding = new Encoding(this, Form.CERTIFICATE, pki_h::i2d_X509);
    }

    /**
     * Parses a certificate, by {@code d2i_X509}.
     *
     * @param der one certificate and nothing else
     * @return the certificate
     * @throws OpenSslException if it is malformed
     */
    public static Certificate fromDer(byte[] der) throws OpenSslException {
        return fromDer(der, LibraryContext.system());
    }

    /**
     * Parses a certificate in a library context.
     *
     * @param der one certificate and nothing else
     * @param context where its algorithms are fetched
     * @return the certificate
     * @throws OpenSslException if it is malformed
     */
    public static Certificate fromDer(byte[] der, LibraryContext context) throws OpenSslException {
        return parse(der, context, pki_h::d2i_X509);
    }

    static Certificate parse(byte[] der, LibraryContext context, Asn1.D2i d2i) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment empty = call.check(X509_new_ex(context.segment(), NULL), "create a certificate");
            return new Certificate(Asn1.parse(call, der, empty, d2i, pki_h::X509_free, "certificate"), context);
        });
    }

    /**
     * Takes over the caller's reference to a certificate, which must not change afterwards.
     *
     * @param pointer an {@code X509 *}
     * @return a handle that frees the reference
     */
    public static Certificate adopt(MemorySegment pointer) {
        return new Certificate(pointer, LibraryContext.system());
    }

    /**
     * Shares a certificate that other native code owns and no longer changes, by {@code X509_up_ref}.
     *
     * @param pointer an {@code X509 *}, which the caller still frees
     * @return a handle with a life of its own
     */
    public static Certificate borrow(MemorySegment pointer) {
        return adopt(share(pointer, pki_h::X509_up_ref));
    }

    /**
     * Converts one of the JDK's certificates.
     *
     * @param certificate the certificate
     * @return a handle with the same encoding
     * @throws GeneralSecurityException if the JDK cannot encode it
     * @throws OpenSslException if OpenSSL cannot parse it
     */
    public static Certificate of(X509Certificate certificate) throws GeneralSecurityException, OpenSslException {
        return fromDer(certificate.getEncoded());
    }

    /**
     * Converts this certificate to the JDK's type.
     *
     * @return a certificate that outlives this handle
     * @throws GeneralSecurityException if the JDK cannot parse it
     */
    public X509Certificate toJdk() throws GeneralSecurityException {
        return (X509Certificate)
                CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(toDer()));
    }

    /** {@return the subject as RFC 2253 text, by {@code X509_get_subject_name}} */
    public String subject() {
        return read(pointer -> Asn1.name(X509_get_subject_name(pointer)));
    }

    /** {@return the issuer as RFC 2253 text, by {@code X509_get_issuer_name}} */
    public String issuer() {
        return read(pointer -> Asn1.name(X509_get_issuer_name(pointer)));
    }

    /** {@return the serial number, by {@code X509_get0_serialNumber}} */
    public BigInteger serialNumber() {
        byte[] integer = read(pointer -> Asn1.encode(X509_get0_serialNumber(pointer), pki_h::i2d_ASN1_INTEGER));
        return Der.of(integer).integer();
    }

    /** {@return the start of the validity period, by {@code X509_get0_notBefore}} */
    public Instant notBefore() {
        return read(pointer -> Asn1.time(X509_get0_notBefore(pointer)));
    }

    /** {@return the end of the validity period, by {@code X509_get0_notAfter}} */
    public Instant notAfter() {
        return read(pointer -> Asn1.time(X509_get0_notAfter(pointer)));
    }

    /**
     * Gives the subject's key, by {@code X509_get_pubkey}.
     *
     * @return a new handle, which the caller closes
     * @throws OpenSslException if the key is malformed or no provider knows its algorithm
     */
    public Key publicKey() throws OpenSslException {
        return Call.get(call -> {
            MemorySegment key = call.check(X509_get_pubkey(call.use(this)), "read the public key");
            return new Key(key, Selection.PUBLIC_KEY, context);
        });
    }

    /**
     * Tells whether this is a certificate for a key, by {@code EVP_PKEY_eq}.
     *
     * @param key a private or public key
     * @return whether the public halves are the same
     */
    public boolean matches(Key key) {
        return ask(call -> {
            MemorySegment certified = X509_get0_pubkey(call.use(this));
            return certified.address() != 0 && EVP_PKEY_eq(certified, call.use(key)) == 1;
        });
    }

    /**
     * Tells whether this came from a {@code TRUSTED CERTIFICATE} block that rejects it for some purpose, by {@code
     * X509_get0_reject_objects}. {@link #toPem()} keeps that mark; {@link #toDer()} and {@link #toJdk()} have no place
     * for it.
     *
     * @return whether it must not be trusted as it stands
     */
    public boolean isRejected() {
        return read(pointer -> OPENSSL_sk_num(X509_get0_reject_objects(pointer)) > 0);
    }

    /** For a container that has no place for the mark, so that its reader would trust the certificate. */
    void requireNotRejected(String container) {
        if (isRejected()) {
            throw new IllegalArgumentException(
                    "The certificate " + subject() + " is marked as rejected, which " + container + " cannot say");
        }
    }

    /** By its names and key identifiers, not by its signature. */
    boolean isSelfSigned() {
        return ask(call -> X509_self_signed(call.use(this), 0) == 1);
    }

    boolean isAuthority() {
        return ask(call -> X509_check_ca(call.use(this)) != 0);
    }

    /** Compares names and key identifiers, not the signature. */
    boolean namesAsIssuer(Certificate issuer) {
        return ask(call -> X509_check_issued(call.use(issuer), call.use(this)) == X509_V_OK());
    }

    /** OpenSSL also answers no when memory runs out. */
    private static boolean ask(Predicate<Call> question) {
        return Call.get(call -> {
            boolean answer = question.test(call);
            Shortage.require(call, "examine the certificate");
            return answer;
        });
    }

    /** {@return the DER encoding, by {@code i2d_X509}, in a new array} */
    @Override
    public byte[] toDer() {
        return encoding.toDer(this);
    }

    /** {@return one {@code CERTIFICATE} block, as ASCII; if it is rejected, a {@code TRUSTED CERTIFICATE} that says so} */
    @Override
    public byte[] toPem() {
        return isRejected()
                ? PemBlock.of("TRUSTED CERTIFICATE", read(pointer -> Asn1.encode(pointer, pki_h::i2d_X509_AUX)))
                        .toPem()
                : encoding.toPem(this);
    }

    /** {@return whether {@code other} is a certificate with the same encoding} */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Certificate that && encoding.equals(that.encoding);
    }

    @Override
    public int hashCode() {
        return encoding.hashCode();
    }

    @Override
    public String toString() {
        return "Certificate[" + (isOpen() ? subject() : "closed") + "]";
    }
}
