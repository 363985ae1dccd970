package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.x509_h.ASN1_STRING_get0_data;
import static org.libcrypto4j.bindings.x509_h.ASN1_STRING_length;
import static org.libcrypto4j.bindings.x509_h.EVP_MAX_MD_SIZE;
import static org.libcrypto4j.bindings.x509_h.NCONF_new_ex;
import static org.libcrypto4j.bindings.x509_h.X509V3_EXT_nconf;
import static org.libcrypto4j.bindings.x509_h.X509V3_set_ctx;
import static org.libcrypto4j.bindings.x509_h.X509V3_set_nconf;
import static org.libcrypto4j.bindings.x509_h.X509_get0_subject_key_id;
import static org.libcrypto4j.bindings.x509_h.X509_pubkey_digest;

import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.v3_ext_ctx;
import org.libcrypto4j.bindings.x509_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.asn1.Asn1;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Temporaries;

/** The extensions of one certificate, request or CRL while it is being made. None gets in twice. */
final class Extensions {
    static final byte[] TRUE = {Der.BOOLEAN, 1, -1};

    private static final byte[] NOTHING = {};

    private final Call call;
    private final LibraryContext context;
    private final MemorySegment surroundings;

    /** DER by the object identifier's; empty for an extension that is to be left out. */
    private final Map<ByteBuffer, byte[]> encoded = new LinkedHashMap<>();

    /** A user's extension, to be added when the object is made. */
    @FunctionalInterface
    interface Setting {
        void addTo(Extensions extensions) throws OpenSslException;
    }

    /** The pointers are those of {@code X509V3_set_ctx}, for values such as {@code email:copy}; any may be NULL. */
    Extensions(
            Call call,
            LibraryContext context,
            MemorySegment issuer,
            MemorySegment certificate,
            MemorySegment request,
            MemorySegment crl) {
        this.call = call;
        this.context = context;
        surroundings = v3_ext_ctx.allocate(call);
        X509V3_set_ctx(surroundings, issuer, certificate, request, crl, 0);
    }

    static Setting configured(String name, String value) {
        Objects.requireNonNull(name);
        Objects.requireNonNull(value);
        return extensions -> extensions.configure(name, value);
    }

    static Setting encoded(String name, boolean critical, byte[] value) {
        Objects.requireNonNull(name);
        byte[] copy = value.clone();
        try {
            var _ = Der.of(copy);
        } catch (Der.MalformedException e) {
            throw new IllegalArgumentException("The value of " + name + " is not DER: " + e.getMessage(), e);
        }
        return extensions -> extensions.add(name, critical, copy);
    }

    /** The DER of an object identifier in dotted form, or by OpenSSL's name. */
    static byte[] oid(String name) {
        return Call.get(call -> Asn1.encode(Temporaries.oid(call, name), x509_h::i2d_ASN1_OBJECT));
    }

    static byte[] integer(BigInteger value) {
        return Der.element(Der.INTEGER, value.toByteArray());
    }

    static byte[] sequence(Collection<byte[]> elements) {
        return Der.sequence(elements.toArray(byte[][]::new));
    }

    static byte[] encode(String name, boolean critical, byte[] value) {
        return Der.sequence(oid(name), critical ? TRUE : NOTHING, Der.element(Der.OCTET_STRING, value));
    }

    void add(String name, boolean critical, byte[] value) {
        put(name, encode(name, critical, value));
    }

    /** Adds an extension that is a SEQUENCE OF, unless it would be empty. */
    void addList(String name, boolean critical, Collection<byte[]> elements) {
        if (!elements.isEmpty()) {
            add(name, critical, sequence(elements));
        }
    }

    boolean has(String name) {
        return encoded.containsKey(ByteBuffer.wrap(oid(name)));
    }

    /** Whether the basic constraints say so, however they were given. */
    boolean describeAuthority() {
        byte[] extension = encoded.get(ByteBuffer.wrap(oid("basicConstraints")));
        try {
            return extension != null
                    && Der.of(Der.of(extension).fields().getLast().content()).head(1).stream()
                            .anyMatch(flag -> Arrays.equals(flag.encoded(), TRUE));
        } catch (Der.MalformedException _) {
            return false;
        }
    }

    void omit(String name) {
        put(name, NOTHING);
    }

    /** Adds an extension unless the user has set it or left it out. */
    void addDefault(String name, boolean critical, byte[] value) {
        encoded.putIfAbsent(ByteBuffer.wrap(oid(name)), encode(name, critical, value));
    }

    /** By default, the SHA-1 of the certificate's key: the first method of RFC 5280. */
    void addSubjectKeyIdentifier(MemorySegment certificate) throws OpenSslException {
        addDefault("subjectKeyIdentifier", false, Der.element(Der.OCTET_STRING, keyHash(certificate)));
    }

    void addAuthorityKeyIdentifier(MemorySegment issuer) throws OpenSslException {
        MemorySegment own = X509_get0_subject_key_id(issuer);
        // It is also missing if the issuer's extensions could not be read.
        if (own.address() == 0 && !ErrorQueue.isEmpty()) {
            throw call.failure("read the issuer's extensions");
        }
        byte[] identifier = own.address() == 0
                ? keyHash(issuer)
                : ASN1_STRING_get0_data(own)
                        .reinterpret(ASN1_STRING_length(own))
                        .toArray(JAVA_BYTE);
        addDefault("authorityKeyIdentifier", false, Der.sequence(Der.element(0x80, identifier)));
    }

    /** Each as an {@code X509_EXTENSION} that lasts until the call ends. */
    List<MemorySegment> parsed() throws OpenSslException {
        List<MemorySegment> parsed = new ArrayList<>();
        for (byte[] der : encoded.values()) {
            if (der.length > 0) {
                parsed.add(Temporaries.parse(
                        call, der, x509_h::d2i_X509_EXTENSION, x509_h::X509_EXTENSION_free, "extension"));
            }
        }
        return parsed;
    }

    private void configure(String name, String value) throws OpenSslException {
        // OpenSSL would answer with an empty identifier, which its own commands then drop.
        if (name.endsWith("KeyIdentifier") && value.equals("none")) {
            omit(name);
            return;
        }
        // Some extensions, such as the policies, insist on a configuration even when they use no section of it.
        MemorySegment empty = call.check(NCONF_new_ex(context.segment(), NULL), "create a configuration");
        X509V3_set_nconf(surroundings, call.own(empty, x509_h::NCONF_free));
        MemorySegment extension = X509V3_EXT_nconf(empty, surroundings, call.string(name), call.string(value));
        call.own(call.check(extension, "make the extension " + name), x509_h::X509_EXTENSION_free);
        put(name, Asn1.encode(extension, x509_h::i2d_X509_EXTENSION));
    }

    private void put(String name, byte[] extension) {
        if (encoded.putIfAbsent(ByteBuffer.wrap(oid(name)), extension) != null) {
            throw new IllegalStateException("The extension " + name + " is set twice");
        }
    }

    private byte[] keyHash(MemorySegment certificate) throws OpenSslException {
        MemorySegment hash = call.allocate(EVP_MAX_MD_SIZE());
        MemorySegment length = call.allocate(JAVA_INT);
        call.check(
                X509_pubkey_digest(certificate, Algorithms.digest(call, context, "SHA1"), hash, length),
                "hash the key");
        return hash.asSlice(0, length.get(JAVA_INT, 0)).toArray(JAVA_BYTE);
    }
}
