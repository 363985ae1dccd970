package org.libcrypto4j.internal.jca;

import java.security.AsymmetricKey;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidParameterException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.EdDSAParameterSpec;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Ed25519 and Ed448; from OpenSSL 3.2, also with a context or a prehash. */
final class EdDsaSignature extends SignatureService {
    private @Nullable EdDSAParameterSpec variant;
    private @Nullable KeyType type;

    EdDsaSignature(Catalog catalog, List<KeyType> types) {
        super(catalog, types, Input.WHOLE, null);
    }

    @Override
    void accept(NativeKey candidate, AsymmetricKey given) {
        type = candidate.type();
        adapt();
    }

    @Override
    protected void engineSetParameter(@Nullable AlgorithmParameterSpec given)
            throws InvalidAlgorithmParameterException {
        if (given == null) {
            return;
        }
        if (!(given instanceof EdDSAParameterSpec spec)) {
            throw new InvalidAlgorithmParameterException("An EdDSAParameterSpec is needed");
        }
        if (isInMessage()) {
            throw new InvalidParameterException("Cannot change signature parameters during operation");
        }
        boolean isPure = !spec.isPrehash() && spec.getContext().isEmpty();
        if (!isPure && !catalog.signatureTakes("ED25519", "instance")) {
            throw new InvalidAlgorithmParameterException(
                    "EdDSA with a context or a prehash needs OpenSSL 3.2 or later");
        }
        variant = isPure ? null : spec;
        adapt();
    }

    private void adapt() {
        if (variant == null || type == null) {
            configure(null, Map.of());
            return;
        }
        String suffix = variant.isPrehash() ? "ph" : type == KeyType.ED25519 ? "ctx" : "";
        byte[] context = variant.getContext().orElse(new byte[0]);
        configure(null, Map.of("instance", type.standardName() + suffix, "context-string", context));
    }
}
