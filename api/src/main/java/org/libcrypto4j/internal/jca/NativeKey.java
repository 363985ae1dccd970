package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.jca_h.BN_bn2bin;
import static org.libcrypto4j.bindings.jca_h.BN_num_bits;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_get0_provider;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_get_bn_param;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_get_octet_string_param;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_get_size;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_get_bits;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_private_check;

import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.security.InvalidKeyException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.jca_h;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Key;

/** An {@code EVP_PKEY} that is freed when it is destroyed or dropped, with the facts that each operation asks for. */
public final class NativeKey {
    static final int SHORTEST_RSA = 512;

    /** The private key of ML-DSA-87. */
    private static final int LONGEST_PART = 4896;

    private final Key handle;
    private final LibraryContext library;
    private final boolean isPrivate;
    private final Facts facts;

    /** Lets the collector feel the native memory, so that dropped keys take no more of it than the heap has. */
    @SuppressWarnings("UnusedVariable")
    private final byte[] ballast;

    private record Facts(@Nullable KeyType type, int bits, int size, boolean isSoftware) {}

    /** Takes over {@code handle}. */
    public NativeKey(Key handle, boolean isPrivate, LibraryContext library) {
        Resource.of(handle).reportLeak(false);
        this.handle = handle;
        this.isPrivate = isPrivate;
        this.library = library;
        facts = Call.get(call -> factsOf(handle.algorithm(), call.use(handle)));
        ballast = new byte[1024 + 8 * facts.size];
    }

    /** Decodes PKCS#8 or SubjectPublicKeyInfo, and no other form. */
    public static NativeKey decode(byte[] der, boolean isPrivate, LibraryContext library) throws InvalidKeyException {
        try {
            List<Integer> shape = Der.of(der).head(3).stream().map(Der::tag).toList();
            if (!shape.equals(
                    isPrivate
                            ? List.of(Der.INTEGER, Der.SEQUENCE, Der.OCTET_STRING)
                            : List.of(Der.SEQUENCE, Der.BIT_STRING))) {
                throw new InvalidKeyException("The key is not in the form " + (isPrivate ? "PKCS#8" : "X.509"));
            }
            Optional<byte[]> completed = isPrivate ? RsaPrimes.complete(der) : Optional.empty();
            try {
                return new NativeKey(Key.fromDer(completed.orElse(der), library), isPrivate, library).checked(der);
            } finally {
                completed.ifPresent(Secrets::wipe);
            }
        } catch (Der.MalformedException e) {
            throw new InvalidKeyException(e.checked().getMessage(), e.checked());
        } catch (OpenSslException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }

    /** Refuses what the JDK does, and OpenSSL's decoder lets pass. */
    private NativeKey checked(byte[] der) throws OpenSslException, InvalidKeyException {
        boolean isRsa = facts.type == KeyType.RSA || facts.type == KeyType.RSA_PSS;
        if (isRsa && facts.size * Byte.SIZE < SHORTEST_RSA) {
            throw new InvalidKeyException("An RSA key has at least " + SHORTEST_RSA + " bits");
        }
        if (isRsa && !isPrivate) {
            BigInteger exponent = number("e").orElse(BigInteger.ZERO);
            if (exponent.compareTo(BigInteger.TWO) <= 0
                    || exponent.compareTo(number("n").orElse(BigInteger.ZERO)) >= 0) {
                throw new InvalidKeyException("The public exponent is below 3, or not below the modulus");
            }
        }
        // Its encoding is one byte, after the bit string's own. Anyone could sign for it.
        if (!isPrivate && facts.type == KeyType.EC && Der.of(der).child(1).content().length <= 2) {
            throw new InvalidKeyException("The public key is the point at infinity");
        }
        if (isPrivate && facts.type == KeyType.EC) {
            Call.run(call -> call.check(EVP_PKEY_private_check(Operations.context(call, this)), "use the EC key"));
        }
        return this;
    }

    // By name, as EVP_PKEY_is_a says no when memory runs out, and the answer is remembered.
    private static Facts factsOf(String name, MemorySegment key) {
        KeyType type = Arrays.stream(KeyType.values())
                .filter(candidate -> candidate.nativeName().equalsIgnoreCase(name))
                .findFirst()
                .orElse(null);
        return new Facts(
                type,
                EVP_PKEY_get_bits(key),
                Math.max(0, EVP_PKEY_get_size(key)),
                Algorithms.isSoftware(EVP_PKEY_get0_provider(key)));
    }

    /** The pointer, valid until the call ends. */
    MemorySegment use(Call call) throws OpenSslException {
        try {
            return call.use(handle);
        } catch (IllegalStateException closed) {
            throw Failures.as(_ -> new OpenSslException("The key has been destroyed", List.of()), closed);
        }
    }

    NativeKey require(List<KeyType> types) throws InvalidKeyException {
        if (facts.type == null || !types.contains(facts.type)) {
            throw new InvalidKeyException("The key is of none of the types " + types);
        }
        return this;
    }

    NativeKey require(List<KeyType> types, boolean mustBePrivate) throws InvalidKeyException {
        if (isPrivate != mustBePrivate) {
            throw new InvalidKeyException(mustBePrivate ? "A private key is needed" : "A public key is needed");
        }
        return require(types);
    }

    /** By {@code EVP_PKEY_get_bn_param}. */
    Optional<BigInteger> number(String name) {
        return Call.get(call -> {
            MemorySegment cell = call.pointerCell();
            if (EVP_PKEY_get_bn_param(call.use(handle), call.string(name), cell) <= 0) {
                Failures.requireMemory(call.drainErrors(), "read the key");
                return Optional.empty();
            }
            MemorySegment number = call.own(cell.get(ADDRESS, 0), jca_h::BN_clear_free);
            MemorySegment buffer = call.secret(Math.ceilDiv(BN_num_bits(number), Byte.SIZE));
            BN_bn2bin(number, buffer);
            byte[] bytes = buffer.toArray(JAVA_BYTE);
            call.defer(() -> Secrets.wipe(bytes));
            return Optional.of(new BigInteger(1, bytes));
        });
    }

    /** By {@code EVP_PKEY_get_octet_string_param}. */
    Optional<byte[]> octets(String name) {
        return Call.get(call -> {
            MemorySegment buffer = call.secret(LONGEST_PART);
            MemorySegment length = call.allocate(JAVA_LONG);
            return EVP_PKEY_get_octet_string_param(call.use(handle), call.string(name), buffer, LONGEST_PART, length)
                            <= 0
                    ? Optional.empty()
                    : Optional.of(buffer.asSlice(0, length.get(JAVA_LONG, 0)).toArray(JAVA_BYTE));
        });
    }

    /** Another reference to the same key. */
    static NativeKey share(Key handle, LibraryContext library) {
        return new NativeKey(Call.get(call -> Key.borrow(call.use(handle))), true, library);
    }

    /** Null for a type that the provider has no service for, such as DSA. */
    public @Nullable KeyType type() {
        return facts.type;
    }

    public boolean isPrivate() {
        return isPrivate;
    }

    /** Whether one of OpenSSL's own providers holds it, and not a token. */
    public boolean isSoftware() {
        return facts.isSoftware;
    }

    public int bits() {
        return facts.bits;
    }

    /** The most bytes that a signature, a ciphertext or a shared secret takes. */
    public int size() {
        return facts.size;
    }

    public LibraryContext library() {
        return library;
    }

    public Key handle() {
        return handle;
    }

    public boolean isDestroyed() {
        return !handle.isOpen();
    }

    /** OpenSSL wipes the key as soon as no operation holds it. */
    public void destroy() {
        handle.close();
    }
}
