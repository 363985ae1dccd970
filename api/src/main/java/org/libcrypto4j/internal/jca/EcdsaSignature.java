package org.libcrypto4j.internal.jca;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.AsymmetricKey;
import java.security.InvalidAlgorithmParameterException;
import java.security.SignatureException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.ECParameterSpec;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.asn1.Der;

/** ECDSA, with its two numbers in DER or, as IEEE P1363 has them, side by side. */
final class EcdsaSignature extends SignatureService {
    private static final List<KeyType> TYPES = List.of(KeyType.EC);

    private final boolean isP1363;
    private @Nullable AlgorithmParameterSpec curve;

    /** Without a digest, the caller has made one. */
    EcdsaSignature(Catalog catalog, @Nullable String digest, boolean isP1363) {
        super(catalog, TYPES, digest == null ? Input.RAW : Input.HASHED, digest);
        this.isP1363 = isP1363;
    }

    @Override
    void accept(NativeKey candidate, AsymmetricKey given) {
        curve = given.getParams();
    }

    /** Some certificates repeat the key's curve in their signature algorithm. */
    @Override
    protected void engineSetParameter(@Nullable AlgorithmParameterSpec given)
            throws InvalidAlgorithmParameterException {
        boolean fits = given instanceof ECParameterSpec stated
                && (!(curve instanceof ECParameterSpec own)
                        || (own.getCurve().equals(stated.getCurve())
                                && own.getGenerator().equals(stated.getGenerator())));
        if (given != null && !fits) {
            throw new InvalidAlgorithmParameterException("The only parameters of ECDSA are the key's curve");
        }
    }

    @Override
    byte[] encode(byte[] signature, NativeKey signer) {
        if (!isP1363) {
            return signature;
        }
        int width = width(signer);
        Der pair = Der.of(signature);
        return ByteBuffer.allocate(2 * width)
                .put(Numbers.bigEndian(pair.child(0).integer(), width))
                .put(Numbers.bigEndian(pair.child(1).integer(), width))
                .array();
    }

    @Override
    byte @Nullable [] decode(byte[] signature, NativeKey signer) throws SignatureException {
        if (isP1363) {
            int width = width(signer);
            return signature.length != 2 * width
                    ? null
                    : Numbers.sequence(
                            new BigInteger(1, signature, 0, width), new BigInteger(1, signature, width, width));
        }
        // OpenSSL would only say that it is not valid; the JDK tells the two apart.
        try {
            Der pair = Der.of(signature);
            List<Der> numbers = pair.head(3);
            if (pair.tag() != Der.SEQUENCE
                    || numbers.size() != 2
                    || numbers.get(0).tag() != Der.INTEGER
                    || numbers.get(1).tag() != Der.INTEGER) {
                throw new Der.MalformedException("it is not a pair of numbers");
            }
            return signature;
        } catch (Der.MalformedException e) {
            throw new SignatureException("Invalid encoding for signature", e.checked());
        }
    }

    private static int width(NativeKey signer) {
        return Math.ceilDiv(signer.bits(), Byte.SIZE);
    }
}
