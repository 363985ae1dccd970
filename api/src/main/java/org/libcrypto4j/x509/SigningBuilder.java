package org.libcrypto4j.x509;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_new;
import static org.libcrypto4j.bindings.x509_h.EVP_DigestSignInit_ex;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntBiFunction;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.evp_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Signing;
import org.libcrypto4j.pki.Key;

/**
 * What the builders of certificates, requests and CRLs share. A builder is for one thread and needs no closing. The
 * handles that it is given stay yours, and must be open when it signs; it may sign any number of times.
 *
 * @param <B> the builder's own type
 */
public abstract sealed class SigningBuilder<B extends SigningBuilder<B>> permits SubjectBuilder, CrlBuilder {
    final List<Extensions.Setting> extensions = new ArrayList<>();
    LibraryContext context = LibraryContext.system();

    private @Nullable String digest;

    SigningBuilder() {}

    /**
     * Adds an extension in the syntax of {@code x509v3_config(5)}, by {@code X509V3_EXT_nconf}. The value is
     * configuration: build none from text that others supply. It replaces a default, but signing throws
     * {@link IllegalStateException} if another method has set the same extension.
     *
     * @param name such as {@code tlsfeature}
     * @param value such as {@code status_request}; it cannot refer to a section
     * @return this builder
     */
    public final B extension(String name, String value) {
        extensions.add(Extensions.configured(name, value));
        return self();
    }

    /**
     * Adds an encoded extension.
     *
     * @param oid an object identifier in dotted form, or OpenSSL's name for it
     * @param critical whether a verifier must understand the extension
     * @param value the value's DER, without the enclosing octet string
     * @return this builder
     */
    public final B extension(String oid, boolean critical, byte[] value) {
        extensions.add(Extensions.encoded(oid, critical, value));
        return self();
    }

    /**
     * Sets the signature's digest, for {@code EVP_DigestSignInit_ex}.
     *
     * @param name by default SHA-256, or the one that suits a larger curve; Ed25519 and its like take none
     * @return this builder
     */
    public final B digest(String name) {
        digest = CStrings.withoutNul(name);
        return self();
    }

    /**
     * Sets the library context that signs, and that the result belongs to.
     *
     * @param context by default the system's
     * @return this builder
     */
    public final B context(LibraryContext context) {
        this.context = Objects.requireNonNull(context);
        return self();
    }

    @SuppressWarnings("unchecked") // Each subclass names itself.
    final B self() {
        return (B) this;
    }

    /** Signs an object by its {@code *_sign_ctx} function. */
    final void signWith(Call call, Key key, MemorySegment object, ToIntBiFunction<MemorySegment, MemorySegment> sign)
            throws OpenSslException {
        String action = "sign with the " + key.algorithm() + " key";
        String name = digest != null ? digest : Signing.digestFor(call, key).orElse(null);
        MemorySegment signer = call.own(call.check(EVP_MD_CTX_new(), action), evp_h::EVP_MD_CTX_free);
        call.check(
                EVP_DigestSignInit_ex(
                        signer,
                        NULL,
                        call.string(name),
                        context.segment(),
                        Signing.query(call, context, List.of(key)),
                        call.use(key),
                        NULL),
                action);
        call.check(sign.applyAsInt(object, signer), action);
    }
}
