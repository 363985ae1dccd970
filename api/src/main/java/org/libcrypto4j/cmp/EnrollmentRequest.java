package org.libcrypto4j.cmp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.net.InetAddress;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import javax.security.auth.x500.X500Principal;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;

/**
 * A request for a certificate.
 *
 * {@snippet :
 * var request = EnrollmentRequest.initialization(key).subject(new X500Principal("CN=web")).dnsName("web.example");
 * }
 *
 * <p>What is not set comes from the {@linkplain #csr CSR}, then from the {@linkplain #oldCertificate old certificate},
 * or else from the certificate that signs the messages. That holds for the subject and for each extension as a whole;
 * of a certificate's extensions only the alternative names are taken. A {@link #pkcs10} request sends its CSR unchanged, so the
 * methods that describe the certificate throw {@link IllegalStateException} on it.
 */
public final class EnrollmentRequest extends CmpRequest<EnrollmentRequest> {
    private static final int EMAIL_TAG = 0x81;
    private static final int DNS_TAG = 0x82;
    private static final int URI_TAG = 0x86;
    private static final int IP_TAG = 0x87;

    /** One of {@code OSSL_CMP_IR}, {@code _CR}, {@code _KUR} and {@code _P10CR}. */
    final int type;

    private EnrollmentRequest(int type, List<Setting> settings) {
        super(settings);
        this.type = type;
    }

    /**
     * Creates a request for the first certificate from a PKI ({@code ir}).
     *
     * @param key the key to certify, for {@code OSSL_CMP_CTX_set0_newPkey}; a public key is enough only where the
     *     {@linkplain #proofOfPossession proof} is left out
     * @return the request
     */
    public static EnrollmentRequest initialization(Key key) {
        return forKey(cmp_h.OSSL_CMP_IR(), key);
    }

    /**
     * Creates a request for a further certificate ({@code cr}).
     *
     * @param key the key to certify
     * @return the request
     */
    public static EnrollmentRequest certification(Key key) {
        return forKey(cmp_h.OSSL_CMP_CR(), key);
    }

    /**
     * Creates a request to renew a certificate ({@code kur}): the {@linkplain #oldCertificate old certificate}, or else
     * the one that signs the messages.
     *
     * @param key the key to certify, new or as before
     * @return the request
     */
    public static EnrollmentRequest keyUpdate(Key key) {
        return forKey(cmp_h.OSSL_CMP_KUR(), key);
    }

    /**
     * Creates a request that carries a PKCS#10 request as it is ({@code p10cr}).
     *
     * @param csr the signed request, for {@code OSSL_CMP_CTX_set1_p10CSR}
     * @return the request
     */
    public static EnrollmentRequest pkcs10(CertificateRequest csr) {
        return new EnrollmentRequest(cmp_h.OSSL_CMP_P10CR(), List.of(csrSetting(csr)));
    }

    /**
     * Sets the subject, by {@code OSSL_CMP_CTX_set1_subjectName}.
     *
     * @param subject the name to certify
     * @return the changed request
     */
    public EnrollmentRequest subject(X500Principal subject) {
        Objects.requireNonNull(subject);
        return template(context -> context.template.setSubject(subject));
    }

    /**
     * Names the CA that should issue the certificate, by {@code OSSL_CMP_CTX_set1_issuer}.
     *
     * @param issuer the CA's name
     * @return the changed request
     */
    public EnrollmentRequest issuer(X500Principal issuer) {
        Objects.requireNonNull(issuer);
        return template(context -> context.set(cmp_h::OSSL_CMP_CTX_set1_issuer, issuer));
    }

    /**
     * Sets the certificate to renew or to take defaults from, by {@code OSSL_CMP_CTX_set1_oldCert}.
     *
     * @param certificate gives the subject, the issuer and the alternative names
     * @return the changed request
     */
    public EnrollmentRequest oldCertificate(Certificate certificate) {
        Objects.requireNonNull(certificate);
        return template(context -> context.template.setOldCertificate(certificate));
    }

    /**
     * Sets a PKCS#10 request to take defaults from, by {@code OSSL_CMP_CTX_set1_p10CSR}.
     *
     * @param csr gives the subject and extensions
     * @return the changed request
     */
    public EnrollmentRequest csr(CertificateRequest csr) {
        Objects.requireNonNull(csr);
        return template(context -> context.template.setRequest(csr));
    }

    /**
     * Asks for a validity that starts now, by {@code OSSL_CMP_OPT_VALIDITY_DAYS}.
     *
     * @param days one or more
     * @return the changed request
     */
    public EnrollmentRequest validityDays(int days) {
        if (days < 1) {
            throw new IllegalArgumentException("A validity is one day or more, not " + days);
        }
        return option(cmp_h.OSSL_CMP_OPT_VALIDITY_DAYS(), days);
    }

    /**
     * Adds a host name to the alternative names, by {@code OSSL_CMP_CTX_push1_subjectAltName}.
     *
     * @param name in ASCII; {@link java.net.IDN#toASCII(String)} converts others
     * @return the changed request
     */
    public EnrollmentRequest dnsName(String name) {
        return alternativeName(DNS_TAG, ascii(name));
    }

    /**
     * Adds an IP address to the alternative names.
     *
     * @param address of version 4 or 6
     * @return the changed request
     */
    public EnrollmentRequest ipAddress(InetAddress address) {
        return alternativeName(IP_TAG, address.getAddress());
    }

    /**
     * Adds an email address to the alternative names.
     *
     * @param address in ASCII
     * @return the changed request
     */
    public EnrollmentRequest emailAddress(String address) {
        return alternativeName(EMAIL_TAG, ascii(address));
    }

    /**
     * Adds a URI to the alternative names.
     *
     * @param uri the URI
     * @return the changed request
     */
    public EnrollmentRequest uri(URI uri) {
        return alternativeName(URI_TAG, ascii(uri.toASCIIString()));
    }

    /**
     * Marks the alternative names critical, by {@code OSSL_CMP_OPT_SUBJECTALTNAME_CRITICAL}.
     *
     * @return the changed request
     */
    public EnrollmentRequest criticalAlternativeNames() {
        return option(cmp_h.OSSL_CMP_OPT_SUBJECTALTNAME_CRITICAL(), 1);
    }

    /**
     * Copies no alternative names from the old certificate, by {@code OSSL_CMP_OPT_SUBJECTALTNAME_NODEFAULT}.
     *
     * @return the changed request
     */
    public EnrollmentRequest withoutOldAlternativeNames() {
        return option(cmp_h.OSSL_CMP_OPT_SUBJECTALTNAME_NODEFAULT(), 1);
    }

    /**
     * Adds an extension in the syntax of {@code x509v3_config(5)}, by {@code OSSL_CMP_CTX_set0_reqExtensions}. The
     * value is configuration: build none from text that others supply.
     *
     * @param name such as {@code keyUsage}
     * @param value such as {@code critical,digitalSignature}; it cannot refer to a section
     * @return the changed request
     */
    public EnrollmentRequest extension(String name, String value) {
        Objects.requireNonNull(name);
        Objects.requireNonNull(value);
        return template(context -> context.addExtension(name, value));
    }

    /**
     * Adds an encoded extension, by {@code OSSL_CMP_CTX_set0_reqExtensions}.
     *
     * @param oid an object identifier in dotted form, or OpenSSL's name for it
     * @param critical whether a verifier must understand the extension
     * @param value the value's DER, without the enclosing octet string
     * @return the changed request
     */
    public EnrollmentRequest extension(String oid, boolean critical, byte[] value) {
        String dotted = Oids.dotted(oid);
        byte[] copy = value.clone();
        return template(context -> context.addExtension(dotted, critical, copy));
    }

    /**
     * Adds a certificate policy, by {@code OSSL_CMP_CTX_push0_policy}.
     *
     * @param oid an object identifier in dotted form, or OpenSSL's name for it
     * @return the changed request
     */
    public EnrollmentRequest policy(String oid) {
        String dotted = Oids.dotted(oid);
        return template(context -> context.addPolicy(dotted));
    }

    /**
     * Marks the policies critical, by {@code OSSL_CMP_OPT_POLICIES_CRITICAL}.
     *
     * @return the changed request
     */
    public EnrollmentRequest criticalPolicies() {
        return option(cmp_h.OSSL_CMP_OPT_POLICIES_CRITICAL(), 1);
    }

    /**
     * Sets the proof of possession, by {@code OSSL_CMP_OPT_POPO_METHOD}.
     *
     * @param method by default {@link ProofOfPossession#SIGNATURE}
     * @return the changed request
     */
    public EnrollmentRequest proofOfPossession(ProofOfPossession method) {
        return option(cmp_h.OSSL_CMP_OPT_POPO_METHOD(), method.code);
    }

    @Override
    EnrollmentRequest copy(List<Setting> changed) {
        return new EnrollmentRequest(type, changed);
    }

    private static EnrollmentRequest forKey(int type, Key key) {
        Objects.requireNonNull(key);
        return new EnrollmentRequest(
                type, List.of(context -> context.setNewKey(key), context -> context.template.use()));
    }

    private static Setting csrSetting(CertificateRequest csr) {
        Objects.requireNonNull(csr);
        return context -> context.set(cmp_h::OSSL_CMP_CTX_set1_p10CSR, csr);
    }

    private static byte[] ascii(String name) {
        if (!name.matches("\\p{Graph}+")) {
            throw new IllegalArgumentException(
                    "An alternative name is printable ASCII without spaces, not \"" + Text.oneLine(name) + '"');
        }
        return name.getBytes(US_ASCII);
    }

    private EnrollmentRequest alternativeName(int tag, byte[] name) {
        return template(context -> context.addAlternativeName(Der.element(tag, name)));
    }

    private EnrollmentRequest option(int option, int value) {
        return template(context -> context.option(option, value));
    }

    private EnrollmentRequest template(Setting setting) {
        if (type == cmp_h.OSSL_CMP_P10CR()) {
            throw new IllegalStateException("A PKCS#10 request is sent as it is: put this in the CSR");
        }
        return with(setting);
    }
}
