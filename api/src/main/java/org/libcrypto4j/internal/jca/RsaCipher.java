package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_CTX_set_params;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_decrypt;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_decrypt_init_ex;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_encrypt;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_encrypt_init_ex;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_sign;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_sign_init;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_verify_recover;
import static org.libcrypto4j.bindings.jca_h.EVP_PKEY_verify_recover_init;

import java.lang.foreign.MemorySegment;
import java.security.AlgorithmParameters;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.BadPaddingException;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.NoSuchPaddingException;
import javax.crypto.spec.OAEPParameterSpec;
import javax.crypto.spec.PSource;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.MappedFiles;

/** RSA with OAEP or PKCS#1 padding. As in the JDK, the latter also encrypts with a private key, which is to sign. */
final class RsaCipher extends CipherService {
    private static final int PKCS1_OVERHEAD = 11;
    private static final Pattern OAEP = Pattern.compile("OAEP(?:With(.+)AndMGF1)?Padding", Pattern.CASE_INSENSITIVE);

    private final Catalog catalog;

    /** Null for PKCS#1 padding. */
    private @Nullable String defaultDigest;

    private @Nullable Setup setup;

    private record Setup(
            NativeKey key, boolean encrypts, @Nullable OAEPParameterSpec oaep, Map<String, ?> settings, int limit) {}

    RsaCipher(Catalog catalog) {
        this.catalog = catalog;
    }

    @Override
    protected void engineSetMode(String mode) throws NoSuchAlgorithmException {
        if (!mode.equalsIgnoreCase("ECB")) {
            super.engineSetMode(mode);
        }
    }

    @Override
    protected void engineSetPadding(String padding) throws NoSuchPaddingException {
        Matcher oaep = OAEP.matcher(padding);
        defaultDigest = oaep.matches() ? Objects.requireNonNullElse(oaep.group(1), "SHA-1") : null;
        if (defaultDigest == null
                ? !padding.equalsIgnoreCase("PKCS1Padding")
                : catalog.digest(defaultDigest).isEmpty()) {
            super.engineSetPadding(padding);
        }
    }

    @Override
    Class<? extends AlgorithmParameterSpec> parameterType() {
        return OAEPParameterSpec.class;
    }

    @Override
    void init(boolean encrypts, Key given, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        NativeKey key = NativeKeys.of(given, catalog.library()).require(List.of(KeyType.RSA));
        if (defaultDigest == null) {
            if (parameters != null) {
                throw new InvalidAlgorithmParameterException("PKCS#1 padding takes no parameters");
            }
            // From 3.2 OpenSSL would answer bad padding with random bytes, where the JDK's callers expect an exception.
            Map<String, ?> settings = Map.of("pad-mode", "pkcs1", "implicit-rejection", 0);
            setup = new Setup(key, encrypts, null, settings, key.size() - (encrypts ? PKCS1_OVERHEAD : 0));
        } else if (encrypts == key.isPrivate()) {
            throw new InvalidKeyException("OAEP encrypts with a public key and decrypts with a private one");
        } else {
            // Whatever digest the name gives, the JDK masks with SHA-1; OpenSSL would use the same for both.
            setup = oaep(
                    key,
                    encrypts,
                    parameters instanceof OAEPParameterSpec spec
                            ? spec
                            : new OAEPParameterSpec(
                                    defaultDigest, "MGF1", MGF1ParameterSpec.SHA1, PSource.PSpecified.DEFAULT));
        }
    }

    private Setup oaep(NativeKey key, boolean encrypts, OAEPParameterSpec spec)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        Catalog.Digest digest = catalog.requireDigest(spec.getDigestAlgorithm());
        Catalog.Digest mask = catalog.requireMaskDigest(spec.getMGFAlgorithm(), spec.getMGFParameters());
        if (!(spec.getPSource() instanceof PSource.PSpecified label)) {
            throw new InvalidAlgorithmParameterException("The label must be a PSource.PSpecified");
        }
        int capacity = key.size() - 2 - 2 * digest.size();
        if (capacity <= 0) {
            throw new InvalidKeyException("The key is too short for OAEP with " + spec.getDigestAlgorithm());
        }
        Map<String, Object> settings = new HashMap<>(
                Map.of("pad-mode", "oaep", "digest", digest.nativeName(), "mgf1-digest", mask.nativeName()));
        if (label.getValue().length > 0) {
            settings.put("oaep-label", label.getValue());
        }
        return new Setup(key, encrypts, spec, settings, encrypts ? capacity : key.size());
    }

    @Override
    void update(MemorySegment in, MemorySegment out) {
        // One byte too many is enough to fail at the end.
        pending.add(in.asSlice(0, Math.min(in.byteSize(), setup().limit + 1L - pending.size())));
    }

    @Override
    int finish(MemorySegment in, MemorySegment out) throws IllegalBlockSizeException, BadPaddingException {
        Setup current = setup();
        if (pending.size() + in.byteSize() > current.limit) {
            throw new IllegalBlockSizeException("Data must not be longer than " + current.limit + " bytes");
        }
        try {
            byte[] result = Call.get(call -> run(call, current, Operations.copy(call, whole(in))));
            MappedFiles.copy(MemorySegment.ofArray(result), out, result.length);
            Secrets.wipe(result);
            return result.length;
        } catch (OpenSslException e) {
            if (current.encrypts) {
                throw Failures.unchecked(e);
            }
            Failures.requireMemory(e.errors(), "decrypt with RSA");
            // OpenSSL's reasons would tell one fault in the padding from another. A token has faults of its own.
            String problem = "Padding error in decryption";
            throw current.key.isSoftware()
                    ? new BadPaddingException(problem)
                    : Failures.as(_ -> new BadPaddingException(problem), e);
        }
    }

    private static byte[] run(Call call, Setup setup, MemorySegment in) throws OpenSslException {
        boolean isPrivate = setup.key.isPrivate();
        MemorySegment context;
        try {
            context = Operations.context(call, setup.key);
            call.check(start(context, setup.encrypts, isPrivate), "use the key with RSA");
            call.check(
                    EVP_PKEY_CTX_set_params(context, Operations.parameters(call, setup.settings)), "set the padding");
        } catch (OpenSslException e) {
            throw Failures.unchecked(e);
        }
        long size = in.byteSize();
        return Operations.output(call, setup.key.size(), "encrypt with RSA", (out, length) -> {
            if (setup.encrypts) {
                return isPrivate
                        ? EVP_PKEY_sign(context, out, length, in, size)
                        : EVP_PKEY_encrypt(context, out, length, in, size);
            }
            return isPrivate
                    ? EVP_PKEY_decrypt(context, out, length, in, size)
                    : EVP_PKEY_verify_recover(context, out, length, in, size);
        });
    }

    private static int start(MemorySegment context, boolean encrypts, boolean isPrivate) {
        if (encrypts) {
            return isPrivate ? EVP_PKEY_sign_init(context) : EVP_PKEY_encrypt_init_ex(context, NULL);
        }
        return isPrivate ? EVP_PKEY_decrypt_init_ex(context, NULL) : EVP_PKEY_verify_recover_init(context);
    }

    @Override
    protected byte[] engineWrap(Key key) throws InvalidKeyException {
        try {
            return super.engineWrap(key);
        } catch (IllegalBlockSizeException e) {
            throw new InvalidKeyException("The key is too long to wrap", e);
        }
    }

    private Setup setup() {
        if (setup == null) {
            throw new IllegalStateException("The cipher has no key");
        }
        return setup;
    }

    @Override
    boolean checksLast() {
        return false;
    }

    @Override
    protected int engineGetOutputSize(int length) {
        return setup().key.size();
    }

    @Override
    protected int engineGetKeySize(Key key) throws InvalidKeyException {
        return NativeKeys.of(key, catalog.library()).bits();
    }

    @Override
    protected int engineGetBlockSize() {
        return 0;
    }

    @Override
    protected byte @Nullable [] engineGetIV() {
        return null;
    }

    @Override
    protected @Nullable AlgorithmParameters engineGetParameters() {
        return setup == null || setup.oaep == null ? null : parameters("OAEP", setup.oaep);
    }
}
