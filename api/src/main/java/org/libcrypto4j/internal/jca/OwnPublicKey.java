package org.libcrypto4j.internal.jca;

import java.io.InvalidObjectException;
import java.io.ObjectInputStream;
import java.io.Serial;
import java.math.BigInteger;
import java.security.InvalidKeyException;
import java.security.KeyRep;
import java.security.PublicKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.interfaces.XECPublicKey;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.ECPoint;
import java.security.spec.EdECPoint;
import java.security.spec.NamedParameterSpec;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.asn1.Der;

/** The provider's public keys. Each is its encoding, and is imported on first use like any other provider's. */
sealed class OwnPublicKey implements PublicKey {
    @Serial
    private static final long serialVersionUID = 1;

    private final transient KeyType type;
    private final transient byte[] encoded;
    private final transient @Nullable AlgorithmParameterSpec parameters;

    private OwnPublicKey(KeyType type, byte[] encoded) throws InvalidKeyException {
        this.type = type;
        this.encoded = encoded;
        parameters = KeyParameters.of(type, Der.of(encoded).child(0));
    }

    /** Takes over a SubjectPublicKeyInfo of one of the types. */
    static OwnPublicKey of(byte[] encoded, List<KeyType> types) throws InvalidKeyException {
        try {
            KeyType type = KeyType.identified(Der.of(encoded).child(0), types);
            return switch (type) {
                case RSA, RSA_PSS -> new Rsa(type, encoded);
                case EC -> new Ec(encoded);
                case ED25519, ED448 -> new Edwards(type, encoded);
                case X25519, X448 -> new Montgomery(type, encoded);
                default -> new OwnPublicKey(type, encoded);
            };
        } catch (Der.MalformedException e) {
            throw Failures.as(InvalidKeyException::new, e.checked());
        }
    }

    private static final class Rsa extends OwnPublicKey implements RSAPublicKey {
        @Serial
        private static final long serialVersionUID = 1;

        private final transient BigInteger modulus;
        private final transient BigInteger exponent;

        Rsa(KeyType type, byte[] encoded) throws InvalidKeyException {
            super(type, encoded);
            Der numbers = Der.of(bits());
            modulus = new BigInteger(1, numbers.child(0).content());
            exponent = new BigInteger(1, numbers.child(1).content());
        }

        @Override
        public BigInteger getModulus() {
            return modulus;
        }

        @Override
        public BigInteger getPublicExponent() {
            return exponent;
        }
    }

    private static final class Ec extends OwnPublicKey implements ECPublicKey {
        @Serial
        private static final long serialVersionUID = 1;

        private final transient ECPoint point;

        Ec(byte[] encoded) throws InvalidKeyException {
            super(KeyType.EC, encoded);
            byte[] bits = bits();
            if (bits.length % 2 == 0 || bits[0] != 4) {
                throw new InvalidKeyException("Only an uncompressed point is supported");
            }
            int width = bits.length / 2;
            point = new ECPoint(new BigInteger(1, bits, 1, width), new BigInteger(1, bits, 1 + width, width));
        }

        @Override
        public ECPoint getW() {
            return point;
        }

        @Override
        public ECParameterSpec getParams() {
            return (ECParameterSpec) Objects.requireNonNull(super.getParams());
        }
    }

    private static final class Edwards extends OwnPublicKey implements EdECPublicKey {
        @Serial
        private static final long serialVersionUID = 1;

        Edwards(KeyType type, byte[] encoded) throws InvalidKeyException {
            super(type, encoded);
        }

        @Override
        public EdECPoint getPoint() {
            byte[] bits = bits();
            BigInteger packed = new BigInteger(1, Numbers.reversed(bits));
            int signBit = bits.length * Byte.SIZE - 1;
            return new EdECPoint(packed.testBit(signBit), packed.clearBit(signBit));
        }

        @Override
        public NamedParameterSpec getParams() {
            return (NamedParameterSpec) Objects.requireNonNull(super.getParams());
        }
    }

    private static final class Montgomery extends OwnPublicKey implements XECPublicKey {
        @Serial
        private static final long serialVersionUID = 1;

        Montgomery(KeyType type, byte[] encoded) throws InvalidKeyException {
            super(type, encoded);
        }

        @Override
        public BigInteger getU() {
            BigInteger u = new BigInteger(1, Numbers.reversed(bits()));
            return super.type == KeyType.X25519 ? u.clearBit(255) : u;
        }
    }

    /** The content of the bit string. */
    final byte[] bits() {
        byte[] content = Der.of(encoded).child(1).content();
        if (content.length == 0) {
            throw new Der.MalformedException("the key is empty");
        }
        return Arrays.copyOfRange(content, 1, content.length);
    }

    @Override
    public @Nullable AlgorithmParameterSpec getParams() {
        return parameters;
    }

    @Override
    public final String getAlgorithm() {
        return type.family();
    }

    @Override
    public final String getFormat() {
        return "X.509";
    }

    @Override
    public final byte[] getEncoded() {
        return encoded.clone();
    }

    @Override
    public final boolean equals(@Nullable Object other) {
        return other instanceof PublicKey that && Arrays.equals(encoded, that.getEncoded());
    }

    @Override
    public final int hashCode() {
        return Arrays.hashCode(encoded);
    }

    @Override
    public final String toString() {
        return "OpenSSL " + type.standardName() + " public key";
    }

    @Serial
    final Object writeReplace() {
        return new KeyRep(KeyRep.Type.PUBLIC, getAlgorithm(), getFormat(), encoded);
    }

    @Serial
    private void readObject(ObjectInputStream unused) throws InvalidObjectException {
        throw new InvalidObjectException("This key is serialised as a KeyRep");
    }
}
