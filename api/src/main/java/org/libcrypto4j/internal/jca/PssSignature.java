package org.libcrypto4j.internal.jca;

import java.security.AlgorithmParameters;
import java.security.AsymmetricKey;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.ProviderException;
import java.security.SignatureException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** RSASSA-PSS. As in the JDK, it has no defaults. */
final class PssSignature extends SignatureService {
    private static final List<KeyType> TYPES = List.of(KeyType.RSA, KeyType.RSA_PSS);

    private @Nullable PSSParameterSpec parameters;
    private @Nullable Limits limits;

    /** What a key allows. */
    private record Limits(int bits, @Nullable AlgorithmParameterSpec restriction) {}

    PssSignature(Catalog catalog) {
        super(catalog, TYPES, Input.HASHED, null);
    }

    @Override
    void accept(NativeKey candidate, AsymmetricKey given) throws InvalidKeyException {
        Limits newLimits = new Limits(candidate.bits(), given.getParams());
        try {
            if (parameters != null) {
                requireFit(parameters, newLimits);
            }
        } catch (InvalidAlgorithmParameterException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
        limits = newLimits;
    }

    @Override
    void requireReady() throws SignatureException {
        if (parameters == null) {
            throw new SignatureException("Parameters required for RSASSA-PSS signatures");
        }
    }

    // Locked, or threads that race could leave a mixture of their parameters, which no init would mend.
    @Override
    protected synchronized void engineSetParameter(@Nullable AlgorithmParameterSpec given)
            throws InvalidAlgorithmParameterException {
        if (!(given instanceof PSSParameterSpec spec) || spec.getTrailerField() != PSSParameterSpec.TRAILER_FIELD_BC) {
            throw new InvalidAlgorithmParameterException("A PSSParameterSpec with the trailer field 1 is needed");
        }
        String digest = digest(spec).nativeName();
        String mask = mask(spec).nativeName();
        if (limits != null) {
            requireFit(spec, limits);
        }
        if (isInMessage()) {
            throw new ProviderException("Cannot set parameters during operations");
        }
        configure(digest, Map.of("pad-mode", "pss", "mgf1-digest", mask, "saltlen", spec.getSaltLength()));
        parameters = spec;
    }

    @Override
    protected @Nullable AlgorithmParameters engineGetParameters() {
        return parameters == null ? null : CipherService.parameters("RSASSA-PSS", parameters);
    }

    private void requireFit(PSSParameterSpec spec, Limits key) throws InvalidAlgorithmParameterException {
        if (Math.ceilDiv(key.bits - 1, Byte.SIZE) < 2L + digest(spec).size() + spec.getSaltLength()) {
            throw new InvalidAlgorithmParameterException("The key is too short for the digest and the salt");
        }
        if (key.restriction instanceof PSSParameterSpec only
                && !(digest(only).equals(digest(spec))
                        && mask(only).equals(mask(spec))
                        && only.getSaltLength() <= spec.getSaltLength())) {
            throw new InvalidAlgorithmParameterException("The key is restricted to other parameters");
        }
    }

    private Catalog.Digest digest(PSSParameterSpec spec) throws InvalidAlgorithmParameterException {
        return catalog.requireDigest(spec.getDigestAlgorithm());
    }

    private Catalog.Digest mask(PSSParameterSpec spec) throws InvalidAlgorithmParameterException {
        return catalog.requireMaskDigest(spec.getMGFAlgorithm(), spec.getMGFParameters());
    }
}
