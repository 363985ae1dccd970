package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.X509_get_subject_name;
import static org.libcrypto4j.bindings.pki_h.X509_new_ex;
import static org.libcrypto4j.bindings.x509_h.X509_NAME_entry_count;
import static org.libcrypto4j.bindings.x509_h.X509_VERSION_3;
import static org.libcrypto4j.bindings.x509_h.X509_add_ext;
import static org.libcrypto4j.bindings.x509_h.X509_set1_notAfter;
import static org.libcrypto4j.bindings.x509_h.X509_set1_notBefore;
import static org.libcrypto4j.bindings.x509_h.X509_set_issuer_name;
import static org.libcrypto4j.bindings.x509_h.X509_set_pubkey;
import static org.libcrypto4j.bindings.x509_h.X509_set_serialNumber;
import static org.libcrypto4j.bindings.x509_h.X509_set_subject_name;
import static org.libcrypto4j.bindings.x509_h.X509_set_version;

import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.net.URI;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Names;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.CertificateRequest;
import org.libcrypto4j.pki.Key;

/**
 * Makes certificates.
 *
 * {@snippet :
 * try (Certificate ca = CertificateBuilder.of(caKey).commonName("Test CA").authority().selfSign();
 *         Certificate web = CertificateBuilder.of(webKey).server("localhost", "::1").issue(caKey, ca)) {
 *     Files.write(Path.of("web.pem"), web.toPem());
 * }
 * }
 *
 * <p>By default a certificate is no CA, and has a random serial number, key identifiers and the key usage that suits
 * its key. It is valid from an hour ago, for 365 days or, as a CA, for 3,650.
 */
public final class CertificateBuilder extends SubjectBuilder<CertificateBuilder> {
    /** So that a machine whose clock is behind takes a certificate that was made a moment ago. */
    private static final Duration BACKDATING = Duration.ofHours(1);

    private static final Validity LEAF_VALIDITY = Validity.days(365, BACKDATING);
    private static final Validity AUTHORITY_VALIDITY = Validity.days(3650, BACKDATING);

    /** What the 20 bytes of RFC 5280 leave beside the sign. */
    private static final int MAX_SERIAL_BITS = 159;

    private static final SecureRandom RANDOM = new SecureRandom();

    private final Applicant applicant;
    private final List<byte[]> permitted = new ArrayList<>();
    private final List<byte[]> excluded = new ArrayList<>();
    private final List<byte[]> crlLocations = new ArrayList<>();
    private final List<byte[]> issuerServices = new ArrayList<>();
    private byte @Nullable [] authorityConstraints;
    private @Nullable BigInteger serialNumber;
    private @Nullable Validity validity;
    private boolean copiesNames;

    private CertificateBuilder(Applicant applicant) {
        this.applicant = applicant;
    }

    /**
     * Starts a certificate for a key.
     *
     * @param key a public or private key of any type
     * @return the builder
     */
    public static CertificateBuilder of(Key key) {
        return new CertificateBuilder(new Applicant.Bare(Objects.requireNonNull(key)));
    }

    /**
     * Starts a certificate for the key of a request, whose signature {@code X509_REQ_verify_ex} checks at issue. The
     * subject is the request's unless another is set. Its extensions are ignored: they could ask for anything.
     *
     * @param request the request
     * @return the builder
     */
    public static CertificateBuilder of(CertificateRequest request) {
        return new CertificateBuilder(new Applicant.Requesting(Objects.requireNonNull(request)));
    }

    /** {@return this builder, granting every alternative name that the request asks for} */
    public CertificateBuilder copyAlternativeNames() {
        if (!(applicant instanceof Applicant.Requesting)) {
            throw new IllegalStateException("There is no request to copy names from");
        }
        copiesNames = true;
        return this;
    }

    /** {@return this builder, describing a CA that signs certificates and CRLs} */
    public CertificateBuilder authority() {
        authorityConstraints = Der.sequence(Extensions.TRUE);
        return this;
    }

    /**
     * Describes a CA with a limit on the CAs below it.
     *
     * @param pathLength the most CAs between this one and a leaf
     * @return this builder
     */
    public CertificateBuilder authority(int pathLength) {
        if (pathLength < 0) {
            throw new IllegalArgumentException("A path length is 0 or more, not " + pathLength);
        }
        authorityConstraints = Der.sequence(Extensions.TRUE, Extensions.integer(BigInteger.valueOf(pathLength)));
        return this;
    }

    /**
     * Limits the host names below this CA to some domains, by a name constraint.
     *
     * @param domain a domain, which includes its subdomains
     * @return this builder
     */
    public CertificateBuilder permitDomain(String domain) {
        permitted.add(Der.sequence(Names.dns(domain)));
        return this;
    }

    /**
     * Bars a domain below this CA, by a name constraint.
     *
     * @param domain a domain, which includes its subdomains
     * @return this builder
     */
    public CertificateBuilder excludeDomain(String domain) {
        excluded.add(Der.sequence(Names.dns(domain)));
        return this;
    }

    /**
     * Adds a CRL distribution point.
     *
     * @param location where the issuer's CRL is found
     * @return this builder
     */
    public CertificateBuilder crlLocation(URI location) {
        crlLocations.add(Der.sequence(Der.element(Der.CONTEXT_0, Der.element(Der.CONTEXT_0, Names.uri(location)))));
        return this;
    }

    /**
     * Adds an OCSP responder to the authority information access.
     *
     * @param location where to ask for this certificate's status
     * @return this builder
     */
    public CertificateBuilder ocspResponder(URI location) {
        issuerServices.add(Der.sequence(Extensions.oid("OCSP"), Names.uri(location)));
        return this;
    }

    /**
     * Adds the issuer's certificate to the authority information access.
     *
     * @param location where it is found
     * @return this builder
     */
    public CertificateBuilder issuerLocation(URI location) {
        issuerServices.add(Der.sequence(Extensions.oid("caIssuers"), Names.uri(location)));
        return this;
    }

    /**
     * Sets the serial number, which the issuer must never use again.
     *
     * @param number positive, and of at most 159 bits
     * @return this builder
     */
    public CertificateBuilder serialNumber(BigInteger number) {
        if (number.signum() <= 0 || number.bitLength() > MAX_SERIAL_BITS) {
            throw new IllegalArgumentException(
                    "A serial number is positive and has at most 159 bits, unlike " + number);
        }
        serialNumber = number;
        return this;
    }

    /**
     * Sets a validity that starts an hour before the certificate is signed.
     *
     * @param days its length: one or more
     * @return this builder
     */
    public CertificateBuilder validityDays(int days) {
        validity = Validity.days(days, BACKDATING);
        return this;
    }

    /**
     * Sets the validity, to the second.
     *
     * @param notBefore its start
     * @param notAfter its end
     * @return this builder
     */
    public CertificateBuilder validity(Instant notBefore, Instant notAfter) {
        validity = Validity.between(notBefore, notAfter);
        return this;
    }

    /**
     * Signs the certificate with its own key, by {@code X509_sign_ctx}.
     *
     * @return the certificate, which the caller closes
     * @throws OpenSslException if a name or an extension is refused, or the key cannot sign
     */
    public Certificate selfSign() throws OpenSslException {
        if (!(applicant instanceof Applicant.Bare(Key key))) {
            throw new IllegalStateException("A request has no private key to sign with");
        }
        Signing.requirePrivate(key);
        return Certificate.fromDer(Call.get(call -> make(call, key, NULL)), context);
    }

    /**
     * Signs the certificate as a CA, by {@code X509_sign_ctx}. Whether that CA may issue it is for a verifier to say.
     *
     * @param issuerKey the CA's private key, which may stay in a token
     * @param issuer the CA's certificate
     * @return the certificate, which the caller closes
     * @throws OpenSslException if the request's signature is bad, a name or an extension is refused, or signing fails
     */
    public Certificate issue(Key issuerKey, Certificate issuer) throws OpenSslException {
        Signing.requirePair(issuerKey, issuer);
        return Certificate.fromDer(Call.get(call -> make(call, issuerKey, call.use(issuer))), context);
    }

    /** Gives DER, since the draft holds the subject's private key if it was given one. */
    private byte[] make(Call call, Key signer, MemorySegment issuerOrNull) throws OpenSslException {
        MemorySegment draft =
                call.own(call.check(X509_new_ex(context.segment(), NULL), "create a certificate"), pki_h::X509_free);
        boolean selfSigned = issuerOrNull.address() == 0;
        MemorySegment issuer = selfSigned ? draft : issuerOrNull;
        MemorySegment key = applicant.key(call, context);
        MemorySegment name = subjectName(call, applicant.subject(call));
        call.check(X509_set_version(draft, X509_VERSION_3()), "set the version");
        call.check(X509_set_subject_name(draft, name), "set the subject");
        requireSubject(issuer);
        call.check(X509_set_issuer_name(draft, X509_get_subject_name(issuer)), "set the issuer");
        call.check(X509_set_pubkey(draft, key), "set the public key");

        Extensions all = new Extensions(call, context, issuer, draft, NULL, NULL);
        describe(all, name, copiesNames ? applicant.alternativeNames(call) : List.of());
        addOwnExtensions(all);
        boolean isAuthority = all.describeAuthority();
        if (isAuthority) {
            requireSubject(draft);
        }
        setSerialAndValidity(call, draft, isAuthority);
        all.addDefault("keyUsage", true, KeyUsage.encode(usualUsages(key, isAuthority)));
        all.addSubjectKeyIdentifier(draft);
        if (!selfSigned) {
            all.addAuthorityKeyIdentifier(issuer);
        }
        for (MemorySegment extension : all.parsed()) {
            call.check(X509_add_ext(draft, extension, -1), "add an extension");
        }
        signWith(call, signer, draft, x509_h::X509_sign_ctx);
        return Shortage.encode(call, draft, pki_h::i2d_X509);
    }

    private static void requireSubject(MemorySegment issuer) {
        if (X509_NAME_entry_count(X509_get_subject_name(issuer)) == 0) {
            throw new IllegalStateException("An issuer needs a subject");
        }
    }

    private void setSerialAndValidity(Call call, MemorySegment draft, boolean isAuthority) throws OpenSslException {
        BigInteger number = serialNumber != null
                ? serialNumber
                : new BigInteger(MAX_SERIAL_BITS, RANDOM).setBit(MAX_SERIAL_BITS - 1);
        MemorySegment serial = Temporaries.parse(
                call, Extensions.integer(number), x509_h::d2i_ASN1_INTEGER, x509_h::ASN1_INTEGER_free, "serial");
        call.check(X509_set_serialNumber(draft, serial), "set the serial number");
        Validity usual = isAuthority ? AUTHORITY_VALIDITY : LEAF_VALIDITY;
        Validity.Period period = Objects.requireNonNullElse(validity, usual).now();
        call.check(X509_set1_notBefore(draft, Temporaries.time(call, period.start())), "set the validity");
        call.check(X509_set1_notAfter(draft, Temporaries.time(call, period.end())), "set the validity");
    }

    private void addOwnExtensions(Extensions all) {
        if (authorityConstraints != null) {
            all.add("basicConstraints", true, authorityConstraints);
        }
        all.addDefault("basicConstraints", true, Der.sequence());
        List<byte[]> subtrees = new ArrayList<>();
        if (!permitted.isEmpty()) {
            subtrees.add(Der.element(Der.CONTEXT_0, permitted.toArray(byte[][]::new)));
        }
        if (!excluded.isEmpty()) {
            subtrees.add(Der.element(Der.CONTEXT_1, excluded.toArray(byte[][]::new)));
        }
        all.addList("nameConstraints", true, subtrees);
        all.addList("crlDistributionPoints", false, crlLocations);
        all.addList("authorityInfoAccess", false, issuerServices);
    }

    private List<KeyUsage> usualUsages(MemorySegment key, boolean isAuthority) {
        if (isAuthority) {
            return List.of(KeyUsage.DIGITAL_SIGNATURE, KeyUsage.CERTIFICATE_SIGNING, KeyUsage.CRL_SIGNING);
        }
        if (Signing.is(key, "X25519", "X448", "DH", "DHX", "X9.42 DH")) {
            return List.of(KeyUsage.KEY_AGREEMENT);
        }
        if (Signing.is(key, "ML-KEM-512", "ML-KEM-768", "ML-KEM-1024")) {
            return List.of(KeyUsage.KEY_ENCIPHERMENT);
        }
        boolean isForMail = isFor("emailProtection");
        // OpenSSL refuses a key that signs code or time stamps if it may also encrypt.
        boolean mayEncrypt = isForMail || isForAnything() || isFor("serverAuth");
        if (mayEncrypt && Signing.is(key, "RSA")) {
            return List.of(KeyUsage.DIGITAL_SIGNATURE, KeyUsage.KEY_ENCIPHERMENT);
        }
        return isForMail && Signing.is(key, "EC")
                ? List.of(KeyUsage.DIGITAL_SIGNATURE, KeyUsage.KEY_AGREEMENT)
                : List.of(KeyUsage.DIGITAL_SIGNATURE);
    }
}
