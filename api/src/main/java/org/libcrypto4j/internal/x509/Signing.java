package org.libcrypto4j.internal.x509;

import static org.libcrypto4j.bindings.cms_h.EVP_PKEY_get0_provider;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_get0_type_name;
import static org.libcrypto4j.bindings.x509_h.EVP_PKEY_get_default_digest_name;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;

/** What signing a certificate and signing a message have in common. */
public final class Signing {
    private static final int MAX_DIGEST_NAME = 80;

    private Signing() {}

    public static void requirePrivate(Key key) {
        if (!key.isPrivate()) {
            throw new IllegalArgumentException("A private key is needed, not " + key);
        }
    }

    public static void requirePair(Key key, Certificate certificate) {
        requirePrivate(key);
        if (!certificate.matches(key)) {
            throw new IllegalArgumentException("The key is not the private key of " + certificate.subject());
        }
    }

    /** The digest that suits a key; none for one that signs whole messages, such as Ed25519. */
    public static Optional<String> digestFor(Call call, Key key) {
        MemorySegment pointer = call.use(key);
        // OpenSSL takes SHA-256 for every curve, which root programmes and some clients refuse on the larger ones.
        if (is(pointer, "EC") && key.bits() >= 384) {
            return Optional.of(key.bits() >= 512 ? "SHA512" : "SHA384");
        }
        MemorySegment name = call.allocate(MAX_DIGEST_NAME);
        boolean hasOne = EVP_PKEY_get_default_digest_name(pointer, name, name.byteSize()) > 0;
        return Optional.of(name.getString(0)).filter(digest -> hasOne && !digest.equals("UNDEF"));
    }

    public static boolean isInSoftware(Call call, Key key) {
        return Algorithms.isSoftware(EVP_PKEY_get0_provider(call.use(key)));
    }

    /**
     * The property query, or {@code NULL}, for work with these private keys. OpenSSL caches by query the provider that
     * last served. So after one use of a token it would send other keys there too, and make ephemeral ones there.
     */
    public static MemorySegment query(Call call, LibraryContext context, List<Key> keys) {
        boolean avoidsToken = keys.stream().allMatch(key -> isInSoftware(call, key))
                && context.providers().contains("pkcs11");
        return call.string(avoidsToken ? "?provider!=pkcs11" : null);
    }

    /** Whether an {@code EVP_PKEY} is of one of the types. {@code EVP_PKEY_is_a} says no when memory runs out. */
    public static boolean is(MemorySegment key, String... types) {
        return List.of(types).contains(CStrings.read(EVP_PKEY_get0_type_name(key)));
    }
}
