package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_derive;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_derive_init;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_derive_set_peer;

import java.lang.foreign.MemorySegment;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.util.List;
import javax.crypto.KeyAgreementSpi;
import javax.crypto.SecretKey;
import javax.crypto.ShortBufferException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/** A {@code KeyAgreement}, by {@code EVP_PKEY_derive}. */
final class AgreementService extends KeyAgreementSpi {
    private final LibraryContext library;
    private final List<KeyType> types;
    private @Nullable NativeKey own;

    /** Used under the lock, or a thread that shares this object could be given it wiped: a secret that anyone knows. */
    private byte @Nullable [] secret;

    AgreementService(LibraryContext library, List<KeyType> types) {
        this.library = library;
        this.types = types;
    }

    @Override
    protected synchronized void engineInit(Key key, SecureRandom random) throws InvalidKeyException {
        own = null;
        if (secret != null) {
            Secrets.wipe(secret);
            secret = null;
        }
        own = NativeKeys.of(key, library).require(types, true);
    }

    @Override
    protected void engineInit(Key key, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        if (parameters != null) {
            KeyType named = KeyType.named(parameters, types)
                    .orElseThrow(() -> new InvalidAlgorithmParameterException("These parameters are not supported"));
            NativeKeys.of(key, library).require(List.of(named));
        }
        engineInit(key, random);
    }

    @Override
    protected synchronized @Nullable Key engineDoPhase(Key key, boolean isLast) throws InvalidKeyException {
        NativeKey ours = own;
        if (ours == null || secret != null || !isLast) {
            throw new IllegalStateException("An agreement has one phase, after init, and it is the last");
        }
        NativeKey peer = NativeKeys.of(key, library).require(types, false);
        String action = "agree on a secret";
        try {
            secret = Call.get(call -> {
                MemorySegment context = Operations.context(call, ours);
                call.check(EVP_PKEY_derive_init(context), action);
                call.check(EVP_PKEY_derive_set_peer(context, peer.use(call)), action);
                // A token takes the size of the buffer for the size that is wanted.
                MemorySegment size = call.allocate(JAVA_LONG);
                call.check(EVP_PKEY_derive(context, NULL, size), action);
                return Operations.output(
                        call,
                        (int) size.get(JAVA_LONG, 0),
                        action,
                        (out, length) -> EVP_PKEY_derive(context, out, length));
            });
        } catch (OpenSslException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
        return null;
    }

    @Override
    protected synchronized byte[] engineGenerateSecret() {
        byte[] result = secret();
        secret = null;
        return result;
    }

    @Override
    protected synchronized int engineGenerateSecret(byte[] output, int offset) throws ShortBufferException {
        byte[] result = secret();
        Failures.requireRoom((long) output.length - offset, result.length);
        System.arraycopy(result, 0, output, offset, result.length);
        Secrets.wipe(engineGenerateSecret());
        return result.length;
    }

    @Override
    protected SecretKey engineGenerateSecret(@Nullable String algorithm) throws NoSuchAlgorithmException {
        if (algorithm == null
                || !(algorithm.equalsIgnoreCase("Generic") || algorithm.equalsIgnoreCase("TlsPremasterSecret"))) {
            throw new NoSuchAlgorithmException("A shared secret is no key for " + algorithm + ": derive one from it");
        }
        byte[] result = engineGenerateSecret();
        return Secrets.toKey(result, 0, result.length, algorithm);
    }

    private byte[] secret() {
        if (secret == null) {
            throw new IllegalStateException("There is no secret before doPhase");
        }
        return secret;
    }
}
