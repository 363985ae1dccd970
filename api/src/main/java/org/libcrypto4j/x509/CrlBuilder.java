package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.X509_CRL_new_ex;
import static org.libcrypto4j.bindings.pki_h.X509_get_issuer_name;
import static org.libcrypto4j.bindings.pki_h.X509_get_subject_name;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_VERSION_2;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_add0_revoked;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_add_ext;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_set1_lastUpdate;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_set1_nextUpdate;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_set_issuer_name;
import static org.libcrypto4j.bindings.x509_h.X509_CRL_set_version;
import static org.libcrypto4j.bindings.x509_h.X509_REVOKED_free;

import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.security.cert.CRLReason;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Key;

/**
 * Makes certificate revocation lists.
 *
 * {@snippet :
 * try (Crl crl = CrlBuilder.create().revoke(stolen, Instant.now(), CRLReason.KEY_COMPROMISE).issue(caKey, ca)) {
 *     Files.write(Path.of("ca.crl"), crl.toDer());
 * }
 * }
 *
 * <p>By default a list holds for 7 days from a second ago, and its number is the time in milliseconds, so that it grows.
 */
public final class CrlBuilder extends SigningBuilder<CrlBuilder> {
    private static final int ENUMERATED = 0x0a;
    private static final int MAX_NUMBER_BITS = 159;

    /**
     * C's {@code time} trails Java's clock by a tick, and would find a new list not yet valid. It is no longer, since
     * OpenSSL prefers the list that starts last, and a new one must win over the old.
     */
    private static final Duration BACKDATING = Duration.ofSeconds(1);

    private final Map<BigInteger, Entry> entries = new LinkedHashMap<>();
    private final Set<X500Principal> issuers = new HashSet<>();

    private Validity validity = Validity.days(7, BACKDATING);
    private @Nullable BigInteger number;

    private record Entry(BigInteger serialNumber, Instant time, CRLReason reason) {
        @SuppressWarnings("EnumOrdinal") // The JDK's order is the standard's.
        byte[] toDer(Call call) {
            byte[] serial = Extensions.integer(serialNumber);
            byte[] date = Asn1.encode(Temporaries.time(call, time), x509_h::i2d_ASN1_TIME);
            if (reason == CRLReason.UNSPECIFIED) {
                return Der.sequence(serial, date);
            }
            byte[] code = Der.element(ENUMERATED, new byte[] {(byte) reason.ordinal()});
            return Der.sequence(serial, date, Der.sequence(Extensions.encode("CRLReason", false, code)));
        }
    }

    private CrlBuilder() {}

    /** {@return a builder for a list that revokes nothing yet} */
    public static CrlBuilder create() {
        return new CrlBuilder();
    }

    /**
     * Lists a certificate. Signing refuses it if another CA issued it, as the entry would have no effect.
     *
     * @param certificate the certificate
     * @param time when it was revoked
     * @param reason why
     * @return this builder
     */
    public CrlBuilder revoke(Certificate certificate, Instant time, CRLReason reason) {
        X500Principal issuer = Call.get(call -> principal(X509_get_issuer_name(call.use(certificate))));
        revoke(certificate.serialNumber(), time, reason);
        issuers.add(issuer);
        return this;
    }

    /**
     * Lists a serial number, by {@code X509_CRL_add0_revoked}, in place of an earlier entry for it.
     *
     * @param serialNumber the certificate's
     * @param time when it was revoked
     * @param reason why
     * @return this builder
     */
    public CrlBuilder revoke(BigInteger serialNumber, Instant time, CRLReason reason) {
        if (reason == CRLReason.UNUSED || reason == CRLReason.REMOVE_FROM_CRL) {
            throw new IllegalArgumentException(reason + " is no reason to revoke a certificate");
        }
        entries.put(
                Objects.requireNonNull(serialNumber),
                new Entry(serialNumber, Temporaries.requireEncodable(time), Objects.requireNonNull(reason)));
        return this;
    }

    /**
     * Sets the CRL number.
     *
     * @param number larger than that of the issuer's last list, and of at most 159 bits
     * @return this builder
     */
    public CrlBuilder number(BigInteger number) {
        if (number.signum() < 0 || number.bitLength() > MAX_NUMBER_BITS) {
            throw new IllegalArgumentException("A CRL number is 0 or more and has at most 159 bits, unlike " + number);
        }
        this.number = number;
        return this;
    }

    /**
     * Sets a validity that starts when the list is signed.
     *
     * @param days until the next list is due: one or more
     * @return this builder
     */
    public CrlBuilder validityDays(int days) {
        validity = Validity.days(days, BACKDATING);
        return this;
    }

    /**
     * Sets the validity, to the second.
     *
     * @param thisUpdate when this list is issued
     * @param nextUpdate when the next is due
     * @return this builder
     */
    public CrlBuilder validity(Instant thisUpdate, Instant nextUpdate) {
        validity = Validity.between(thisUpdate, nextUpdate);
        return this;
    }

    /**
     * Signs the list as a CA, by {@code X509_CRL_sign_ctx}.
     *
     * @param issuerKey the CA's private key, which may stay in a token
     * @param issuer the CA's certificate
     * @return the list, which the caller closes
     * @throws OpenSslException if an extension is refused, or signing fails
     */
    public Crl issue(Key issuerKey, Certificate issuer) throws OpenSslException {
        Signing.requirePair(issuerKey, issuer);
        return Crl.fromDer(Call.get(call -> make(call, issuerKey, call.use(issuer))), context);
    }

    private byte[] make(Call call, Key signer, MemorySegment issuer) throws OpenSslException {
        MemorySegment name = X509_get_subject_name(issuer);
        if (!Set.of(principal(name)).containsAll(issuers)) {
            throw new IllegalArgumentException("A revoked certificate was not issued by " + Asn1.name(name));
        }
        MemorySegment draft =
                call.own(call.check(X509_CRL_new_ex(context.segment(), NULL), "create a CRL"), pki_h::X509_CRL_free);
        Validity.Period period = validity.now();
        call.check(X509_CRL_set_version(draft, X509_CRL_VERSION_2()), "set the version");
        call.check(X509_CRL_set_issuer_name(draft, name), "set the issuer");
        call.check(X509_CRL_set1_lastUpdate(draft, Temporaries.time(call, period.start())), "set the validity");
        call.check(X509_CRL_set1_nextUpdate(draft, Temporaries.time(call, period.end())), "set the validity");
        for (Entry entry : entries.values()) {
            add(draft, entry);
        }

        Extensions all = new Extensions(call, context, issuer, NULL, NULL, draft);
        for (Extensions.Setting extension : extensions) {
            extension.addTo(all);
        }
        if (number != null) {
            all.add("crlNumber", false, Extensions.integer(number));
        }
        all.addDefault("crlNumber", false, Extensions.integer(BigInteger.valueOf(System.currentTimeMillis())));
        all.addAuthorityKeyIdentifier(issuer);
        for (MemorySegment extension : all.parsed()) {
            call.check(X509_CRL_add_ext(draft, extension, -1), "add an extension");
        }
        signWith(call, signer, draft, x509_h::X509_CRL_sign_ctx);
        return Shortage.encode(call, draft, pki_h::i2d_X509_CRL);
    }

    // A call of its own, so that a long list does not keep the temporaries of every entry.
    private static void add(MemorySegment draft, Entry entry) throws OpenSslException {
        Call.run(call -> {
            MemorySegment revoked = Asn1.parse(
                    call, entry.toDer(call), NULL, x509_h::d2i_X509_REVOKED, x509_h::X509_REVOKED_free, "entry");
            if (X509_CRL_add0_revoked(draft, revoked) <= 0) {
                X509_REVOKED_free(revoked);
                throw call.failure("add an entry");
            }
        });
    }

    private static X500Principal principal(MemorySegment name) {
        return new X500Principal(Asn1.encode(name, x509_h::i2d_X509_NAME));
    }
}
