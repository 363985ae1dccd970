package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.AlgorithmParameters;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import javax.crypto.AEADBadTagException;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import org.jspecify.annotations.Nullable;

/** AES-GCM and ChaCha20-Poly1305. Encryption streams; decryption holds all input back until it has the tag. */
final class AeadCipher extends CipherService {
    static final int TAG = 16;

    private static final int NONCE = 12;
    private static final int LONGEST_NONCE = 128;
    private static final int SHORTEST_TAG = 12;

    private final CipherContext context;
    private final boolean isGcm;
    private final Pending associated = new Pending();
    private byte @Nullable [] nonce;
    private @Nullable ShortAead shortMessages;
    private int tagLength = TAG;
    private Stage stage = Stage.SPENT;

    /** Those of the last encryption. */
    private byte[] usedKey = new byte[0];

    private byte[] usedNonce = new byte[0];

    /** Where the used key came from, if that cannot change. */
    private @Nullable Key usedSource;

    private enum Stage {
        ASSOCIATED_DATA,
        MESSAGE,
        SPENT
    }

    AeadCipher(List<Catalog.Cipher> variants, boolean isGcm) {
        context = new CipherContext(variants);
        this.isGcm = isGcm;
    }

    @Override
    Class<? extends AlgorithmParameterSpec> parameterType() {
        return isGcm ? GCMParameterSpec.class : IvParameterSpec.class;
    }

    @Override
    void init(boolean encrypts, Key key, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        byte[] newNonce = nonceOf(encrypts, parameters, random);
        int tagBits = parameters instanceof GCMParameterSpec gcm ? gcm.getTLen() : TAG * Byte.SIZE;
        if (tagBits % Byte.SIZE != 0 || tagBits < SHORTEST_TAG * Byte.SIZE || tagBits > TAG * Byte.SIZE) {
            throw new InvalidAlgorithmParameterException("A tag has 96, 104, 112, 120 or 128 bits, not " + tagBits);
        }
        synchronized (context.state) {
            byte[] bytes = context.bytesOf(key, isGcm ? "AES" : null);
            stage = Stage.SPENT;
            if (encrypts) {
                claim(key, bytes, newNonce);
            }
            context.setKey(key, bytes, encrypts);
            nonce = newNonce;
            tagLength = tagBits / Byte.SIZE;
            associated.clear();
            stage = Stage.ASSOCIATED_DATA;
        }
    }

    private byte[] nonceOf(boolean encrypts, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidAlgorithmParameterException {
        if (parameters == null) {
            if (!encrypts) {
                throw new InvalidAlgorithmParameterException("Decryption needs the nonce");
            }
            return randomNonce(random);
        }
        byte[] given =
                parameters instanceof GCMParameterSpec gcm ? gcm.getIV() : ((IvParameterSpec) parameters).getIV();
        // Only the JDK's own class is sure to have made a copy.
        if (parameters.getClass() != parameterType()) {
            given = given.clone();
        }
        if (isGcm ? given.length == 0 || given.length > LONGEST_NONCE : given.length != NONCE) {
            throw new InvalidAlgorithmParameterException("This cipher takes no nonce of " + given.length + " bytes");
        }
        return given;
    }

    private static byte[] randomNonce(SecureRandom random) {
        byte[] fresh = new byte[NONCE];
        random.nextBytes(fresh);
        return fresh;
    }

    // The JDK's two ciphers refuse with different exceptions, and its ChaCha20 also what it has just decrypted with.
    @SuppressWarnings("ReferenceEquality") // Comparing the bytes is what this saves.
    private void claim(Key source, byte[] key, byte[] newNonce)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        boolean isUsedKey = source == usedSource || Secrets.areEqual(key, usedKey);
        boolean hasEncrypted = isUsedKey && Arrays.equals(newNonce, usedNonce);
        if (hasEncrypted || (!isGcm && Arrays.equals(newNonce, nonce) && context.hasKey(key))) {
            context.discard(key);
            String problem = "Cannot encrypt again with the same key and nonce";
            if (isGcm) {
                throw new InvalidAlgorithmParameterException(problem);
            }
            throw new InvalidKeyException(problem);
        }
        if (!isUsedKey) {
            Secrets.wipe(usedKey);
            usedKey = key.clone();
        }
        usedSource = Secrets.isConstant(source) ? source : null;
        usedNonce = newNonce;
    }

    @Override
    protected void engineUpdateAAD(byte[] data, int offset, int length) {
        requireAssociatedData();
        associated.add(data, offset, length);
    }

    @Override
    protected void engineUpdateAAD(ByteBuffer data) {
        requireAssociatedData();
        associated.add(MemorySegment.ofBuffer(data));
        data.position(data.limit());
    }

    @Override
    int updateSize(int length) {
        return context.encrypts() ? length : 0;
    }

    @Override
    void update(MemorySegment in, MemorySegment out) {
        synchronized (context.state) {
            if (context.encrypts()) {
                context.state.keep();
                begin();
                context.crypt(in, out);
            } else {
                requireUnspent(stage);
                pending.add(in);
            }
            stage = Stage.MESSAGE;
        }
    }

    @Override
    protected int engineGetOutputSize(int length) {
        return context.encrypts() ? Math.addExact(length, tagLength) : Math.max(0, total(length) - tagLength);
    }

    @Override
    int finish(MemorySegment in, MemorySegment out) throws AEADBadTagException {
        synchronized (context.state) {
            try {
                return context.encrypts() ? seal(in, out) : open(in, out);
            } finally {
                context.state.endUse();
            }
        }
    }

    @Override
    int finishShort(byte[] in, int offset, int length, byte[] out, int at) throws AEADBadTagException {
        synchronized (context.state) {
            byte[] iv = nonce;
            boolean encrypts = context.encrypts();
            int content = encrypts ? length : length - tagLength;
            int size = encrypts ? length + tagLength : content;
            if (iv == null
                    || stage != Stage.ASSOCIATED_DATA
                    || !context.isReady(iv.length)
                    || !ShortAead.fits(iv.length, associated.size(), content)
                    || size > out.length - at) {
                return NOT_SHORT;
            }
            if (shortMessages == null) {
                shortMessages = new ShortAead(context.state);
            }
            try {
                if (encrypts) {
                    stage = Stage.SPENT;
                    shortMessages.seal(iv, associated, in, offset, content, tagLength, out, at);
                } else {
                    shortMessages.open(iv, associated, in, offset, content, tagLength, out, at);
                }
                return size;
            } finally {
                reset();
            }
        }
    }

    private int seal(MemorySegment in, MemorySegment out) {
        begin();
        context.crypt(in, out);
        context.makeTag(out.asSlice(in.byteSize(), tagLength));
        return (int) in.byteSize() + tagLength;
    }

    private int open(MemorySegment last, MemorySegment out) throws AEADBadTagException {
        requireUnspent(stage);
        MemorySegment in = whole(last);
        stage = Stage.ASSOCIATED_DATA;
        int length = (int) in.byteSize() - tagLength;
        if (length < 0) {
            throw new AEADBadTagException("The input is shorter than a tag");
        }
        start();
        context.crypt(in.asSlice(0, length), out);
        context.checkTag(in.asSlice(length));
        return length;
    }

    /** Leaves the nonce spent, unless the caller succeeds and says otherwise. */
    private void begin() {
        // Read once: a thread that shares the cipher may reset it without the lock, and C would get no context.
        Stage before = stage;
        requireUnspent(before);
        stage = Stage.SPENT;
        if (before == Stage.ASSOCIATED_DATA) {
            start();
        }
    }

    private void start() {
        context.start(Objects.requireNonNull(nonce));
        if (!associated.isEmpty()) {
            context.crypt(associated.view(), NULL);
        }
    }

    @Override
    boolean checksLast() {
        return !context.encrypts();
    }

    @Override
    void reset() {
        // Also after a failure before the nonce was used, or a second try would seal without the associated data.
        if (context.encrypts()) {
            stage = Stage.SPENT;
        }
        super.reset();
        associated.clear();
    }

    private void requireAssociatedData() {
        requireUnspent(stage);
        if (stage == Stage.MESSAGE) {
            throw new IllegalStateException("Associated data must come before the message");
        }
    }

    private static void requireUnspent(Stage stage) {
        if (stage == Stage.SPENT) {
            throw new IllegalStateException("Initialise the cipher with another nonce or key to encrypt again");
        }
    }

    @Override
    protected int engineGetBlockSize() {
        return isGcm ? BlockCipher.BLOCK : 0;
    }

    @Override
    protected byte @Nullable [] engineGetIV() {
        return nonce == null ? null : nonce.clone();
    }

    @Override
    protected AlgorithmParameters engineGetParameters() {
        byte[] shown = nonce == null ? randomNonce(new SecureRandom()) : nonce;
        return isGcm
                ? parameters("GCM", new GCMParameterSpec(tagLength * Byte.SIZE, shown))
                : parameters("ChaCha20-Poly1305", new IvParameterSpec(shown));
    }
}
