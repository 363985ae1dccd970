package org.libcrypto4j.internal.jca;

import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_get0_provider;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_get_size;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_is_a;
import static org.libcrypto4j.bindings.pki_h.EVP_PKEY_get_bits;

import java.lang.foreign.MemorySegment;
import java.security.InvalidKeyException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Algorithms;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.pki.Key;

/** An {@code EVP_PKEY} that is freed when it is destroyed or dropped, with the facts that each operation asks for. */
public final class NativeKey {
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
        facts = Call.get(call -> factsOf(call, call.use(handle)));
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
            return new NativeKey(Key.fromDer(der, library), isPrivate, library);
        } catch (Der.MalformedException e) {
            throw new InvalidKeyException(e.checked().getMessage(), e.checked());
        } catch (OpenSslException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }

    private static Facts factsOf(Call call, MemorySegment key) {
        KeyType type = Arrays.stream(KeyType.values())
                .filter(candidate -> EVP_PKEY_is_a(key, call.string(candidate.standardName())) == 1)
                .findFirst()
                .orElse(null);
        return new Facts(
                type,
                EVP_PKEY_get_bits(key),
                Math.max(0, EVP_PKEY_get_size(key)),
                Algorithms.isSoftware(EVP_PKEY_get0_provider(key)));
    }

    /** The pointer, valid until the call ends. */
    public MemorySegment use(Call call) throws InvalidKeyException {
        try {
            return call.use(handle);
        } catch (IllegalStateException closed) {
            throw new InvalidKeyException("The key has been destroyed", closed);
        }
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
