package org.libcrypto4j.internal.jca;

import java.lang.foreign.MemorySegment;
import java.security.AlgorithmParameters;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.ProviderException;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.spec.IvParameterSpec;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.MappedFiles;

/** AES key wrap: RFC 3394, and with padding RFC 5649. */
final class KeyWrapCipher extends CipherService {
    private static final int HALF_BLOCK = 8;
    private static final byte[] PLAIN_IV = HexFormat.of().parseHex("a6a6a6a6a6a6a6a6");
    private static final byte[] PADDED_IV = HexFormat.of().parseHex("a65959a6");

    private final CipherContext context;
    private final boolean padded;
    private byte[] iv;

    KeyWrapCipher(List<Catalog.Cipher> variants, boolean padded) {
        context = new CipherContext(variants);
        this.padded = padded;
        iv = padded ? PADDED_IV : PLAIN_IV;
    }

    @Override
    Class<? extends AlgorithmParameterSpec> parameterType() {
        return IvParameterSpec.class;
    }

    @Override
    void init(boolean encrypts, Key key, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        byte[] usual = padded ? PADDED_IV : PLAIN_IV;
        byte[] newIv = parameters instanceof IvParameterSpec given ? given.getIV() : usual;
        if (newIv.length != usual.length) {
            throw new InvalidAlgorithmParameterException("This key wrap takes an IV of " + usual.length + " bytes");
        }
        if (padded && !Arrays.equals(newIv, usual)) {
            throw new InvalidAlgorithmParameterException("Key wrap with padding takes only its standard IV");
        }
        synchronized (context.state) {
            context.setKey(key, context.bytesOf(key, "AES"), encrypts);
            iv = newIv;
        }
    }

    @Override
    protected int engineGetOutputSize(int length) {
        int total = total(length);
        if (!context.encrypts()) {
            return Math.max(0, total - HALF_BLOCK);
        }
        return Math.addExact(total, HALF_BLOCK + (padded ? Math.floorMod(-total, HALF_BLOCK) : 0));
    }

    @Override
    int finish(MemorySegment last, MemorySegment out) throws IllegalBlockSizeException {
        synchronized (context.state) {
            MemorySegment in = whole(last);
            requireLength((int) in.byteSize());
            // When unwrapping fails, OpenSSL wipes as much as it was given, which is more than the output.
            byte[] result = new byte[(int) in.byteSize() + 2 * HALF_BLOCK];
            try {
                context.start(iv);
                int written = crypt(in, result);
                MappedFiles.copy(MemorySegment.ofArray(result), out, written);
                return written;
            } finally {
                Secrets.wipe(result);
                context.state.free();
            }
        }
    }

    // The JDK's key wrap reports a wrong key with this exception.
    private int crypt(MemorySegment in, byte[] result) throws IllegalBlockSizeException {
        try {
            int written = context.cryptWhole(in, MemorySegment.ofArray(result));
            if (written <= 0) {
                throw new ProviderException("Key wrap gave no output");
            }
            return written;
        } catch (ProviderException e) {
            if (context.encrypts()) {
                throw e;
            }
            throw Failures.as(_ -> new IllegalBlockSizeException("Integrity check failed"), e);
        }
    }

    private void requireLength(int length) throws IllegalBlockSizeException {
        int unit = padded && context.encrypts() ? 1 : HALF_BLOCK;
        int least = (padded ? unit : 2 * HALF_BLOCK) + (context.encrypts() ? 0 : HALF_BLOCK);
        if (length < least || length % unit != 0) {
            throw new IllegalBlockSizeException(
                    "The input must have at least " + least + " bytes, and a multiple of " + unit);
        }
    }

    @Override
    boolean checksLast() {
        return false;
    }

    @Override
    protected int engineGetBlockSize() {
        return HALF_BLOCK;
    }

    @Override
    protected byte[] engineGetIV() {
        return iv.clone();
    }

    @Override
    protected AlgorithmParameters engineGetParameters() {
        return parameters("AES", new IvParameterSpec(iv));
    }
}
