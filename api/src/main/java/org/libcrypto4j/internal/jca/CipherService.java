package org.libcrypto4j.internal.jca;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.NoSuchAlgorithmException;
import java.security.ProviderException;
import java.security.SecureRandom;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.InvalidParameterSpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.Arrays;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.CipherSpi;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.NoSuchPaddingException;
import javax.crypto.ShortBufferException;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.MappedFiles;

/** The many overloads of {@code Cipher}, brought down to {@link #update} and {@link #finish} on segments. */
abstract class CipherService extends CipherSpi {
    static final int NOT_SHORT = -1;

    private static final byte[] NOTHING = new byte[0];

    /** Input that has given no output yet. */
    final Pending pending = new Pending();

    /** Null {@code parameters} ask for the defaults. */
    abstract void init(boolean encrypts, Key key, @Nullable AlgorithmParameterSpec parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException;

    abstract Class<? extends AlgorithmParameterSpec> parameterType();

    /** Exactly what an update of this length gives. By default all input waits for the end. */
    int updateSize(int length) {
        return 0;
    }

    /** {@code out} has the {@link #updateSize}, and is apart from {@code in} or exactly on it. */
    void update(MemorySegment in, MemorySegment out) {
        pending.add(in);
    }

    /** Returns the length of the result. {@code out} has the {@link #engineGetOutputSize}. */
    abstract int finish(MemorySegment in, MemorySegment out) throws IllegalBlockSizeException, BadPaddingException;

    /** A quicker {@link #finish} and {@link #reset}, or {@link #NOT_SHORT} with nothing done. The arrays may overlap. */
    int finishShort(byte[] in, int offset, int length, byte[] out, int at) throws BadPaddingException {
        return NOT_SHORT;
    }

    /** Whether {@link #finish} may fail after writing, so that it must not write where the caller can see. */
    abstract boolean checksLast();

    /** How much shorter than its bound the caller's buffer may be. If any, {@link #finish} must be repeatable. */
    int slack() {
        return 0;
    }

    /** Goes back to the state after {@link #init}. */
    void reset() {
        pending.clear();
    }

    /** The JDK's own holder of parameters. */
    static AlgorithmParameters parameters(String algorithm, AlgorithmParameterSpec spec) {
        try {
            AlgorithmParameters parameters = AlgorithmParameters.getInstance(algorithm);
            parameters.init(spec);
            return parameters;
        } catch (GeneralSecurityException e) {
            throw new ProviderException("No installed provider holds the parameters of " + algorithm, e);
        }
    }

    /** What is pending and then {@code length} more. */
    final int total(int length) {
        return Math.addExact(pending.size(), length);
    }

    /**
     * What is pending and then {@code last}. A message that comes in one call stays where it is: a thread that shares
     * the cipher may wipe what is pending, and a key of zeros would be wrapped.
     */
    final MemorySegment whole(MemorySegment last) {
        if (pending.isEmpty()) {
            return last;
        }
        pending.add(last);
        return pending.view();
    }

    // The table names whole transformations. For another, the JDK goes on to the next provider.
    @Override
    protected void engineSetMode(String mode) throws NoSuchAlgorithmException {
        throw new NoSuchAlgorithmException("There is no such transformation with the mode " + mode);
    }

    @Override
    protected void engineSetPadding(String padding) throws NoSuchPaddingException {
        throw new NoSuchPaddingException("There is no such transformation with the padding " + padding);
    }

    @Override
    protected int engineGetKeySize(Key key) throws InvalidKeyException {
        byte[] bytes = Secrets.of(key);
        Secrets.wipe(bytes);
        return Math.multiplyExact(bytes.length, Byte.SIZE);
    }

    @Override
    protected final void engineInit(int mode, Key key, SecureRandom random) throws InvalidKeyException {
        try {
            engineInit(mode, key, (AlgorithmParameterSpec) null, random);
        } catch (InvalidAlgorithmParameterException e) {
            throw new InvalidKeyException(e.getMessage(), e);
        }
    }

    @Override
    protected final void engineInit(int mode, Key key, @Nullable AlgorithmParameters parameters, SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        try {
            engineInit(mode, key, parameters == null ? null : parameters.getParameterSpec(parameterType()), random);
        } catch (InvalidParameterSpecException e) {
            throw new InvalidAlgorithmParameterException(e.getMessage(), e);
        }
    }

    @Override
    protected final void engineInit(
            int mode, Key key, @Nullable AlgorithmParameterSpec parameters, @Nullable SecureRandom random)
            throws InvalidKeyException, InvalidAlgorithmParameterException {
        if (parameters != null && !parameterType().isInstance(parameters)) {
            throw new InvalidAlgorithmParameterException(
                    "The parameters must be of the type " + parameterType().getSimpleName());
        }
        pending.clear();
        boolean encrypts = mode == Cipher.ENCRYPT_MODE || mode == Cipher.WRAP_MODE;
        init(encrypts, key, parameters, random == null ? new SecureRandom() : random);
    }

    @Override
    protected final byte[] engineUpdate(byte[] input, int offset, int length) {
        byte[] output = new byte[updateSize(length)];
        update(slice(input, offset, length), MemorySegment.ofArray(output));
        return output;
    }

    @Override
    protected final int engineUpdate(byte[] input, int offset, int length, byte[] output, int outputOffset)
            throws ShortBufferException {
        return updateInto(slice(input, offset, length), rest(output, outputOffset));
    }

    @Override
    protected final int engineUpdate(ByteBuffer input, ByteBuffer output) throws ShortBufferException {
        return advance(input, output, updateInto(MemorySegment.ofBuffer(input), MemorySegment.ofBuffer(output)));
    }

    @Override
    protected final byte[] engineDoFinal(byte @Nullable [] input, int offset, int length)
            throws IllegalBlockSizeException, BadPaddingException {
        byte[] output = new byte[engineGetOutputSize(length)];
        boolean isWhole = false;
        try {
            int written = input == null ? NOT_SHORT : finishShort(input, offset, length, output, 0);
            if (written == NOT_SHORT) {
                written = finish(slice(input, offset, length), MemorySegment.ofArray(output));
            }
            isWhole = written == output.length;
            return isWhole ? output : Arrays.copyOf(output, written);
        } finally {
            if (!isWhole) {
                Secrets.wipe(output);
            }
            reset();
        }
    }

    @Override
    protected final int engineDoFinal(byte @Nullable [] input, int offset, int length, byte[] output, int outputOffset)
            throws ShortBufferException, IllegalBlockSizeException, BadPaddingException {
        int written =
                input == null || output == null ? NOT_SHORT : finishShort(input, offset, length, output, outputOffset);
        return written != NOT_SHORT ? written : finishInto(slice(input, offset, length), rest(output, outputOffset));
    }

    @Override
    protected final int engineDoFinal(ByteBuffer input, ByteBuffer output)
            throws ShortBufferException, IllegalBlockSizeException, BadPaddingException {
        return advance(input, output, finishInto(MemorySegment.ofBuffer(input), MemorySegment.ofBuffer(output)));
    }

    @Override
    protected byte[] engineWrap(Key key) throws IllegalBlockSizeException, InvalidKeyException {
        byte[] encoded = key.getEncoded();
        if (encoded == null || encoded.length == 0) {
            throw new InvalidKeyException("The key to wrap cannot be exported from its provider");
        }
        try {
            return engineDoFinal(encoded, 0, encoded.length);
        } catch (BadPaddingException e) {
            throw new InvalidKeyException("Cannot wrap the key", e);
        } finally {
            Secrets.wipe(encoded);
        }
    }

    @Override
    protected final Key engineUnwrap(byte[] wrapped, String algorithm, int type)
            throws InvalidKeyException, NoSuchAlgorithmException {
        byte[] encoded = NOTHING;
        try {
            encoded = engineDoFinal(wrapped, 0, wrapped.length);
            if (encoded.length == 0) {
                throw new InvalidKeyException("The wrapped key is empty");
            }
            return switch (type) {
                case Cipher.SECRET_KEY -> new SecretKeySpec(encoded, algorithm);
                case Cipher.PRIVATE_KEY ->
                    KeyFactory.getInstance(algorithm).generatePrivate(new PKCS8EncodedKeySpec(encoded));
                default -> KeyFactory.getInstance(algorithm).generatePublic(new X509EncodedKeySpec(encoded));
            };
        } catch (IllegalBlockSizeException | BadPaddingException | InvalidKeySpecException e) {
            throw new InvalidKeyException("Cannot unwrap the key", e);
        } finally {
            Secrets.wipe(encoded);
        }
    }

    private int updateInto(MemorySegment in, MemorySegment room) throws ShortBufferException {
        int size = updateSize((int) in.byteSize());
        Failures.requireRoom(room.byteSize(), size);
        MemorySegment out = room.asSlice(0, size);
        MemorySegment copy = copyIfInTheWay(in, out);
        try {
            update(copy == null ? in : copy, out);
            return size;
        } finally {
            wipe(copy);
        }
    }

    private int finishInto(MemorySegment in, MemorySegment room)
            throws ShortBufferException, IllegalBlockSizeException, BadPaddingException {
        int bound = engineGetOutputSize((int) in.byteSize());
        Failures.requireRoom(room.byteSize(), bound - slack());
        if (checksLast()) {
            return finishAside(in, room, bound);
        }
        MemorySegment out = room.asSlice(0, bound);
        MemorySegment copy = copyIfInTheWay(in, out);
        try {
            return finish(copy == null ? in : copy, out);
        } finally {
            wipe(copy);
            reset();
        }
    }

    private int finishAside(MemorySegment in, MemorySegment room, int bound)
            throws ShortBufferException, IllegalBlockSizeException, BadPaddingException {
        byte[] aside = new byte[bound];
        int written = 0;
        try {
            written = finish(in, MemorySegment.ofArray(aside));
            Failures.requireRoom(room.byteSize(), written);
            MappedFiles.copy(MemorySegment.ofArray(aside), room, written);
            return written;
        } finally {
            Secrets.wipe(aside);
            // After a short buffer, the caller tries again with a longer one.
            if (written <= room.byteSize()) {
                reset();
            }
        }
    }

    /** OpenSSL works in place, but not with any other overlap; and pending input would shift the output. */
    private @Nullable MemorySegment copyIfInTheWay(MemorySegment in, MemorySegment out) {
        boolean isSafe = (in.address() == out.address() && pending.isEmpty())
                || in.asOverlappingSlice(out).isEmpty();
        return isSafe ? null : MemorySegment.ofArray(in.toArray(JAVA_BYTE));
    }

    private static void wipe(@Nullable MemorySegment copy) {
        if (copy != null) {
            copy.fill((byte) 0);
        }
    }

    private static MemorySegment slice(byte @Nullable [] input, int offset, int length) {
        return MemorySegment.ofArray(input == null ? NOTHING : input).asSlice(offset, length);
    }

    private static MemorySegment rest(byte @Nullable [] output, int offset) throws ShortBufferException {
        byte[] array = output == null ? NOTHING : output;
        Failures.requireRoom(array.length, offset);
        return MemorySegment.ofArray(array).asSlice(offset);
    }

    private static int advance(ByteBuffer input, ByteBuffer output, int written) {
        input.position(input.limit());
        output.position(output.position() + written);
        return written;
    }
}
