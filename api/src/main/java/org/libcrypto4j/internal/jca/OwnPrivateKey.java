package org.libcrypto4j.internal.jca;

import java.io.InvalidObjectException;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.Serial;
import java.math.BigInteger;
import java.security.InvalidKeyException;
import java.security.KeyRep;
import java.security.PrivateKey;
import java.security.ProviderException;
import java.security.interfaces.ECKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.EdECPrivateKey;
import java.security.interfaces.RSAKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.XECPrivateKey;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.NamedParameterSpec;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.pki.Key;

/**
 * The provider's private keys. Each lives in OpenSSL alone, and a secret reaches the Java heap only when it is asked
 * for. One in a token has no encoding, and implements only the interfaces for its public facts.
 */
public sealed class OwnPrivateKey implements PrivateKey {
    @Serial
    private static final long serialVersionUID = 1;

    private final transient NativeKey key;
    private final transient String algorithm;
    private final transient @Nullable AlgorithmParameterSpec parameters;
    private final transient Map<LibraryContext, NativeKey> copies = new ConcurrentHashMap<>();
    private transient int hash;

    private OwnPrivateKey(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
        this.key = key;
        this.parameters = parameters;
        KeyType type = key.type();
        algorithm = type == null ? key.handle().algorithm() : type.family();
    }

    /** Takes over {@code key}. */
    static OwnPrivateKey of(NativeKey key) throws InvalidKeyException {
        KeyType type = key.type();
        if (type == null) {
            return new OwnPrivateKey(key, null);
        }
        AlgorithmParameterSpec parameters = KeyParameters.of(type, key);
        boolean isOpen = key.isSoftware();
        return switch (type) {
            case RSA, RSA_PSS -> {
                if (!isOpen) {
                    yield new SealedRsa(key, parameters);
                }
                yield key.number("rsa-factor3").isPresent() ? new Rsa(key, parameters) : new RsaCrt(key, parameters);
            }
            case EC -> isOpen ? new Ec(key, parameters) : new SealedEc(key, parameters);
            case ED25519, ED448 -> new Edwards(key, parameters);
            case X25519, X448 -> new Montgomery(key, parameters);
            default -> new OwnPrivateKey(key, parameters);
        };
    }

    /** A key with a life of its own: a copy in {@code library}, or another reference to what stays in a token. */
    public static OwnPrivateKey view(Key handle, LibraryContext library) throws InvalidKeyException {
        if (!handle.isPrivate()) {
            throw new InvalidKeyException("This key has no private half");
        }
        NativeKey shared = NativeKey.share(handle, library);
        if (!shared.isSoftware()) {
            return of(shared);
        }
        // OpenSSL would leave a key with its own provider, unasked, if that of the library refused it.
        shared.destroy();
        byte[] der = new byte[0];
        try {
            der = handle.toDer();
            return of(NativeKey.decode(der, true, library));
        } catch (OpenSslException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        } finally {
            Secrets.wipe(der);
        }
    }

    private static sealed class SealedRsa extends OwnPrivateKey implements RSAKey {
        @Serial
        private static final long serialVersionUID = 1;

        private final transient BigInteger modulus;

        SealedRsa(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
            modulus = number("n");
        }

        @Override
        public BigInteger getModulus() {
            return modulus;
        }
    }

    private static sealed class Rsa extends SealedRsa implements RSAPrivateKey {
        @Serial
        private static final long serialVersionUID = 1;

        Rsa(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
        }

        @Override
        public BigInteger getPrivateExponent() {
            return number("d");
        }
    }

    private static final class RsaCrt extends Rsa implements RSAPrivateCrtKey {
        @Serial
        private static final long serialVersionUID = 1;

        RsaCrt(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
        }

        @Override
        public BigInteger getPublicExponent() {
            return number("e");
        }

        @Override
        public BigInteger getPrimeP() {
            return number("rsa-factor1");
        }

        @Override
        public BigInteger getPrimeQ() {
            return number("rsa-factor2");
        }

        @Override
        public BigInteger getPrimeExponentP() {
            return number("rsa-exponent1");
        }

        @Override
        public BigInteger getPrimeExponentQ() {
            return number("rsa-exponent2");
        }

        @Override
        public BigInteger getCrtCoefficient() {
            return number("rsa-coefficient1");
        }
    }

    private static sealed class SealedEc extends OwnPrivateKey implements ECKey {
        @Serial
        private static final long serialVersionUID = 1;

        SealedEc(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
        }

        @Override
        public ECParameterSpec getParams() {
            return (ECParameterSpec) Objects.requireNonNull(super.getParams());
        }
    }

    private static final class Ec extends SealedEc implements ECPrivateKey {
        @Serial
        private static final long serialVersionUID = 1;

        Ec(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
        }

        @Override
        public BigInteger getS() {
            return number("priv");
        }
    }

    private static final class Edwards extends OwnPrivateKey implements EdECPrivateKey {
        @Serial
        private static final long serialVersionUID = 1;

        Edwards(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
        }

        @Override
        public Optional<byte[]> getBytes() {
            return intact().octets("priv");
        }

        @Override
        public NamedParameterSpec getParams() {
            return (NamedParameterSpec) Objects.requireNonNull(super.getParams());
        }
    }

    private static final class Montgomery extends OwnPrivateKey implements XECPrivateKey {
        @Serial
        private static final long serialVersionUID = 1;

        Montgomery(NativeKey key, @Nullable AlgorithmParameterSpec parameters) {
            super(key, parameters);
        }

        @Override
        public Optional<byte[]> getScalar() {
            return intact().octets("priv");
        }
    }

    /** The same key, to be destroyed apart from this one. */
    final PrivateKey share() {
        try {
            return of(NativeKey.share(key.handle(), key.library()));
        } catch (InvalidKeyException e) {
            throw new ProviderException(e.getMessage(), e);
        }
    }

    /** The key to use in a context. In another than its own it is a copy, which is destroyed with it. */
    final NativeKey in(LibraryContext library) throws InvalidKeyException {
        if (!key.isSoftware() || key.library().equals(library)) {
            return key;
        }
        NativeKey copy = copies.get(library);
        if (copy == null) {
            NativeKey made = NativeKeys.copy(this, library);
            copy = Objects.requireNonNullElse(copies.putIfAbsent(library, made), made);
            if (isDestroyed()) {
                destroy();
            }
        }
        return copy;
    }

    final NativeKey nativeKey() {
        return key;
    }

    final NativeKey intact() {
        if (key.isDestroyed()) {
            throw new IllegalStateException("The key has been destroyed");
        }
        return key;
    }

    final BigInteger number(String name) {
        return intact().number(name).orElseThrow(() -> new ProviderException("The key does not give out its " + name));
    }

    @Override
    public @Nullable AlgorithmParameterSpec getParams() {
        return parameters;
    }

    @Override
    public final String getAlgorithm() {
        return algorithm;
    }

    @Override
    public final @Nullable String getFormat() {
        return key.isSoftware() ? "PKCS#8" : null;
    }

    @Override
    public final byte @Nullable [] getEncoded() {
        KeyType type = intact().type();
        if (!key.isSoftware()) {
            return null;
        }
        try {
            // OpenSSL would write an ML-DSA or ML-KEM key with its seed, which Java 25 cannot read.
            return type != null && parameters instanceof NamedParameterSpec
                    ? KeySpecs.rawPrivateKey(type, key.octets("priv").orElseThrow())
                    : key.handle().toDer();
        } catch (OpenSslException | InvalidKeyException e) {
            throw new ProviderException(e.getMessage(), e);
        }
    }

    @Override
    public final void destroy() {
        key.destroy();
        copies.values().forEach(NativeKey::destroy);
    }

    @Override
    public final boolean isDestroyed() {
        return key.isDestroyed();
    }

    @Override
    public final boolean equals(@Nullable Object other) {
        return this == other
                || (other instanceof PrivateKey that
                        && !isDestroyed()
                        && !that.isDestroyed()
                        && Secrets.haveOneEncoding(this, that));
    }

    /** As the JDK's keys have it, and remembered, so that a key can be taken from a set after it is destroyed. */
    @Override
    public final int hashCode() {
        if (hash == 0 && !isDestroyed()) {
            byte[] encoded = getEncoded();
            hash = encoded == null ? System.identityHashCode(this) : Arrays.hashCode(encoded);
            if (encoded != null) {
                Secrets.wipe(encoded);
            }
        }
        return hash;
    }

    @Override
    public final String toString() {
        return "OpenSSL " + algorithm + " private key of " + key.bits() + " bits";
    }

    @Serial
    final Object writeReplace() throws NotSerializableException {
        byte[] encoded = isDestroyed() ? null : getEncoded();
        if (encoded == null) {
            throw new NotSerializableException("The key stays in its token, or has been destroyed");
        }
        try {
            return new KeyRep(KeyRep.Type.PRIVATE, algorithm, "PKCS#8", encoded);
        } finally {
            Secrets.wipe(encoded);
        }
    }

    @Serial
    private void readObject(ObjectInputStream unused) throws InvalidObjectException {
        throw new InvalidObjectException("This key is serialised as a KeyRep");
    }
}
