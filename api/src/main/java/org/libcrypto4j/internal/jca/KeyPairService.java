package org.libcrypto4j.internal.jca;

import java.math.BigInteger;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.InvalidParameterException;
import java.security.KeyPair;
import java.security.KeyPairGeneratorSpi;
import java.security.ProviderException;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.security.spec.RSAKeyGenParameterSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.pki.Key;

/** A {@code KeyPairGenerator}, by {@code EVP_PKEY_generate}, with the JDK's default sizes. */
final class KeyPairService extends KeyPairGeneratorSpi {
    private static final int LONGEST_RSA = 16_384;

    /** Past this, OpenSSL would round an odd size down without a word. */
    private static final int ONLY_EVEN_RSA = 2048;

    private static final Map<Integer, String> CURVES = Map.of(224, "P-224", 256, "P-256", 384, "P-384", 521, "P-521");
    private static final Map<KeyType, Integer> SIZES =
            Map.of(KeyType.ED25519, 255, KeyType.X25519, 255, KeyType.ED448, 448, KeyType.X448, 448);

    private final Catalog catalog;
    private final List<KeyType> types;
    private KeyType type;
    private Map<String, String> options;

    KeyPairService(Catalog catalog, List<KeyType> types) {
        this.catalog = catalog;
        this.types = types;
        // Of three strengths, the middle one.
        type = types.get((types.size() - 1) / 2);
        options = switch (type) {
            case RSA, RSA_PSS -> Map.of("bits", "3072");
            case EC -> Map.of("group", "P-384");
            default -> Map.of();
        };
    }

    @Override
    public void initialize(int bits, SecureRandom random) {
        // The JDK's way to give only a generator, for the types that have no size.
        if (bits == -1 && type.family().startsWith("ML-")) {
            return;
        }
        try {
            switch (type) {
                case RSA, RSA_PSS -> options = rsa(new RSAKeyGenParameterSpec(bits, RSAKeyGenParameterSpec.F4));
                case EC ->
                    options = Map.of(
                            "group", Optional.ofNullable(CURVES.get(bits)).orElseThrow(() -> noSuchSize(bits)));
                default ->
                    type = types.stream()
                            .filter(candidate -> Objects.equals(SIZES.get(candidate), bits))
                            .findFirst()
                            .orElseThrow(() -> noSuchSize(bits));
            }
        } catch (InvalidAlgorithmParameterException e) {
            throw new InvalidParameterException(e.getMessage(), e);
        }
    }

    @Override
    public void initialize(AlgorithmParameterSpec spec, SecureRandom random) throws InvalidAlgorithmParameterException {
        switch (type) {
            case RSA, RSA_PSS -> options = rsa(spec);
            case EC -> {
                try {
                    options = Map.of("group", KeyParameters.group(spec));
                } catch (InvalidKeyException e) {
                    throw new InvalidAlgorithmParameterException(e.getMessage(), e);
                }
            }
            default ->
                type = KeyType.named(spec, types)
                        .orElseThrow(
                                () -> new InvalidAlgorithmParameterException("The parameters name none of " + types));
        }
    }

    private Map<String, String> rsa(AlgorithmParameterSpec given) throws InvalidAlgorithmParameterException {
        if (!(given instanceof RSAKeyGenParameterSpec spec)) {
            throw new InvalidAlgorithmParameterException("An RSAKeyGenParameterSpec is needed");
        }
        int bits = spec.getKeysize();
        if (bits < NativeKey.SHORTEST_RSA || bits > LONGEST_RSA || (bits > ONLY_EVEN_RSA && bits % 2 != 0)) {
            throw noSuchSize(bits);
        }
        BigInteger exponent = Objects.requireNonNullElse(spec.getPublicExponent(), RSAKeyGenParameterSpec.F4);
        if (!exponent.testBit(0) || exponent.compareTo(RSAKeyGenParameterSpec.F0) < 0 || exponent.bitLength() > bits) {
            throw new InvalidAlgorithmParameterException(
                    "The public exponent is odd, at least 3 and below the modulus");
        }
        Map<String, String> chosen =
                new HashMap<>(Map.of("bits", String.valueOf(bits), "rsa_keygen_pubexp", exponent.toString()));
        if (type == KeyType.RSA_PSS && spec.getKeyParams() instanceof PSSParameterSpec pss) {
            Catalog.Digest mask = catalog.requireMaskDigest(pss.getMGFAlgorithm(), pss.getMGFParameters());
            chosen.put(
                    "rsa_pss_keygen_md",
                    catalog.requireDigest(pss.getDigestAlgorithm()).nativeName());
            chosen.put("rsa_pss_keygen_mgf1_md", mask.nativeName());
            chosen.put("rsa_pss_keygen_saltlen", String.valueOf(pss.getSaltLength()));
        } else if (spec.getKeyParams() != null) {
            throw new InvalidAlgorithmParameterException("Only an RSASSA-PSS key has parameters, a PSSParameterSpec");
        }
        return chosen;
    }

    private InvalidAlgorithmParameterException noSuchSize(int bits) {
        return new InvalidAlgorithmParameterException("There is no " + type.family() + " key of " + bits + " bits");
    }

    @Override
    public KeyPair generateKeyPair() {
        try {
            LibraryContext library = catalog.library();
            NativeKey key = new NativeKey(Key.generate(type.nativeName(), options, library), true, library);
            OwnPrivateKey privateKey = OwnPrivateKey.of(key);
            return new KeyPair(OwnPublicKey.of(publicHalf(key, privateKey.getParams()), types), privateKey);
        } catch (OpenSslException | InvalidKeyException e) {
            throw new ProviderException(e.getMessage(), e);
        }
    }

    // Where it is simple, without OpenSSL's encoder, which on 3.0 takes longer than making the key.
    private byte[] publicHalf(NativeKey key, @Nullable AlgorithmParameterSpec parameters) throws InvalidKeyException {
        Optional<byte[]> raw = key.octets(type == KeyType.EC ? "encoded-pub-key" : "pub");
        return raw.isPresent() ? KeySpecs.publicKey(type, parameters, raw.get()) : KeyParameters.publicEncoding(key);
    }
}
