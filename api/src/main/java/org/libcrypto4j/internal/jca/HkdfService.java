package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.NoSuchAlgorithmException;
import java.security.spec.AlgorithmParameterSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.crypto.KDFParameters;
import javax.crypto.KDFSpi;
import javax.crypto.SecretKey;
import javax.crypto.spec.HKDFParameterSpec;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;

/** HKDF as a {@code KDF}. */
final class HkdfService extends KDFSpi {
    private static final int MOST_BLOCKS = 255;

    private final LibraryContext library;
    private final Catalog.Digest digest;

    HkdfService(LibraryContext library, Catalog.Digest digest, @Nullable Object parameters)
            throws InvalidAlgorithmParameterException {
        super(null);
        if (parameters != null) {
            throw new InvalidAlgorithmParameterException("HKDF takes no parameters");
        }
        this.library = library;
        this.digest = digest;
    }

    @Override
    protected @Nullable KDFParameters engineGetParameters() {
        return null;
    }

    @Override
    protected SecretKey engineDeriveKey(String algorithm, AlgorithmParameterSpec spec)
            throws InvalidAlgorithmParameterException, NoSuchAlgorithmException {
        if (algorithm.isEmpty()) {
            throw new NoSuchAlgorithmException("The algorithm of the key is empty");
        }
        byte[] key = engineDeriveData(spec);
        return Secrets.toKey(key, 0, key.length, algorithm);
    }

    @Override
    protected byte[] engineDeriveData(AlgorithmParameterSpec spec) throws InvalidAlgorithmParameterException {
        return switch (spec) {
            case HKDFParameterSpec.Extract only ->
                derive("EXTRACT_ONLY", only.ikms(), only.salts(), null, digest.size());
            case HKDFParameterSpec.Expand only ->
                derive("EXPAND_ONLY", List.of(only.prk()), List.of(), only.info(), only.length());
            case HKDFParameterSpec.ExtractThenExpand both ->
                derive("EXTRACT_AND_EXPAND", both.ikms(), both.salts(), both.info(), both.length());
            default -> throw new InvalidAlgorithmParameterException("An HKDFParameterSpec is needed");
        };
    }

    private byte[] derive(String mode, List<SecretKey> keys, List<SecretKey> salts, byte @Nullable [] info, int length)
            throws InvalidAlgorithmParameterException {
        if (length > MOST_BLOCKS * digest.size()) {
            throw new InvalidAlgorithmParameterException(
                    "HKDF gives at most " + MOST_BLOCKS * digest.size() + " bytes");
        }
        byte[] key = new byte[0];
        byte[] salt = key;
        try {
            key = join(keys);
            salt = join(salts);
            if (mode.equals("EXPAND_ONLY") && key.length < digest.size()) {
                throw new InvalidKeyException("A pseudorandom key has at least " + digest.size() + " bytes");
            }
            Map<String, Object> settings =
                    new HashMap<>(Map.of("mode", mode, "digest", digest.nativeName(), "key", key));
            if (salt.length > 0) {
                settings.put("salt", salt);
            }
            if (info != null && info.length > 0) {
                settings.put("info", info);
            }
            return Operations.derive(library, "HKDF", settings, length);
        } catch (InvalidKeyException | OpenSslException e) {
            throw new InvalidAlgorithmParameterException(e.getMessage(), e);
        } finally {
            Secrets.wipe(key);
            Secrets.wipe(salt);
        }
    }

    private static byte[] join(List<SecretKey> keys) throws InvalidKeyException {
        Pending joined = new Pending();
        try {
            for (SecretKey key : keys) {
                byte[] part = Secrets.of(key);
                joined.add(part, 0, part.length);
                Secrets.wipe(part);
            }
            return joined.view().toArray(JAVA_BYTE);
        } finally {
            joined.clear();
        }
    }
}
