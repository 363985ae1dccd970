package org.libcrypto4j.pki;

import java.io.Serial;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.spec.ECField;
import java.security.spec.ECFieldF2m;
import java.security.spec.ECFieldFp;
import java.security.spec.ECParameterSpec;
import java.security.spec.ECPoint;
import java.security.spec.EllipticCurve;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.asn1.Der;

/** The JDK's EC key interfaces for a named curve that its key factory does not know, such as SM2. */
abstract sealed class OtherCurveKey implements java.security.Key {
    @Serial
    private static final long serialVersionUID = 1;

    /** With the curve's name, and the point uncompressed. */
    final byte[] encoded;

    /** SEC 1's {@code SpecifiedECDomain}, since an {@link ECParameterSpec} cannot be serialised. */
    private final byte[] domain;

    private OtherCurveKey(byte[] encoded, byte[] domain) {
        this.encoded = encoded.clone();
        this.domain = domain;
    }

    static final class Public extends OtherCurveKey implements ECPublicKey {
        @Serial
        private static final long serialVersionUID = 1;

        Public(byte[] subjectPublicKeyInfo, byte[] domain) {
            super(subjectPublicKeyInfo, domain);
        }

        @Override
        public String getFormat() {
            return "X.509";
        }

        @Override
        public ECPoint getW() {
            byte[] bits = Der.of(encoded).child(1).content();
            return point(Arrays.copyOfRange(bits, 1, bits.length));
        }

        @Override
        public ECParameterSpec getParams() {
            return parameters();
        }
    }

    static final class Private extends OtherCurveKey implements ECPrivateKey {
        @Serial
        private static final long serialVersionUID = 1;

        Private(byte[] pkcs8, byte[] domain) {
            super(pkcs8, domain);
        }

        @Override
        public String getFormat() {
            return "PKCS#8";
        }

        @Override
        public BigInteger getS() {
            byte[] scalar = Der.at(encoded, Der.of(encoded).child(2).contentStart())
                    .child(1)
                    .content();
            try {
                return new BigInteger(1, scalar);
            } finally {
                Arrays.fill(scalar, (byte) 0);
            }
        }

        @Override
        public ECParameterSpec getParams() {
            return parameters();
        }
    }

    @Override
    public String getAlgorithm() {
        return "EC";
    }

    @Override
    public byte[] getEncoded() {
        return encoded.clone();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof OtherCurveKey that && MessageDigest.isEqual(encoded, that.encoded);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(encoded);
    }

    @Override
    public String toString() {
        return "EC key of " + parameters().getOrder().bitLength() + " bits, in " + getFormat();
    }

    ECParameterSpec parameters() {
        List<Der> fields = Der.of(domain).fields();
        Der coefficients = fields.get(2);
        EllipticCurve curve = new EllipticCurve(
                field(fields.get(1).child(1)),
                new BigInteger(1, coefficients.child(0).content()),
                new BigInteger(1, coefficients.child(1).content()));
        return new ECParameterSpec(
                curve,
                point(fields.get(3).content()),
                fields.get(4).integer(),
                fields.get(5).integer().intValueExact());
    }

    /** A prime, or a degree and the one or three middle terms of a polynomial. */
    private static ECField field(Der description) {
        if (description.tag() == Der.INTEGER) {
            return new ECFieldFp(description.integer());
        }
        Der basis = description.child(2);
        List<Der> terms =
                basis.tag() == Der.INTEGER ? List.of(basis) : basis.fields().reversed();
        return new ECFieldF2m(
                description.child(0).integer().intValueExact(),
                terms.stream().mapToInt(term -> term.integer().intValueExact()).toArray());
    }

    private static ECPoint point(byte[] uncompressed) {
        int size = uncompressed.length / 2;
        return new ECPoint(new BigInteger(1, uncompressed, 1, size), new BigInteger(1, uncompressed, 1 + size, size));
    }
}
