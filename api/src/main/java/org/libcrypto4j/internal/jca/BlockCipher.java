package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.security.AlgorithmParameters;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.List;
import javax.crypto.BadPaddingException;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.spec.IvParameterSpec;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.MappedFiles;

/**
 * AES in ECB, CBC and CTR. Partial blocks and padding stay in Java, so that C always writes exactly as much as it
 * reads, and sizes are known before anything has changed.
 */
final class BlockCipher extends CipherService {
    static final int BLOCK = 16;

    enum Mode {
        ECB,
        CBC,
        CTR
    }

    private final CipherContext context;
    private final Mode mode;
    private final boolean padded;
    private byte[] iv = new byte[0];
    private boolean started;

    /** The IV from which the rest of the message can be done. Only decryption with padding moves it on. */
    private byte[] chain = iv;

    BlockCipher(List<Catalog.Cipher> variants, Mode mode, boolean padded) {
        context = new CipherContext(variants);
        this.mode = mode;
        this.padded = padded;
    }

    @Override
    Class<? extends AlgorithmParameterSpec> parameterType() {
        return IvParameterSpec.class;
    }

    @Override
    void init(boolean encrypts, Key key, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        byte[] newIv = new byte[mode == Mode.ECB ? 0 : BLOCK];
        if (parameters instanceof IvParameterSpec given) {
            if (mode == Mode.ECB || given.getIV().length != BLOCK) {
                throw new InvalidAlgorithmParameterException(mode + " takes an IV of " + newIv.length + " bytes");
            }
            System.arraycopy(given.getIV(), 0, newIv, 0, BLOCK);
        } else if (mode != Mode.ECB) {
            if (!encrypts) {
                throw new InvalidAlgorithmParameterException("Decryption needs the IV");
            }
            random.nextBytes(newIv);
        }
        synchronized (context.state) {
            context.setKey(key, context.bytesOf(key, "AES"), encrypts);
            iv = newIv;
            reset();
        }
    }

    @Override
    int updateSize(int length) {
        int total = total(length);
        if (mode == Mode.CTR) {
            return total;
        }
        // As the JDK does, this keeps a whole block back for the padding, and any part of one after it.
        int ready = checksLast() ? Math.max(0, total - BLOCK) : total;
        return ready - ready % BLOCK;
    }

    @Override
    void update(MemorySegment in, MemorySegment out) {
        synchronized (context.state) {
            int size = updateSize((int) in.byteSize());
            if (size > 0) {
                context.state.keep();
            }
            MemorySegment rest = crypt(in, out.asSlice(0, size));
            pending.add(rest);
        }
    }

    @Override
    protected int engineGetOutputSize(int length) {
        int total = total(length);
        return padded && context.encrypts() ? Math.addExact(total - total % BLOCK, BLOCK) : total;
    }

    @Override
    int finish(MemorySegment in, MemorySegment out) throws IllegalBlockSizeException, BadPaddingException {
        synchronized (context.state) {
            int total = total((int) in.byteSize());
            boolean pads = padded && context.encrypts();
            if (!pads && mode != Mode.CTR && total % BLOCK != 0) {
                throw new IllegalBlockSizeException("The length of the input is not a multiple of " + BLOCK);
            }
            try {
                if (checksLast()) {
                    return decryptPadded(in, out.asSlice(0, total));
                }
                int whole = pads ? total - total % BLOCK : total;
                MemorySegment rest = crypt(in, out.asSlice(0, whole));
                return pads ? whole + encryptLast(rest, out.asSlice(whole, BLOCK)) : whole;
            } finally {
                started = false;
                context.state.endUse();
            }
        }
    }

    /** Fills {@code out} from what is pending and then from {@code in}, and returns the rest of {@code in}. */
    private MemorySegment crypt(MemorySegment in, MemorySegment out) {
        long size = out.byteSize();
        long ahead = Math.min(size, Math.ceilDiv((long) pending.size(), BLOCK) * BLOCK);
        long borrowed = Math.max(0, ahead - pending.size());
        if (ahead > 0) {
            pending.add(in.asSlice(0, borrowed));
            run(pending.view().asSlice(0, ahead), out);
            byte[] left = pending.view().asSlice(ahead).toArray(JAVA_BYTE);
            pending.clear();
            pending.add(left, 0, left.length);
        }
        run(in.asSlice(borrowed, size - ahead), out.asSlice(ahead));
        return in.asSlice(borrowed + size - ahead);
    }

    private void run(MemorySegment in, MemorySegment out) {
        if (in.byteSize() == 0) {
            return;
        }
        if (!started) {
            context.start(chain);
            if (mode != Mode.CTR) {
                context.disablePadding();
            }
            started = true;
        }
        if (mode == Mode.CBC && checksLast()) {
            chain = in.asSlice(in.byteSize() - BLOCK).toArray(JAVA_BYTE);
        }
        context.crypt(in, out);
    }

    private int encryptLast(MemorySegment rest, MemorySegment out) {
        pending.add(rest);
        byte[] padding = new byte[BLOCK - pending.size()];
        Arrays.fill(padding, (byte) padding.length);
        pending.add(padding, 0, padding.length);
        run(pending.view().asSlice(0, BLOCK), out);
        return BLOCK;
    }

    /** Leaves what is pending and the chain as they were, for another try with a longer buffer. */
    private int decryptPadded(MemorySegment in, MemorySegment out) throws BadPaddingException {
        int total = (int) out.byteSize();
        if (total == 0) {
            return 0;
        }
        byte[] before = chain;
        MappedFiles.copy(in, out.copyFrom(pending.view()).asSlice(pending.size()), in.byteSize());
        run(out, out);
        chain = before;
        // Without a branch on any one byte.
        int count = Byte.toUnsignedInt(out.get(JAVA_BYTE, total - 1L));
        int wrong = ((count - 1) | (BLOCK - count)) >> 31;
        for (int i = 0; i < BLOCK; i++) {
            wrong |= ((i - count) >> 31) & (Byte.toUnsignedInt(out.get(JAVA_BYTE, total - 1L - i)) ^ count);
        }
        if (wrong != 0) {
            throw new BadPaddingException("The padding is wrong: so is the key, or the input is damaged");
        }
        return total - count;
    }

    @Override
    boolean checksLast() {
        return padded && !context.encrypts();
    }

    @Override
    int slack() {
        return checksLast() ? BLOCK : 0;
    }

    @Override
    void reset() {
        super.reset();
        started = false;
        chain = iv;
    }

    @Override
    protected int engineGetBlockSize() {
        return BLOCK;
    }

    @Override
    protected byte @Nullable [] engineGetIV() {
        return iv.length == 0 ? null : iv.clone();
    }

    @Override
    protected @Nullable AlgorithmParameters engineGetParameters() {
        if (mode == Mode.ECB) {
            return null;
        }
        byte[] shown = iv;
        if (shown.length == 0) {
            shown = new byte[BLOCK];
            new SecureRandom().nextBytes(shown);
        }
        return parameters("AES", new IvParameterSpec(shown));
    }
}
