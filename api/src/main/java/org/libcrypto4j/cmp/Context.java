package org.libcrypto4j.cmp;

import static org.libcrypto4j.bindings.cmp_h.ASN1_OBJECT_create;
import static org.libcrypto4j.bindings.cmp_h.EVP_MD_get_type;
import static org.libcrypto4j.bindings.cmp_h.EVP_PKEY_up_ref;
import static org.libcrypto4j.bindings.cmp_h.NID_commonName;
import static org.libcrypto4j.bindings.cmp_h.NID_hmac_sha1;
import static org.libcrypto4j.bindings.cmp_h.NID_sha1;
import static org.libcrypto4j.bindings.cmp_h.NID_undef;
import static org.libcrypto4j.bindings.cmp_h.OBJ_get0_data;
import static org.libcrypto4j.bindings.cmp_h.OBJ_length;
import static org.libcrypto4j.bindings.cmp_h.OBJ_nid2sn;
import static org.libcrypto4j.bindings.cmp_h.OBJ_txt2nid;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_new;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_set0_newPkey;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_CTX_set_option;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_ITAV_create;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_ITAV_dup;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_ITAV_free;
import static org.libcrypto4j.bindings.cmp_h.OSSL_CMP_ITAV_set0;
import static org.libcrypto4j.bindings.cmp_h.X509V3_EXT_nconf;
import static org.libcrypto4j.bindings.cmp_h.X509_EXTENSION_free$address;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_add_cert;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_new;
import static org.libcrypto4j.bindings.cmp_h.X509_STORE_set_verify_cb;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_sk_pop_free;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToIntBiFunction;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.cmp_h;
import org.libcrypto4j.bindings.v3_ext_ctx;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.asn1.Stacks;
import org.libcrypto4j.internal.x509.Shortage;
import org.libcrypto4j.internal.x509.Temporaries;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/**
 * An {@code OSSL_CMP_CTX}, and the conversions that its setters need. It and all it refers to live as long as the call.
 *
 * <p>Each transaction gets a new one. {@code OSSL_CMP_CTX_reinit} would keep the last request's alternative names and
 * policies, the last signer's chain, and the roots that the last response added to the trust store.
 */
final class Context {
    /** A function of the context and one pointer, with a positive result for success. */
    interface Setter extends ToIntBiFunction<MemorySegment, MemorySegment> {}

    final Call call;
    final LibraryContext library;
    final MemorySegment pointer;

    final Template template = new Template(this);
    private MemorySegment expectedSender = MemorySegment.NULL;
    private byte @Nullable [] nonce;
    private String newKeyType = "";
    private String signerKeyType = "";

    Context(Call call, LibraryContext library) throws OpenSslException {
        this.call = call;
        this.library = library;
        MemorySegment created = OSSL_CMP_CTX_new(library.segment(), MemorySegment.NULL);
        pointer = call.own(call.check(created, "create a CMP context"), cmp_h::OSSL_CMP_CTX_free);
    }

    void apply(List<Setting> settings) throws IOException {
        for (Setting setting : settings) {
            setting.apply(this);
        }
    }

    void option(int option, int value) throws OpenSslException {
        call.check(OSSL_CMP_CTX_set_option(pointer, option, value), "set a CMP option");
    }

    void set(Setter setter, MemorySegment value) throws OpenSslException {
        call.check(setter.applyAsInt(pointer, value), "set up the CMP context");
    }

    void set(Setter setter, NativeHandle handle) throws OpenSslException {
        set(setter, call.use(handle));
    }

    void set(Setter setter, X500Principal name) throws OpenSslException {
        set(setter, name(name));
    }

    void setNewKey(Key key) {
        newKeyType = key.algorithm();
        int isPrivate = key.isPrivate() ? 1 : 0;
        MemorySegment held = call.use(key);
        call.require(EVP_PKEY_up_ref(held), "add a reference");
        OSSL_CMP_CTX_set0_newPkey(pointer, isPrivate, held);
    }

    void setSigner(Certificate certificate, Key key) throws OpenSslException {
        signerKeyType = key.algorithm();
        template.setSigner(certificate);
        set(cmp_h::OSSL_CMP_CTX_set1_cert, certificate);
        set(cmp_h::OSSL_CMP_CTX_set1_pkey, key);
    }

    /** Takes an {@code X509_NAME} that lasts as long as the call. */
    void expectSender(MemorySegment name) throws OpenSslException {
        set(cmp_h::OSSL_CMP_CTX_set1_expected_sender, name);
        expectedSender = name;
    }

    void fixNonce(byte[] fixed) {
        nonce = fixed;
    }

    void addAlternativeName(byte[] generalName) throws OpenSslException {
        template.addOneByOne(Template.ALTERNATIVE_NAMES);
        set(
                cmp_h::OSSL_CMP_CTX_push1_subjectAltName,
                decode(cmp_h::d2i_GENERAL_NAME, cmp_h::GENERAL_NAME_free, generalName, "alternative name"));
    }

    void addPolicy(String oid) throws OpenSslException {
        template.addOneByOne(Template.POLICIES);
        byte[] der = Der.sequence(Oids.encode(call, oid));
        MemorySegment policy =
                valid(Asn1.tryParse(call, cmp_h::d2i_POLICYINFO, cmp_h::POLICYINFO_free, der), "policy " + oid);
        hand(cmp_h::OSSL_CMP_CTX_push0_policy, policy, cmp_h::POLICYINFO_free);
    }

    void addExtension(String name, String value) {
        // Some kinds of value look into this structure, and would follow NULL in its place.
        MemorySegment noCertificates = v3_ext_ctx.allocate(call);
        MemorySegment extension = valid(
                X509V3_EXT_nconf(MemorySegment.NULL, noCertificates, call.string(name), call.string(value)),
                "extension " + name);
        template.addExtension(Asn1.encode(call.own(extension, cmp_h::X509_EXTENSION_free), cmp_h::i2d_X509_EXTENSION));
    }

    void addExtension(String oid, boolean critical, byte[] value) {
        byte[] flag = critical ? Der.element(Der.BOOLEAN, new byte[] {-1}) : new byte[0];
        template.addExtension(Der.sequence(Oids.encode(call, oid), flag, Der.element(Der.OCTET_STRING, value)));
    }

    /**
     * An {@code OSSL_CMP_ITAV} holds a union whose C type depends on the identifier, and has no {@code d2i} function. So
     * this makes one whose identifier has the right encoding but a number that selects the untyped member. Its copy
     * passes through DER, and comes out checked and with the right type.
     */
    void push(Setter setter, InfoTypeAndValue item) throws OpenSslException {
        String what = "value for " + item.type();
        MemorySegment value = item.value()
                .map(der -> decode(cmp_h::d2i_ASN1_TYPE, cmp_h::ASN1_TYPE_free, der, what))
                .orElse(MemorySegment.NULL);
        MemorySegment oid = Temporaries.oid(call, item.type());
        MemorySegment untyped = call.require(
                ASN1_OBJECT_create(
                        NID_commonName(),
                        OBJ_get0_data(oid),
                        (int) OBJ_length(oid),
                        MemorySegment.NULL,
                        MemorySegment.NULL),
                "create an object identifier");
        MemorySegment draft = call.require(OSSL_CMP_ITAV_create(untyped, value), "create an ITAV");
        MemorySegment typed = OSSL_CMP_ITAV_dup(draft);
        // The call owns the value.
        OSSL_CMP_ITAV_set0(draft, untyped, MemorySegment.NULL);
        OSSL_CMP_ITAV_free(draft);
        hand(setter, valid(typed, what), cmp_h::OSSL_CMP_ITAV_free);
    }

    int digestNumber(String name) throws OpenSslException {
        return EVP_MD_get_type(Algorithms.digest(call, library, name));
    }

    int hmacNumber(String digestName) throws OpenSslException {
        int digest = digestNumber(digestName);
        // CMP has an identifier of its own for HMAC-SHA1.
        int hmac = digest == NID_sha1()
                ? NID_hmac_sha1()
                : OBJ_txt2nid(call.string("hmacWith" + CStrings.read(OBJ_nid2sn(digest))));
        if (hmac == NID_undef()) {
            throw new IllegalArgumentException("CMP has no HMAC with " + digestName);
        }
        return hmac;
    }

    MemorySegment name(X500Principal name) {
        return decode(cmp_h::d2i_X509_NAME, cmp_h::X509_NAME_free, name.getEncoded(), "name " + name);
    }

    MemorySegment octets(byte[] bytes) {
        byte[] der = Der.element(Der.OCTET_STRING, bytes);
        return decode(cmp_h::d2i_ASN1_OCTET_STRING, cmp_h::ASN1_STRING_free, der, "octet string");
    }

    MemorySegment integer(BigInteger number) {
        byte[] der = Der.element(Der.INTEGER, number.toByteArray());
        return decode(cmp_h::d2i_ASN1_INTEGER, cmp_h::ASN1_STRING_free, der, "integer");
    }

    MemorySegment stack(List<Certificate> certificates) {
        return Stacks.of(call, certificates);
    }

    /** An {@code X509_STORE} that tells the transaction why a certificate fails. */
    MemorySegment store(List<Certificate> anchors) throws OpenSslException {
        MemorySegment store = call.own(call.require(X509_STORE_new(), "create a store"), cmp_h::X509_STORE_free);
        X509_STORE_set_verify_cb(store, Callbacks.VERIFY);
        for (Certificate anchor : anchors) {
            call.check(X509_STORE_add_cert(store, call.use(anchor)), "trust a certificate");
        }
        return store;
    }

    /** The {@code X509_NAME} that responses must come from, or {@code NULL}. */
    MemorySegment expectedSender() {
        return expectedSender;
    }

    /** The nonce that was asked for, once. */
    byte @Nullable [] takeNonce() {
        byte[] taken = nonce;
        nonce = null;
        return taken;
    }

    String newKeyType() {
        return newKeyType;
    }

    /** Empty if messages are not signed. */
    String signerKeyType() {
        return signerKeyType;
    }

    /** Takes a DER sequence of extensions, as OpenSSL takes them all at once. */
    void setExtensions(byte[] der) throws OpenSslException {
        hand(
                cmp_h::OSSL_CMP_CTX_set0_reqExtensions,
                valid(Asn1.tryParse(call, cmp_h::d2i_X509_EXTENSIONS, Context::freeExtensions, der), "extensions"),
                Context::freeExtensions);
    }

    private static void freeExtensions(MemorySegment stack) {
        OPENSSL_sk_pop_free(stack, X509_EXTENSION_free$address());
    }

    /** For a setter that takes the object only if it succeeds. */
    private void hand(Setter setter, MemorySegment object, Consumer<MemorySegment> free) throws OpenSslException {
        if (setter.applyAsInt(pointer, object) <= 0) {
            free.accept(object);
            throw call.failure("set up the CMP context");
        }
    }

    private MemorySegment decode(Asn1.D2i decoder, Consumer<MemorySegment> free, byte[] der, String what) {
        return call.own(valid(Asn1.tryParse(call, decoder, free, der), what), free);
    }

    private MemorySegment valid(MemorySegment object, String what) {
        if (object.address() == 0) {
            List<OpenSslError> errors = call.drainErrors();
            Shortage.require(errors, "read the " + what);
            throw new IllegalArgumentException("Invalid " + what + ": " + ErrorQueue.reasons(errors));
        }
        return object;
    }
}
