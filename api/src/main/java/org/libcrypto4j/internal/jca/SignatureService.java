package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.evp_h.EVP_DigestFinal_ex;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_free;
import static org.libcrypto4j.bindings.evp_h.EVP_MD_CTX_new;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestInit_ex2;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestSign;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestSignFinal;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestSignUpdate;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestUpdate;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestVerify;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestVerifyFinal;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestVerifyInit_ex;
import static org.libcrypto4j.bindings.jca_h.EVP_DigestVerifyUpdate;
import static org.libcrypto4j.bindings.jca_h.EVP_MD_CTX_FLAG_FINALISE;
import static org.libcrypto4j.bindings.jca_h.EVP_MD_CTX_set_flags;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_CTX_set_params;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_sign;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_sign_init;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_verify;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_verify_init;
import static org.libcrypto4j.bindings.x509_h.EVP_DigestSignInit_ex;
import static org.libcrypto4j.bindings.x509_h.EVP_MAX_MD_SIZE;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.AlgorithmParameters;
import java.security.AsymmetricKey;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.InvalidParameterException;
import java.security.PrivateKey;
import java.security.ProviderException;
import java.security.PublicKey;
import java.security.SignatureException;
import java.security.SignatureSpi;
import java.security.spec.AlgorithmParameterSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.evp_h;
import org.libcrypto4j.internal.Call;

/**
 * A {@code Signature}, by {@code EVP_DigestSign} and {@code EVP_DigestVerify}. A short message takes one visit to C,
 * and leaves nothing there. As it stands, this serves RSA with PKCS#1 padding and ML-DSA; other schemes extend it.
 */
class SignatureService extends SignatureSpi {
    /** What the scheme is given. */
    enum Input {
        /** A message, which can stream through a digest. */
        HASHED,
        /** A message, all at once. */
        WHOLE,
        /** A digest that the caller made. */
        RAW
    }

    private static final int SHORT = 16 * 1024;

    final Catalog catalog;
    private final List<KeyType> types;
    private final Input input;
    private final Absorber message;
    private @Nullable String digest;
    private Map<String, ?> settings = Map.of();
    private @Nullable NativeKey key;

    SignatureService(Catalog catalog, List<KeyType> types, Input input, @Nullable String digest) {
        this.catalog = catalog;
        this.types = types;
        this.input = input;
        this.digest = digest;
        message = new Absorber(input == Input.HASHED ? SHORT : Integer.MAX_VALUE, SignatureService::free) {
            @Override
            void start() {
                Failures.unlikely(call -> {
                    state.set(call.check(EVP_MD_CTX_new(), "start a signature"));
                    if (isInToken(key())) {
                        MemorySegment hash = catalog.digest(Objects.requireNonNull(SignatureService.this.digest))
                                .orElseThrow()
                                .pointer();
                        return call.check(EVP_DigestInit_ex2(state.pointer(), hash, NULL), "start a signature");
                    }
                    return begin(call, state.pointer(), key());
                });
            }

            @Override
            void feed(MemorySegment part) {
                Failures.unlikely(call -> {
                    MemorySegment data = Operations.needsCopy(part) ? Operations.copy(call, part) : part;
                    if (isInToken(key())) {
                        return call.check(EVP_DigestUpdate(state.pointer(), data, data.byteSize()), "hash the message");
                    }
                    return call.check(
                            key().isPrivate()
                                    ? EVP_DigestSignUpdate(state.pointer(), data, data.byteSize())
                                    : EVP_DigestVerifyUpdate(state.pointer(), data, data.byteSize()),
                            "hash the message");
                });
            }
        };
    }

    /** Lets a scheme refuse a key of the right type, or adapt to it. */
    void accept(NativeKey candidate, AsymmetricKey given) throws InvalidKeyException {}

    /** Throws if the scheme still lacks its parameters. */
    void requireReady() throws SignatureException {}

    /** From OpenSSL's form to the caller's. */
    byte[] encode(byte[] signature, NativeKey signer) {
        return signature;
    }

    /** From the caller's form to OpenSSL's; null for one that is simply not valid. */
    byte @Nullable [] decode(byte[] signature, NativeKey signer) throws SignatureException {
        if (signature.length != signer.size()) {
            throw new SignatureException(
                    "Bad signature length: got " + signature.length + " but was expecting " + signer.size());
        }
        return signature;
    }

    /** Sets the digest and the {@code OSSL_PARAM}s of the signatures to come. */
    final void configure(@Nullable String newDigest, Map<String, ?> newSettings) {
        digest = newDigest;
        settings = newSettings;
    }

    final boolean isInMessage() {
        return message.isStarted() || message.waiting().byteSize() > 0;
    }

    @Override
    protected final void engineInitVerify(PublicKey publicKey) throws InvalidKeyException {
        init(publicKey, false);
    }

    @Override
    protected final void engineInitSign(PrivateKey privateKey) throws InvalidKeyException {
        init(privateKey, true);
    }

    private void init(AsymmetricKey given, boolean signs) throws InvalidKeyException {
        NativeKey candidate = NativeKeys.of(given, catalog.library()).require(types, signs);
        accept(candidate, given);
        synchronized (message.state) {
            forget();
            key = candidate;
        }
    }

    @Override
    protected final void engineUpdate(byte value) throws SignatureException {
        engineUpdate(new byte[] {value}, 0, 1);
    }

    @Override
    protected final void engineUpdate(byte[] data, int offset, int length) throws SignatureException {
        requireReady();
        try {
            message.update(data, offset, length);
        } catch (ProviderException e) {
            throw new SignatureException(e.getMessage(), e);
        }
    }

    @Override
    protected final void engineUpdate(ByteBuffer data) {
        try {
            requireReady();
        } catch (SignatureException e) {
            throw new ProviderException(e.getMessage(), e);
        }
        message.update(data);
    }

    @Override
    protected final byte[] engineSign() throws SignatureException {
        requireReady();
        synchronized (message.state) {
            try {
                NativeKey signer = key();
                return encode(Call.get(call -> sign(call, signer)), signer);
            } catch (OpenSslException | ProviderException e) {
                throw new SignatureException(e.getMessage(), e);
            } finally {
                forget();
            }
        }
    }

    @Override
    protected final boolean engineVerify(byte @Nullable [] given) throws SignatureException {
        requireReady();
        synchronized (message.state) {
            try {
                if (given == null) {
                    throw new SignatureException("There is no signature");
                }
                NativeKey signer = key();
                byte[] signature = decode(given, signer);
                return signature != null && Call.get(call -> isValid(call, signer, call.bytes(signature)));
            } catch (OpenSslException | ProviderException e) {
                throw new SignatureException(e.getMessage(), e);
            } finally {
                forget();
            }
        }
    }

    /**
     * A long message for such a key is hashed outside the token. pkcs11-provider would keep a session for as long as it
     * streams, and if the message were abandoned, fail every later signature on that session.
     */
    private static boolean isInToken(NativeKey signer) {
        return signer.isPrivate() && !signer.isSoftware();
    }

    private byte[] signHash(Call call, NativeKey signer) throws OpenSslException {
        message.flush();
        MemorySegment hash = call.allocate(EVP_MAX_MD_SIZE());
        MemorySegment size = call.allocate(JAVA_INT);
        call.check(EVP_DigestFinal_ex(message.state.pointer(), hash, size), "hash the message");
        Map<String, Object> all = new HashMap<>(settings);
        all.put("digest", Objects.requireNonNull(digest));
        MemorySegment context = Operations.context(call, signer);
        call.check(EVP_PKEY_sign_init(context), "start a signature");
        call.check(
                EVP_PKEY_CTX_set_params(context, Operations.parameters(call, all)), "set the signature's parameters");
        return Operations.output(
                call,
                signer.size(),
                "sign",
                (out, length) -> EVP_PKEY_sign(context, out, length, hash, size.get(JAVA_INT, 0)));
    }

    private byte[] sign(Call call, NativeKey signer) throws OpenSslException {
        if (message.isStarted() && isInToken(signer)) {
            return signHash(call, signer);
        }
        MemorySegment context = context(call, signer);
        MemorySegment data = Operations.copy(call, message.waiting());
        return Operations.output(call, signer.size(), "sign", (out, length) -> {
            if (input == Input.RAW) {
                return EVP_PKEY_sign(context, out, length, data, data.byteSize());
            }
            return message.isStarted()
                    ? EVP_DigestSignFinal(context, out, length)
                    : EVP_DigestSign(context, out, length, data, data.byteSize());
        });
    }

    private boolean isValid(Call call, NativeKey signer, MemorySegment signature) throws OpenSslException {
        if (verify(call, signer, signature) == 1) {
            return true;
        }
        Failures.requireMemory(call.drainErrors(), "verify");
        return false;
    }

    private int verify(Call call, NativeKey signer, MemorySegment signature) throws OpenSslException {
        MemorySegment context = context(call, signer);
        MemorySegment data = Operations.copy(call, message.waiting());
        if (input == Input.RAW) {
            return EVP_PKEY_verify(context, signature, signature.byteSize(), data, data.byteSize());
        }
        return message.isStarted()
                ? EVP_DigestVerifyFinal(context, signature, signature.byteSize())
                : EVP_DigestVerify(context, signature, signature.byteSize(), data, data.byteSize());
    }

    /** An {@code EVP_PKEY_CTX} for raw input, and otherwise an {@code EVP_MD_CTX}, ready for the last step. */
    private MemorySegment context(Call call, NativeKey signer) throws OpenSslException {
        if (input == Input.RAW) {
            MemorySegment context = Operations.context(call, signer);
            call.check(
                    signer.isPrivate() ? EVP_PKEY_sign_init(context) : EVP_PKEY_verify_init(context),
                    "start a signature");
            return context;
        }
        if (message.isStarted()) {
            var _ = signer.use(call);
            message.flush();
            return message.state.pointer();
        }
        MemorySegment context = call.own(call.check(EVP_MD_CTX_new(), "start a signature"), evp_h::EVP_MD_CTX_free);
        return begin(call, context, signer);
    }

    private MemorySegment begin(Call call, MemorySegment context, NativeKey signer) throws OpenSslException {
        MemorySegment name = call.string(digest);
        MemorySegment library = catalog.library().segment();
        MemorySegment inner = call.pointerCell();
        call.check(
                signer.isPrivate()
                        ? EVP_DigestSignInit_ex(context, inner, name, library, NULL, signer.use(call), NULL)
                        : EVP_DigestVerifyInit_ex(context, inner, name, library, NULL, signer.use(call), NULL),
                "start a signature");
        if (!settings.isEmpty()) {
            call.check(
                    EVP_PKEY_CTX_set_params(inner.get(ADDRESS, 0), Operations.parameters(call, settings)),
                    "set the signature's parameters");
        }
        // Or OpenSSL would finish a copy of the context, which is slower, and which a token may be unable to make.
        EVP_MD_CTX_set_flags(context, EVP_MD_CTX_FLAG_FINALISE());
        return context;
    }

    private void forget() {
        message.reset();
        message.state.free();
    }

    private NativeKey key() {
        if (key == null) {
            throw new IllegalStateException("The signature has no key");
        }
        return key;
    }

    private static void free(MemorySegment context) {
        Call.run(_ -> EVP_MD_CTX_free(context));
    }

    @Override
    protected void engineSetParameter(@Nullable AlgorithmParameterSpec parameters)
            throws InvalidAlgorithmParameterException {
        if (parameters != null) {
            throw new InvalidAlgorithmParameterException("This signature takes no parameters");
        }
    }

    @Override
    protected @Nullable AlgorithmParameters engineGetParameters() {
        return null;
    }

    @Override
    @Deprecated
    protected final void engineSetParameter(String name, Object value) {
        throw new InvalidParameterException("There is no parameter " + name);
    }

    @Override
    @Deprecated
    protected final Object engineGetParameter(String name) {
        throw new InvalidParameterException("There is no parameter " + name);
    }
}
