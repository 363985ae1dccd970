package org.libcrypto4j.internal.jca;

import java.lang.foreign.MemorySegment;
import java.lang.ref.WeakReference;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/** Finds the {@code EVP_PKEY} for any provider's key. Another's is imported once, and freed when that key is collected. */
public final class NativeKeys {
    private static final Map<Identity, NativeKey> IMPORTED = new ConcurrentHashMap<>();

    /** By identity, since comparing or hashing a key would encode it each time. */
    private static final class Identity extends WeakReference<Key> {
        private final LibraryContext library;
        private final int hash;

        Identity(Key key, LibraryContext library) {
            super(key);
            this.library = library;
            hash = System.identityHashCode(key);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            Key key = get();
            return this == other
                    || (other instanceof Identity that
                            && key != null
                            && that.refersTo(key)
                            && library.equals(that.library));
        }

        @Override
        public int hashCode() {
            return hash;
        }
    }

    private NativeKeys() {}

    /** The {@code EVP_PKEY} of a key, valid until the call ends. */
    public static MemorySegment use(Call call, Key key, LibraryContext library) throws InvalidKeyException {
        try {
            return of(key, library).use(call);
        } catch (OpenSslException destroyed) {
            throw new InvalidKeyException(destroyed.getMessage(), destroyed);
        }
    }

    public static NativeKey of(@Nullable Key key, LibraryContext library) throws InvalidKeyException {
        if (!(key instanceof PrivateKey || key instanceof PublicKey)) {
            throw new InvalidKeyException("A private or a public key is needed");
        }
        if (key instanceof PrivateKey secret && secret.isDestroyed()) {
            NativeKey copy = IMPORTED.remove(new Identity(key, library));
            if (copy != null) {
                copy.destroy();
            }
            throw new InvalidKeyException("The key has been destroyed");
        }
        if (key instanceof OwnPrivateKey own) {
            return own.in(library);
        }
        Identity identity = new Identity(key, library);
        NativeKey known = IMPORTED.get(identity);
        if (known != null) {
            return known;
        }
        NativeKey imported = copy(key, library);
        known = IMPORTED.putIfAbsent(identity, imported);
        if (known != null) {
            imported.destroy();
            return known;
        }
        // Not destroyed there: an operation that was initialised with the key may outlive it.
        Reaper.watch(key, () -> IMPORTED.remove(identity));
        return imported;
    }

    /** A new native key with the same value. */
    public static NativeKey copy(Key key, LibraryContext library) throws InvalidKeyException {
        byte[] der = KeySpecs.encode(key);
        try {
            return NativeKey.decode(der, key instanceof PrivateKey, library);
        } finally {
            if (key instanceof PrivateKey) {
                Secrets.wipe(der);
            }
        }
    }
}
