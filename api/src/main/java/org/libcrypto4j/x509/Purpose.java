package org.libcrypto4j.x509;

import static org.libcrypto4j.bindings.verify_h.X509_PURPOSE_get0;
import static org.libcrypto4j.bindings.verify_h.X509_PURPOSE_get_by_sname;
import static org.libcrypto4j.bindings.verify_h.X509_PURPOSE_get_id;

import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Features;

/** What a certificate is to be used for, as {@code openssl verify -purpose} names it. */
public enum Purpose {
    /** {@code sslserver}. */
    TLS_SERVER("sslserver"),
    /** {@code sslclient}. */
    TLS_CLIENT("sslclient"),
    /** {@code nssslserver}: a TLS server whose key may also encrypt. */
    NETSCAPE_SERVER("nssslserver"),
    /** {@code smimesign}. */
    SMIME_SIGNING("smimesign"),
    /** {@code smimeencrypt}. */
    SMIME_ENCRYPTION("smimeencrypt"),
    /** {@code crlsign}. */
    CRL_SIGNING("crlsign"),
    /** {@code ocsphelper}. */
    OCSP_HELPER("ocsphelper"),
    /** {@code timestampsign}. */
    TIMESTAMP_SIGNING("timestampsign"),
    /** {@code codesign}, from OpenSSL 3.2. */
    CODE_SIGNING("codesign"),
    /** {@code any}: no check, even where a user of the verifier has a purpose of its own. */
    ANY("any");

    private final String shortName;

    Purpose(String shortName) {
        this.shortName = shortName;
    }

    /** {@return OpenSSL's name, for {@code X509_PURPOSE_get_by_sname}} */
    public String shortName() {
        return shortName;
    }

    int id(Call call) {
        if (this == CODE_SIGNING) {
            Features.requireVersion(3, 2, "The purpose codesign");
        }
        return X509_PURPOSE_get_id(X509_PURPOSE_get0(X509_PURPOSE_get_by_sname(call.string(shortName))));
    }
}
