package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_decapsulate;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_decapsulate_init;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_encapsulate;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_encapsulate_init;

import java.lang.foreign.MemorySegment;
import java.security.AsymmetricKey;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.util.List;
import java.util.Objects;
import javax.crypto.DecapsulateException;
import javax.crypto.KEM;
import javax.crypto.KEMSpi;
import javax.crypto.SecretKey;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/** ML-KEM, by {@code EVP_PKEY_encapsulate} and {@code EVP_PKEY_decapsulate}. */
record KemService(LibraryContext library, List<KeyType> types) implements KEMSpi {
    private static final int SECRET_SIZE = 32;

    @Override
    public EncapsulatorSpi engineNewEncapsulator(
            PublicKey key, @Nullable AlgorithmParameterSpec parameters, @Nullable SecureRandom random)
            throws InvalidAlgorithmParameterException, InvalidKeyException {
        return party(key, false, parameters);
    }

    @Override
    public DecapsulatorSpi engineNewDecapsulator(PrivateKey key, @Nullable AlgorithmParameterSpec parameters)
            throws InvalidAlgorithmParameterException, InvalidKeyException {
        return party(key, true, parameters);
    }

    private Party party(AsymmetricKey key, boolean isPrivate, @Nullable AlgorithmParameterSpec parameters)
            throws InvalidAlgorithmParameterException, InvalidKeyException {
        if (parameters != null) {
            throw new InvalidAlgorithmParameterException("ML-KEM takes no parameters");
        }
        return new Party(NativeKeys.of(key, library).require(types, isPrivate));
    }

    private record Party(NativeKey key) implements EncapsulatorSpi, DecapsulatorSpi {
        @Override
        public KEM.Encapsulated engineEncapsulate(int from, int to, String algorithm) {
            Objects.checkFromToIndex(from, to, SECRET_SIZE);
            Objects.requireNonNull(algorithm);
            return Failures.unlikely(call -> {
                MemorySegment context = Operations.context(call, key);
                call.check(EVP_PKEY_encapsulate_init(context, NULL), "encapsulate");
                MemorySegment secret = call.secret(SECRET_SIZE);
                MemorySegment secretLength = call.allocateFrom(JAVA_LONG, SECRET_SIZE);
                byte[] message = Operations.output(
                        call,
                        key.size(),
                        "encapsulate",
                        (out, length) -> EVP_PKEY_encapsulate(context, out, length, secret, secretLength));
                return new KEM.Encapsulated(
                        Secrets.toKey(secret.toArray(JAVA_BYTE), from, to, algorithm), message, null);
            });
        }

        @Override
        public SecretKey engineDecapsulate(byte[] message, int from, int to, String algorithm)
                throws DecapsulateException {
            Objects.checkFromToIndex(from, to, SECRET_SIZE);
            Objects.requireNonNull(algorithm);
            if (message.length != key.size()) {
                throw new DecapsulateException("An encapsulation has " + key.size() + " bytes, not " + message.length);
            }
            try {
                byte[] secret = Call.get(call -> {
                    MemorySegment context = Operations.context(call, key);
                    call.check(EVP_PKEY_decapsulate_init(context, NULL), "decapsulate");
                    return Operations.output(
                            call,
                            SECRET_SIZE,
                            "decapsulate",
                            (out, length) ->
                                    EVP_PKEY_decapsulate(context, out, length, call.bytes(message), message.length));
                });
                return Secrets.toKey(secret, from, to, algorithm);
            } catch (OpenSslException e) {
                throw new DecapsulateException(e.getMessage(), e);
            }
        }

        @Override
        public int engineSecretSize() {
            return SECRET_SIZE;
        }

        @Override
        public int engineEncapsulationSize() {
            return key.size();
        }
    }
}
