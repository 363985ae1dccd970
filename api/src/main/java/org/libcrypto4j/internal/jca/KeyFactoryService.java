package org.libcrypto4j.internal.jca;

import java.security.InvalidKeyException;
import java.security.Key;
import java.security.KeyFactorySpi;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.KeySpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.internal.asn1.Der;

/** A {@code KeyFactory}. Every key that it gives has been accepted by OpenSSL's decoder. */
final class KeyFactoryService extends KeyFactorySpi {
    private final LibraryContext library;
    private final List<KeyType> types;

    KeyFactoryService(LibraryContext library, List<KeyType> types) {
        this.library = library;
        this.types = types;
    }

    @Override
    protected PublicKey engineGeneratePublic(KeySpec spec) throws InvalidKeySpecException {
        try {
            return publicKey(encode(spec));
        } catch (InvalidKeyException e) {
            throw new InvalidKeySpecException(e.getMessage(), e);
        }
    }

    @Override
    protected PrivateKey engineGeneratePrivate(KeySpec spec) throws InvalidKeySpecException {
        try {
            return privateKey(encode(spec));
        } catch (InvalidKeyException e) {
            throw new InvalidKeySpecException(e.getMessage(), e);
        }
    }

    @Override
    protected Key engineTranslateKey(@Nullable Key key) throws InvalidKeyException {
        if (key instanceof OwnPrivateKey own && own.nativeKey().library().equals(library)) {
            NativeKeys.of(own, library).require(types);
            return key;
        }
        return switch (key) {
            case PrivateKey secret -> privateKey(KeySpecs.encode(secret));
            case PublicKey open -> publicKey(KeySpecs.encode(open).clone());
            case null, default -> throw new InvalidKeyException("A private or a public key is needed");
        };
    }

    @Override
    protected <T extends KeySpec> T engineGetKeySpec(Key given, Class<T> type) throws InvalidKeySpecException {
        try {
            Key key = engineTranslateKey(given);
            Optional<T> transparent = KeySpecs.of(key).filter(type::isInstance).map(type::cast);
            if (transparent.isPresent()) {
                return transparent.get();
            }
            byte[] der = KeySpecs.encode(key);
            KeySpec encoded = key instanceof PrivateKey ? new PKCS8EncodedKeySpec(der) : new X509EncodedKeySpec(der);
            Secrets.wipe(der);
            if (!type.isInstance(encoded)) {
                throw new InvalidKeySpecException("This key cannot be given as a " + type.getSimpleName());
            }
            return type.cast(encoded);
        } catch (InvalidKeyException e) {
            throw new InvalidKeySpecException(e.getMessage(), e);
        }
    }

    private byte[] encode(KeySpec spec) throws InvalidKeyException {
        return KeySpecs.encode(spec, types.contains(KeyType.RSA_PSS) ? KeyType.RSA_PSS : KeyType.RSA);
    }

    private PublicKey publicKey(byte[] der) throws InvalidKeyException {
        PublicKey key = OwnPublicKey.of(der, types);
        NativeKeys.of(key, library).require(types);
        return key;
    }

    /** Wipes {@code der}. */
    private PrivateKey privateKey(byte[] der) throws InvalidKeyException {
        try {
            // As in the JDK, a curve must be named, and not spelt out.
            Der identifier = Der.of(der).child(1);
            var _ = KeyParameters.of(KeyType.identified(identifier, types), identifier);
            return OwnPrivateKey.of(NativeKey.decode(der, true, library).require(types));
        } catch (Der.MalformedException e) {
            throw Failures.as(InvalidKeyException::new, e.checked());
        } finally {
            Secrets.wipe(der);
        }
    }
}
