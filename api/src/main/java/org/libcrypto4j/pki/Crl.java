package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.X509_CRL_get0_lastUpdate;
import static org.libcrypto4j.bindings.pki_h.X509_CRL_get0_nextUpdate;
import static org.libcrypto4j.bindings.pki_h.X509_CRL_get_issuer;
import static org.libcrypto4j.bindings.pki_h.X509_CRL_new_ex;

import java.io.ByteArrayInputStream;
import java.lang.foreign.MemorySegment;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509CRL;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;

/** A certificate revocation list: an {@code X509_CRL}. */
public final class Crl extends PkiObject {
    private final Encoding encoding;

    private Crl(MemorySegment pointer) {
        super(pointer, pki_h::X509_CRL_free);
        encoding = new Encoding(this, Form.CRL, pki_h::i2d_X509_CRL);
    }

    /**
     * Parses a CRL, by {@code d2i_X509_CRL}.
     *
     * @param der one CRL and nothing else
     * @return the CRL
     * @throws OpenSslException if it is malformed
     */
    public static Crl fromDer(byte[] der) throws OpenSslException {
        return fromDer(der, LibraryContext.system());
    }

    /**
     * Parses a CRL in a library context.
     *
     * @param der one CRL and nothing else
     * @param context where its algorithms are fetched
     * @return the CRL
     * @throws OpenSslException if it is malformed
     */
    public static Crl fromDer(byte[] der, LibraryContext context) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment empty = call.check(X509_CRL_new_ex(context.segment(), NULL), "create a CRL");
            return adopt(Asn1.parse(call, der, empty, pki_h::d2i_X509_CRL, pki_h::X509_CRL_free, "CRL"));
        });
    }

    /**
     * Takes over the caller's reference to a CRL, which must not change afterwards.
     *
     * @param pointer an {@code X509_CRL *}
     * @return a handle that frees the reference
     */
    public static Crl adopt(MemorySegment pointer) {
        return new Crl(pointer);
    }

    /**
     * Shares a CRL that other native code owns and no longer changes, by {@code X509_CRL_up_ref}.
     *
     * @param pointer an {@code X509_CRL *}, which the caller still frees
     * @return a handle with a life of its own
     */
    public static Crl borrow(MemorySegment pointer) {
        return adopt(share(pointer, pki_h::X509_CRL_up_ref));
    }

    /**
     * Converts one of the JDK's CRLs.
     *
     * @param crl the CRL
     * @return a handle with the same encoding
     * @throws GeneralSecurityException if the JDK cannot encode it
     * @throws OpenSslException if OpenSSL cannot parse it
     */
    public static Crl of(X509CRL crl) throws GeneralSecurityException, OpenSslException {
        return fromDer(crl.getEncoded());
    }

    /**
     * Converts this CRL to the JDK's type.
     *
     * @return a CRL that outlives this handle
     * @throws GeneralSecurityException if the JDK cannot parse it
     */
    public X509CRL toJdk() throws GeneralSecurityException {
        return (X509CRL) CertificateFactory.getInstance("X.509").generateCRL(new ByteArrayInputStream(toDer()));
    }

    /** {@return the issuer as RFC 2253 text, by {@code X509_CRL_get_issuer}} */
    public String issuer() {
        return read(pointer -> Asn1.name(X509_CRL_get_issuer(pointer)));
    }

    /** {@return when this list was issued, by {@code X509_CRL_get0_lastUpdate}} */
    public Instant thisUpdate() {
        return read(pointer -> Asn1.time(X509_CRL_get0_lastUpdate(pointer)));
    }

    /** {@return when the next list is due, if this one says, by {@code X509_CRL_get0_nextUpdate}} */
    public Optional<Instant> nextUpdate() {
        return read(pointer -> Optional.of(X509_CRL_get0_nextUpdate(pointer))
                .filter(time -> time.address() != 0)
                .map(Asn1::time));
    }

    /** {@return the DER encoding, by {@code i2d_X509_CRL}, in a new array} */
    @Override
    public byte[] toDer() {
        return encoding.toDer(this);
    }

    /** {@return one {@code X509 CRL} block, as ASCII} */
    @Override
    public byte[] toPem() {
        return encoding.toPem(this);
    }

    /** {@return whether {@code other} is a CRL with the same encoding} */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Crl that && encoding.equals(that.encoding);
    }

    @Override
    public int hashCode() {
        return encoding.hashCode();
    }

    @Override
    public String toString() {
        return "Crl[" + (isOpen() ? issuer() : "closed") + "]";
    }
}
