package org.libcrypto4j.pki;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_CTX_new_from_pkey;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_get0_type_name;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_get_group_name;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_private_check;
import static org.libcrypto4j.bindings.pki_h.i2d_PUBKEY;

import java.lang.foreign.MemorySegment;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.pki_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Prompts;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.x509.Shortage;

/**
 * A private or public key of any algorithm that the loaded OpenSSL offers: an {@code EVP_PKEY}.
 *
 * {@snippet :
 * try (Key key = Key.generate("EC", "P-384")) {
 *     PrivateKey forTheJdk = key.toJdkPrivateKey();
 * }
 * }
 */
public final class Key extends PkiObject {
    private static final int MAX_GROUP_NAME = 256;

    private final LibraryContext context;

    /** Found on demand for a key from other native code, because asking OpenSSL is slow. */
    private volatile @Nullable Selection selection;

    Key(MemorySegment pointer, @Nullable Selection selection, LibraryContext context) {
        super(pointer, pki_h::EVP_PKEY_free);
        this.selection = selection;
        this.context = context;
        // A key in a token may ask for its PIN whenever it is used.
        Prompts.guard();
    }

    /**
     * Generates a key pair with OpenSSL's default size; for {@code EC} on P-256, and for {@code DH} in ffdhe2048.
     *
     * @param algorithm such as {@code RSA}, {@code EC}, {@code Ed25519} or, from OpenSSL 3.5, {@code ML-DSA-65}
     * @return the private key
     * @throws OpenSslException if no provider has the algorithm
     */
    public static Key generate(String algorithm) throws OpenSslException {
        return generate(algorithm, Map.of());
    }

    /**
     * Generates a key pair of a size.
     *
     * @param algorithm {@code RSA}, {@code RSA-PSS} or {@code DSA}
     * @param bits the size of the modulus
     * @return the private key
     * @throws OpenSslException if the algorithm or the size is refused
     */
    public static Key generate(String algorithm, int bits) throws OpenSslException {
        return generate(algorithm, Map.of(algorithm.equalsIgnoreCase("DSA") ? "pbits" : "bits", String.valueOf(bits)));
    }

    /**
     * Generates a key pair in a named group.
     *
     * @param algorithm {@code EC} or {@code DH}
     * @param group such as {@code P-384} or {@code ffdhe3072}
     * @return the private key
     * @throws OpenSslException if the algorithm or the group is refused
     */
    public static Key generate(String algorithm, String group) throws OpenSslException {
        return generate(algorithm, Map.of("group", group));
    }

    /**
     * Generates a key pair with options, by {@code EVP_PKEY_generate}.
     *
     * @param algorithm the name of the key type
     * @param options as for {@code openssl genpkey -pkeyopt}, set in the map's order
     * @return the private key
     * @throws OpenSslException if the algorithm or an option is refused
     */
    public static Key generate(String algorithm, Map<String, String> options) throws OpenSslException {
        return generate(algorithm, options, LibraryContext.system());
    }

    /**
     * Generates a key pair in a library context.
     *
     * @param algorithm the name of the key type
     * @param options as for {@code openssl genpkey -pkeyopt}, set in the map's order
     * @param context where the algorithm is fetched
     * @return the private key
     * @throws OpenSslException if the algorithm or an option is refused
     */
    public static Key generate(String algorithm, Map<String, String> options, LibraryContext context)
            throws OpenSslException {
        return KeyGeneration.generate(Objects.requireNonNull(algorithm), options, context);
    }

    /**
     * Decodes an unencrypted key, by {@code OSSL_DECODER_from_data}.
     *
     * @param der PKCS#8, SubjectPublicKeyInfo, PKCS#1, SEC1 or OpenSSL's DSA form, and nothing else
     * @return the key
     * @throws OpenSslException if it is malformed or no provider knows its algorithm
     */
    public static Key fromDer(byte[] der) throws OpenSslException {
        return fromDer(der, LibraryContext.system());
    }

    /**
     * Decodes an unencrypted key in a library context.
     *
     * @param der PKCS#8, SubjectPublicKeyInfo, PKCS#1, SEC1 or OpenSSL's DSA form, and nothing else
     * @param context where the algorithm is fetched
     * @return the key
     * @throws OpenSslException if it is malformed or no provider knows its algorithm
     */
    public static Key fromDer(byte[] der, LibraryContext context) throws OpenSslException {
        try {
            Form form = Form.of(Der.of(der)).orElseThrow(() -> new Der.MalformedException("it is no kind of key"));
            return DecoderPool.decode(der, form, context);
        } catch (Der.MalformedException e) {
            throw e.checked();
        }
    }

    /**
     * Converts one of the JDK's keys.
     *
     * @param key a {@link PrivateKey} or a {@link PublicKey}
     * @return a handle for the same key
     * @throws OpenSslException if no provider knows its algorithm
     * @throws IllegalArgumentException if the key has no encoding, as when it stays in a token
     */
    public static Key of(java.security.AsymmetricKey key) throws OpenSslException {
        byte[] der = key.getEncoded();
        if (der == null) {
            throw new IllegalArgumentException("This " + key.getAlgorithm() + " key cannot be exported from the JDK");
        }
        try {
            return fromDer(der);
        } finally {
            Arrays.fill(der, (byte) 0);
        }
    }

    /**
     * Takes over the caller's reference to a key, which must not change afterwards.
     *
     * @param pointer an {@code EVP_PKEY *}
     * @return a handle that frees the reference
     */
    public static Key adopt(MemorySegment pointer) {
        return new Key(pointer, null, LibraryContext.system());
    }

    /**
     * Shares a key that other native code owns and no longer changes, by {@code EVP_PKEY_up_ref}.
     *
     * @param pointer an {@code EVP_PKEY *}, which the caller still frees
     * @return a handle with a life of its own
     */
    public static Key borrow(MemorySegment pointer) {
        return adopt(share(pointer, pki_h::EVP_PKEY_up_ref));
    }

    /** {@return OpenSSL's name for the type, such as {@code RSA}, by {@code EVP_PKEY_get0_type_name}} */
    public String algorithm() {
        return read(pointer -> CStrings.read(EVP_PKEY_get0_type_name(pointer)));
    }

    /** {@return the size, by {@code EVP_PKEY_get_bits}} */
    public int bits() {
        return read(pki_h::EVP_PKEY_get_bits);
    }

    /** {@return the named curve or group, such as {@code prime256v1}, by {@code EVP_PKEY_get_group_name}} */
    public Optional<String> group() {
        return Call.get(call -> {
            MemorySegment name = call.allocate(MAX_GROUP_NAME);
            if (EVP_PKEY_get_group_name(call.use(this), name, name.byteSize(), NULL) == 1) {
                return Optional.of(name.getString(0));
            }
            Shortage.require(call, "read the key's group");
            return Optional.empty();
        });
    }

    /** {@return whether this key has its private half} */
    public boolean isPrivate() {
        return selection() == Selection.PRIVATE_KEY;
    }

    /**
     * Gives the public half alone.
     *
     * @return a new handle, which the caller closes
     * @throws OpenSslException if there is none, or its provider does not give it out
     */
    public Key publicKey() throws OpenSslException {
        return fromDer(publicDer(), context);
    }

    /**
     * Encodes a private key as unencrypted PKCS#8, and a public key as SubjectPublicKeyInfo. {@link KeyEncoder} has
     * the other forms.
     *
     * @return a new array, which the caller wipes if the key is private
     * @throws OpenSslException if the key's provider does not give it out
     */
    @Override
    public byte[] toDer() throws OpenSslException {
        return KeyEncoder.der().encodePlain(this);
    }

    /**
     * Encodes this key as {@link #toDer()} does, in a {@code PRIVATE KEY} or {@code PUBLIC KEY} block.
     *
     * @return ASCII text in a new array, which the caller wipes if the key is private
     * @throws OpenSslException if the key's provider does not give it out
     */
    @Override
    public byte[] toPem() throws OpenSslException {
        return KeyEncoder.pem().encodePlain(this);
    }

    /**
     * Converts this private key to the JDK's type.
     *
     * @return a key that outlives this handle
     * @throws GeneralSecurityException if the JDK has no type for it
     * @throws OpenSslException if the key's provider does not give it out
     * @throws IllegalStateException if this key is not private
     */
    public PrivateKey toJdkPrivateKey() throws GeneralSecurityException, OpenSslException {
        if (!isPrivate()) {
            throw new IllegalStateException("This key has no private half");
        }
        return JdkKeys.toPrivate(algorithm(), toDer(), context);
    }

    /**
     * Converts the public half of this key to the JDK's type.
     *
     * @return a key that outlives this handle
     * @throws GeneralSecurityException if the JDK has no type for it
     * @throws OpenSslException if there is no public half, or its provider does not give it out
     */
    public PublicKey toJdkPublicKey() throws GeneralSecurityException, OpenSslException {
        return JdkKeys.toPublic(algorithm(), publicDer(), context);
    }

    /** {@return the type and size, and nothing secret} */
    @Override
    public String toString() {
        return isOpen()
                ? "Key[" + algorithm() + " " + selection().description() + ", " + bits() + " bits]"
                : "Key[closed]";
    }

    /** Another handle for the same key, in the same context. */
    Key share() {
        return read(pointer -> new Key(share(pointer, pki_h::EVP_PKEY_up_ref), selection, context));
    }

    LibraryContext context() {
        return context;
    }

    Selection selection() {
        Resource.of(this).requireOpen();
        Selection known = selection;
        if (known == null) {
            known = probe();
            selection = known;
        }
        return known;
    }

    private Selection probe() {
        return Call.get(call -> {
            MemorySegment key = call.use(this);
            MemorySegment checker =
                    call.own(EVP_PKEY_CTX_new_from_pkey(context.segment(), key, NULL), pki_h::EVP_PKEY_CTX_free);
            if (checker.address() != 0 && EVP_PKEY_private_check(checker) == 1) {
                return Selection.PRIVATE_KEY;
            }
            Shortage.require(call, "examine the key");
            if (i2d_PUBKEY(key, NULL) > 0) {
                return Selection.PUBLIC_KEY;
            }
            Shortage.require(call, "examine the key");
            return Selection.PARAMETERS;
        });
    }

    byte[] publicDer() throws OpenSslException {
        return KeyEncoder.der().selection(Selection.PUBLIC_KEY).encodePlain(this);
    }
}
