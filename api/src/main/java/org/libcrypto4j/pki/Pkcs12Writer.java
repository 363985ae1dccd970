package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_new_null;
import static org.libcrypto4j.bindings.x509_h.NID_aes_256_cbc;
import static org.libcrypto4j.bindings.x509_h.NID_pbe_WithSHA1And3_Key_TripleDES_CBC;
import static org.libcrypto4j.bindings.x509_h.PKCS12_SAFEBAG_create_cert;
import static org.libcrypto4j.bindings.x509_h.PKCS12_SAFEBAG_get0_attrs;
import static org.libcrypto4j.bindings.x509_h.PKCS12_add_friendlyname_utf8;
import static org.libcrypto4j.bindings.x509_h.PKCS12_add_key_ex;
import static org.libcrypto4j.bindings.x509_h.PKCS12_add_localkeyid;
import static org.libcrypto4j.bindings.x509_h.PKCS12_add_safe_ex;
import static org.libcrypto4j.bindings.x509_h.PKCS12_add_safes_ex;
import static org.libcrypto4j.bindings.x509_h.PKCS12_set_mac;
import static org.libcrypto4j.bindings.x509_h.X509at_add1_attr;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Temporaries;

/** Lays out one PKCS#12 file as {@code PKCS12_create} does, which itself takes only one key and one name. */
final class Pkcs12Writer {
    private static final int NOT_ENCRYPTED = -1;

    /** The JDK's attribute "trusted key usage", with the value "any". */
    private static final byte[] TRUSTED = HexFormat.of().parseHex("3016060c6086480186f966adca7b010131060604551d2500");

    private final Call call;
    private final LibraryContext context;
    private final MemorySegment passphrase;
    private final int iterations;
    private final int cipher;
    private final String macDigest;

    private final List<MemorySegment> certificateBags = new ArrayList<>();
    private final List<MemorySegment> keyBags = new ArrayList<>();

    Pkcs12Writer(Call call, LibraryContext context, MemorySegment passphrase, int iterations, boolean forOldReaders) {
        this.call = call;
        this.context = context;
        this.passphrase = passphrase;
        this.iterations = iterations;
        cipher = forOldReaders ? NID_pbe_WithSHA1And3_Key_TripleDES_CBC() : NID_aes_256_cbc();
        macDigest = forOldReaders ? "SHA1" : "SHA256";
    }

    byte[] write(List<Pkcs12Encoder.Entry> entries) throws OpenSslException {
        Set<Certificate> issuers = new LinkedHashSet<>();
        for (Pkcs12Encoder.Entry entry : entries) {
            add(entry);
            issuers.addAll(entry.chain());
        }
        entries.forEach(entry -> issuers.remove(entry.chain().getFirst()));
        for (Certificate issuer : issuers) {
            addCertificate(issuer);
        }

        MemorySegment safes = call.check(OPENSSL_sk_new_null(), "create a stack");
        MemorySegment cell = call.allocateFrom(ADDRESS, Temporaries.ownStack(call, safes, x509_h::PKCS7_free));
        addSafe(cell, certificateBags, cipher);
        if (!keyBags.isEmpty()) {
            // Each key is encrypted already.
            addSafe(cell, keyBags, NOT_ENCRYPTED);
        }
        MemorySegment file = PKCS12_add_safes_ex(safes, 0, context.segment(), NULL);
        call.own(call.check(file, "create a PKCS#12 file"), pki_h::PKCS12_free);
        MemorySegment digest = Algorithms.digest(call, context, macDigest);
        call.check(PKCS12_set_mac(file, passphrase, -1, NULL, 0, iterations, digest), "add the MAC");
        return Shortage.encode(call, file, x509_h::i2d_PKCS12);
    }

    private void add(Pkcs12Encoder.Entry entry) throws OpenSslException {
        MemorySegment certificate = addCertificate(entry.chain().getFirst());
        name(certificate, entry.name());
        Key key = entry.key();
        if (key == null) {
            // PKCS12_add1_attr_by_txt is from 3.2. The name has made the stack that this adds to.
            MemorySegment attributes = call.allocateFrom(ADDRESS, PKCS12_SAFEBAG_get0_attrs(certificate));
            MemorySegment mark =
                    Temporaries.parse(call, TRUSTED, x509_h::d2i_X509_ATTRIBUTE, x509_h::X509_ATTRIBUTE_free, "mark");
            call.check(X509at_add1_attr(attributes, mark), "mark a certificate as trusted");
            return;
        }
        MemorySegment bag =
                PKCS12_add_key_ex(NULL, call.use(key), 0, iterations, cipher, passphrase, context.segment(), NULL);
        keyBags.add(
                call.own(call.check(bag, "export and encrypt the key " + entry.name()), x509_h::PKCS12_SAFEBAG_free));
        name(bag, entry.name());
        MemorySegment link = call.bytes(
                ByteBuffer.allocate(Integer.BYTES).putInt(keyBags.size()).array());
        call.check(PKCS12_add_localkeyid(bag, link, Integer.BYTES), "link a key to its certificate");
        call.check(PKCS12_add_localkeyid(certificate, link, Integer.BYTES), "link a certificate to its key");
    }

    private MemorySegment addCertificate(Certificate certificate) throws OpenSslException {
        MemorySegment bag = call.check(PKCS12_SAFEBAG_create_cert(call.use(certificate)), "add a certificate");
        certificateBags.add(call.own(bag, x509_h::PKCS12_SAFEBAG_free));
        return bag;
    }

    private void name(MemorySegment bag, String name) throws OpenSslException {
        call.check(PKCS12_add_friendlyname_utf8(bag, call.string(name), -1), "set the friendly name");
    }

    private void addSafe(MemorySegment safes, List<MemorySegment> bags, int encryption) throws OpenSslException {
        call.check(
                PKCS12_add_safe_ex(
                        safes,
                        Temporaries.stack(call, bags),
                        encryption,
                        iterations,
                        passphrase,
                        context.segment(),
                        NULL),
                "encrypt the PKCS#12 file");
    }
}
