package org.libcrypto4j.internal.jca;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPrivateKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.RSAPublicKey;
import java.security.interfaces.XECPrivateKey;
import java.security.interfaces.XECPublicKey;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.ECPrivateKeySpec;
import java.security.spec.ECPublicKeySpec;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.EdECPublicKeySpec;
import java.security.spec.KeySpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.security.spec.RSAPrivateKeySpec;
import java.security.spec.RSAPublicKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import java.util.List;
import java.util.Optional;
import javax.security.auth.Destroyable;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.asn1.Der;

/** Keys as the JDK's transparent specifications, and those as PKCS#8 or SubjectPublicKeyInfo. */
final class KeySpecs {
    private static final BigInteger PRIME_25519 = BigInteger.TWO.pow(255).subtract(BigInteger.valueOf(19));
    private static final BigInteger PRIME_448 =
            BigInteger.TWO.pow(448).subtract(BigInteger.TWO.pow(224)).subtract(BigInteger.ONE);
    private static final byte UNCOMPRESSED = 4;

    private KeySpecs() {}

    /** The fullest specification that the key's interfaces give. */
    static Optional<KeySpec> of(Key key) {
        return switch (key) {
            case RSAPublicKey rsa ->
                Optional.of(new RSAPublicKeySpec(rsa.getModulus(), rsa.getPublicExponent(), rsa.getParams()));
            case RSAPrivateCrtKey rsa ->
                Optional.of(new RSAPrivateCrtKeySpec(
                        rsa.getModulus(),
                        rsa.getPublicExponent(),
                        rsa.getPrivateExponent(),
                        rsa.getPrimeP(),
                        rsa.getPrimeQ(),
                        rsa.getPrimeExponentP(),
                        rsa.getPrimeExponentQ(),
                        rsa.getCrtCoefficient(),
                        rsa.getParams()));
            case RSAPrivateKey rsa ->
                Optional.of(new RSAPrivateKeySpec(rsa.getModulus(), rsa.getPrivateExponent(), rsa.getParams()));
            case ECPublicKey ec -> Optional.of(new ECPublicKeySpec(ec.getW(), ec.getParams()));
            case ECPrivateKey ec -> Optional.of(new ECPrivateKeySpec(ec.getS(), ec.getParams()));
            case EdECPublicKey ed -> Optional.of(new EdECPublicKeySpec(ed.getParams(), ed.getPoint()));
            case EdECPrivateKey ed -> ed.getBytes().map(bytes -> new EdECPrivateKeySpec(ed.getParams(), bytes));
            case XECPublicKey x -> Optional.of(new XECPublicKeySpec(x.getParams(), x.getU()));
            case XECPrivateKey x -> x.getScalar().map(bytes -> new XECPrivateKeySpec(x.getParams(), bytes));
            default -> Optional.empty();
        };
    }

    /** PKCS#8 or SubjectPublicKeyInfo for any provider's key, which the caller wipes if it is private. */
    static byte[] encode(Key key) throws InvalidKeyException {
        if (key instanceof Destroyable secret && secret.isDestroyed()) {
            throw new InvalidKeyException("The key has been destroyed");
        }
        String format = key instanceof PrivateKey ? "PKCS#8" : "X.509";
        byte[] der;
        try {
            der = format.equalsIgnoreCase(key.getFormat()) ? key.getEncoded() : null;
        } catch (IllegalStateException justNow) {
            throw new InvalidKeyException("The key has been destroyed", justNow);
        }
        if (der != null) {
            return der;
        }
        KeySpec spec = of(key).orElseThrow(() ->
                new InvalidKeyException("This " + key.getAlgorithm() + " key cannot be exported from its provider"));
        return encode(spec, KeyType.RSA_PSS.family().equals(key.getAlgorithm()) ? KeyType.RSA_PSS : KeyType.RSA);
    }

    /** RSA's specifications do not say which of its two types they are for; {@code rsa} does. */
    static byte[] encode(@Nullable KeySpec spec, KeyType rsa) throws InvalidKeyException {
        try {
            return switch (spec) {
                case X509EncodedKeySpec encoded -> encoded.getEncoded();
                case PKCS8EncodedKeySpec encoded -> encoded.getEncoded();
                case RSAPublicKeySpec key ->
                    publicKey(rsa, key.getParams(), Numbers.sequence(key.getModulus(), key.getPublicExponent()));
                case RSAPrivateKeySpec key -> privateKey(rsa, key.getParams(), RsaPrimes.encode(key));
                case ECPublicKeySpec key -> publicKey(KeyType.EC, key.getParams(), point(key));
                case ECPrivateKeySpec key -> privateKey(KeyType.EC, key.getParams(), scalar(key));
                case EdECPublicKeySpec key -> edwards(named(key.getParams(), KeyType.ED25519, KeyType.ED448), key);
                case EdECPrivateKeySpec key ->
                    rawPrivateKey(named(key.getParams(), KeyType.ED25519, KeyType.ED448), key.getBytes());
                case XECPublicKeySpec key -> montgomery(named(key.getParams(), KeyType.X25519, KeyType.X448), key);
                case XECPrivateKeySpec key ->
                    rawPrivateKey(named(key.getParams(), KeyType.X25519, KeyType.X448), key.getScalar());
                case null, default -> throw new InvalidKeyException("This kind of KeySpec is not supported");
            };
        } catch (IllegalArgumentException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }

    static byte[] publicKey(KeyType type, @Nullable AlgorithmParameterSpec parameters, byte[] key)
            throws InvalidKeyException {
        return Der.sequence(KeyParameters.identifier(type, parameters), Der.element(Der.BIT_STRING, new byte[1], key));
    }

    /** For the types whose private key is a string of bytes. It wipes them. */
    static byte[] rawPrivateKey(KeyType type, byte[] key) throws InvalidKeyException {
        return privateKey(type, null, Der.wrap(Der.OCTET_STRING, key));
    }

    private static byte[] privateKey(KeyType type, @Nullable AlgorithmParameterSpec parameters, byte[] key)
            throws InvalidKeyException {
        byte[] wrapped = Der.wrap(Der.OCTET_STRING, key);
        return Der.wrap(
                Der.SEQUENCE,
                Der.element(Der.INTEGER, new byte[1]),
                KeyParameters.identifier(type, parameters),
                wrapped);
    }

    private static byte[] point(ECPublicKeySpec key) {
        int width = Math.ceilDiv(key.getParams().getCurve().getField().getFieldSize(), Byte.SIZE);
        return ByteBuffer.allocate(1 + 2 * width)
                .put(UNCOMPRESSED)
                .put(Numbers.bigEndian(key.getW().getAffineX(), width))
                .put(Numbers.bigEndian(key.getW().getAffineY(), width))
                .array();
    }

    private static byte[] scalar(ECPrivateKeySpec key) {
        int width = Math.ceilDiv(key.getParams().getOrder().bitLength(), Byte.SIZE);
        return Der.wrap(
                Der.SEQUENCE,
                Der.element(Der.INTEGER, new byte[] {1}),
                Der.wrap(Der.OCTET_STRING, Numbers.bigEndian(key.getS(), width)));
    }

    private static byte[] edwards(KeyType type, EdECPublicKeySpec key) throws InvalidKeyException {
        int width = type == KeyType.ED25519 ? 32 : 57;
        int signBit = width * Byte.SIZE - 1;
        BigInteger y = key.getPoint().getY();
        if (y.testBit(signBit)) {
            throw new InvalidKeyException("The point's y is too large");
        }
        BigInteger packed = key.getPoint().isXOdd() ? y.setBit(signBit) : y;
        return publicKey(type, null, Numbers.reversed(Numbers.bigEndian(packed, width)));
    }

    private static byte[] montgomery(KeyType type, XECPublicKeySpec key) throws InvalidKeyException {
        BigInteger prime = type == KeyType.X25519 ? PRIME_25519 : PRIME_448;
        byte[] u = Numbers.bigEndian(key.getU().mod(prime), Math.ceilDiv(prime.bitLength(), Byte.SIZE));
        return publicKey(type, null, Numbers.reversed(u));
    }

    private static KeyType named(AlgorithmParameterSpec parameters, KeyType... types) throws InvalidKeyException {
        return KeyType.named(parameters, List.of(types))
                .orElseThrow(() -> new InvalidKeyException("The parameters name none of " + List.of(types)));
    }
}
