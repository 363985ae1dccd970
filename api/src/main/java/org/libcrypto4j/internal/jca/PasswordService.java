package org.libcrypto4j.internal.jca;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CodingErrorAction;
import java.security.InvalidKeyException;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.KeySpec;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactorySpi;
import javax.crypto.interfaces.PBEKey;
import javax.crypto.spec.PBEKeySpec;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.jca.Argon2KeySpec;
import org.libcrypto4j.jca.PasswordKeySpec;
import org.libcrypto4j.jca.ScryptKeySpec;

/** PBKDF2, scrypt and Argon2 as a {@code SecretKeyFactory}. */
final class PasswordService extends SecretKeyFactorySpi {
    private final LibraryContext library;
    private final String name;

    /** Only PBKDF2 has one. */
    private final Catalog.@Nullable Digest digest;

    PasswordService(LibraryContext library, String name, Catalog.@Nullable Digest digest) {
        this.library = library;
        this.name = name;
        this.digest = digest;
    }

    @Override
    protected SecretKey engineGenerateSecret(@Nullable KeySpec given) throws InvalidKeySpecException {
        if (given instanceof PBEKeySpec spec && digest != null) {
            byte[] salt = spec.getSalt();
            if (salt == null) {
                throw new InvalidKeySpecException("PBKDF2 needs a salt, an iteration count and a key length");
            }
            Map<String, ?> costs = Map.of("digest", digest.nativeName(), "iter", spec.getIterationCount());
            byte[] key = derive("PBKDF2", spec.getPassword(), salt, costs, spec.getKeyLength());
            return new DerivedKey.OfPbkdf2(name, key, spec.getPassword(), salt, spec.getIterationCount());
        }
        if (given instanceof ScryptKeySpec spec && name.equals("SCRYPT")) {
            Map<String, ?> costs = Map.of("n", spec.cost(), "r", spec.blockSize(), "p", spec.parallelism());
            return derive(spec, costs);
        }
        if (given instanceof Argon2KeySpec spec && name.startsWith("Argon2")) {
            Map<String, ?> costs = Map.of(
                    "iter", spec.iterations(),
                    "memcost", spec.memoryKiB(),
                    "lanes", spec.parallelism(),
                    "size", spec.keyBits() / Byte.SIZE);
            return derive(spec, costs);
        }
        throw new InvalidKeySpecException(name + " takes another kind of KeySpec");
    }

    private SecretKey derive(PasswordKeySpec spec, Map<String, ?> costs) throws InvalidKeySpecException {
        return new DerivedKey(name, derive(name, spec.password(), spec.salt(), costs, spec.keyBits()));
    }

    /** Wipes {@code password}. */
    private byte[] derive(String function, char[] password, byte[] salt, Map<String, ?> costs, int bits)
            throws InvalidKeySpecException {
        // As the JDK does it: a lone surrogate becomes a question mark.
        ByteBuffer encoded = ByteBuffer.allocate(Math.multiplyExact(password.length, 3));
        UTF_8.newEncoder().onMalformedInput(CodingErrorAction.REPLACE).encode(CharBuffer.wrap(password), encoded, true);
        byte[] bytes = Arrays.copyOf(encoded.array(), encoded.position());
        try {
            if (bits < Byte.SIZE) {
                throw new InvalidKeySpecException("The key length is in bits, and at least 8");
            }
            Map<String, Object> settings = new HashMap<>(costs);
            settings.put("pass", bytes);
            settings.put("salt", salt);
            return Operations.derive(library, function, settings, bits / Byte.SIZE);
        } catch (OpenSslException e) {
            throw new InvalidKeySpecException(e.getMessage(), e);
        } finally {
            Arrays.fill(password, '\0');
            Secrets.wipe(encoded.array());
            Secrets.wipe(bytes);
        }
    }

    @Override
    protected KeySpec engineGetKeySpec(@Nullable SecretKey key, @Nullable Class<?> type)
            throws InvalidKeySpecException {
        if (!(key instanceof PBEKey derived)
                || digest == null
                || type == null
                || !type.isAssignableFrom(PBEKeySpec.class)) {
            throw new InvalidKeySpecException("Only a PBEKey of PBKDF2 can be given back, as a PBEKeySpec");
        }
        char[] password = derived.getPassword();
        byte[] bytes = derived.getEncoded();
        try {
            return new PBEKeySpec(password, derived.getSalt(), derived.getIterationCount(), bytes.length * Byte.SIZE);
        } finally {
            Arrays.fill(password, '\0');
            Secrets.wipe(bytes);
        }
    }

    @Override
    protected SecretKey engineTranslateKey(@Nullable SecretKey key) throws InvalidKeyException {
        if (key == null || !name.equalsIgnoreCase(key.getAlgorithm())) {
            throw new InvalidKeyException("A key of " + name + " is needed");
        }
        if (key instanceof DerivedKey) {
            return key;
        }
        try {
            PBEKeySpec spec = (PBEKeySpec) engineGetKeySpec(key, PBEKeySpec.class);
            try {
                return engineGenerateSecret(spec);
            } finally {
                spec.clearPassword();
            }
        } catch (InvalidKeySpecException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }
}
