package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static org.libcrypto4j.bindings.jca_h.EVP_CTRL_AEAD_GET_TAG;
import static org.libcrypto4j.bindings.jca_h.EVP_CTRL_AEAD_SET_IVLEN;
import static org.libcrypto4j.bindings.jca_h.EVP_CTRL_AEAD_SET_TAG;

import java.lang.foreign.MemorySegment;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.ProviderException;
import java.util.List;
import java.util.Objects;
import javax.crypto.AEADBadTagException;
import org.jspecify.annotations.Nullable;

/**
 * An {@code EVP_CIPHER_CTX} and its key, which is expanded again only when it changes. Whoever calls the methods that
 * reach C or the key holds the lock of the {@link #state}.
 */
final class CipherContext {
    final NativeState state;

    private final List<Catalog.Cipher> variants;
    private final boolean quick;
    private Catalog.Cipher cipher;
    private byte[] key = new byte[0];
    private boolean encrypts;

    /** Where the key came from, if that cannot change. Most programs give it again for each message. */
    private @Nullable Key source;

    /** The length of IV that the C context was set up for with this cipher, or -1. */
    private int loadedIvLength = -1;

    private boolean keyed;

    /** With one variant for each length of key. */
    CipherContext(List<Catalog.Cipher> variants) {
        boolean allQuick = true;
        for (Catalog.Cipher variant : variants) {
            allQuick &= variant.quick();
        }
        boolean isQuick = allQuick;
        this.variants = variants;
        quick = isQuick;
        cipher = variants.getFirst();
        state = new NativeState(context -> Evp.Ciphers.free(isQuick, context));
    }

    /** The bytes of a key that suits the cipher, for {@link #setKey} or {@link #discard}. */
    @SuppressWarnings("ReferenceEquality") // Comparing the bytes is what this saves.
    byte[] bytesOf(Key candidate, @Nullable String algorithm) throws InvalidKeyException {
        if (source != null && candidate == source) {
            return key;
        }
        byte[] bytes = Secrets.of(candidate);
        String given = candidate.getAlgorithm();
        if (algorithm != null && !algorithm.equalsIgnoreCase(given) && !"Rijndael".equalsIgnoreCase(given)) {
            Secrets.wipe(bytes);
            throw new InvalidKeyException("The key is for " + given + ", not " + algorithm);
        }
        var _ = variantFor(bytes);
        return bytes;
    }

    /** Takes over {@code bytes}. */
    void setKey(Key from, byte[] bytes, boolean encrypting) throws InvalidKeyException {
        if (bytes.length != key.length) {
            cipher = variantFor(bytes);
            loadedIvLength = -1;
        }
        keyed &= encrypting == encrypts && hasKey(bytes);
        encrypts = encrypting;
        if (!isOwn(bytes)) {
            Secrets.wipe(key);
            key = bytes;
            source = Secrets.isConstant(from) ? from : null;
        }
    }

    void discard(byte[] bytes) {
        if (!isOwn(bytes)) {
            Secrets.wipe(bytes);
        }
    }

    boolean hasKey(byte[] bytes) {
        return isOwn(bytes) || Secrets.areEqual(bytes, key);
    }

    boolean encrypts() {
        return encrypts;
    }

    /** Begins a message. An empty IV is none; only an AEAD mode may be given another length than its usual one. */
    void start(byte[] iv) {
        if (key.length != cipher.keyLength()) {
            throw new IllegalStateException("The cipher has no key");
        }
        boolean isLoaded = !state.isEmpty() && loadedIvLength == iv.length;
        MemorySegment newKey = isLoaded && keyed ? NULL : MemorySegment.ofArray(key);
        MemorySegment newCipher = isLoaded ? NULL : cipher.pointer();
        loadedIvLength = -1;
        if (!isLoaded) {
            state.set(Evp.Ciphers.create(quick));
            if (iv.length != cipher.ivLength()) {
                Evp.Ciphers.init(quick, state.pointer(), newCipher, NULL, NULL, encrypts);
                Evp.Ciphers.control(quick, state.pointer(), EVP_CTRL_AEAD_SET_IVLEN(), iv.length, NULL);
                newCipher = NULL;
            }
        }
        MemorySegment newIv = iv.length == 0 ? NULL : MemorySegment.ofArray(iv);
        Evp.Ciphers.init(quick, state.pointer(), newCipher, newKey, newIv, encrypts);
        loadedIvLength = iv.length;
        keyed = true;
    }

    /** Whether a message needs nothing but its IV to begin, and only critical calls. */
    boolean isReady(int ivLength) {
        return quick && keyed && loadedIvLength == ivLength && !state.isEmpty();
    }

    void disablePadding() {
        Evp.Ciphers.disablePadding(quick, state.pointer());
    }

    /** For input that gives as much output; with {@code NULL} for {@code out}, for associated data. */
    void crypt(MemorySegment in, MemorySegment out) {
        boolean isAssociated = out.equals(NULL);
        long length = in.byteSize();
        // A thread that shares the cipher may have changed its direction since the output was sized.
        Objects.checkFromIndexSize(0, isAssociated ? 0 : length, out.byteSize());
        if (length > Evp.PART) {
            for (long done = 0; done < length; done += Evp.PART) {
                long part = Math.min(Evp.PART, length - done);
                crypt(in.asSlice(done, part), isAssociated ? NULL : out.asSlice(done, part));
            }
        } else if (length > 0) {
            int written = Evp.Ciphers.update(quick, state.pointer(), in, out);
            if (written != length && !isAssociated) {
                throw new ProviderException(cipher.name() + " gave " + written + " bytes for " + length);
            }
        }
    }

    /** For a mode that takes its whole message at once. Returns the length of the output. */
    int cryptWhole(MemorySegment in, MemorySegment out) {
        return Evp.Ciphers.update(quick && in.byteSize() <= Evp.PART, state.pointer(), in, out);
    }

    void makeTag(MemorySegment tag) {
        Evp.Ciphers.finish(quick, state.pointer());
        Evp.Ciphers.control(quick, state.pointer(), EVP_CTRL_AEAD_GET_TAG(), (int) tag.byteSize(), tag);
    }

    void checkTag(MemorySegment tag) throws AEADBadTagException {
        Evp.Ciphers.control(quick, state.pointer(), EVP_CTRL_AEAD_SET_TAG(), (int) tag.byteSize(), tag.asReadOnly());
        try {
            Evp.Ciphers.finish(quick, state.pointer());
        } catch (ProviderException e) {
            throw badTag(e);
        }
    }

    static AEADBadTagException badTag(ProviderException ofFinal) {
        return Failures.as(_ -> new AEADBadTagException("Tag mismatch"), ofFinal);
    }

    @SuppressWarnings("ReferenceEquality") // Identity is the question.
    private boolean isOwn(byte[] bytes) {
        return bytes == key;
    }

    private Catalog.Cipher variantFor(byte[] bytes) throws InvalidKeyException {
        for (Catalog.Cipher variant : variants) {
            if (variant.keyLength() == bytes.length) {
                return variant;
            }
        }
        Secrets.wipe(bytes);
        throw new InvalidKeyException("This cipher takes no key of " + bytes.length + " bytes");
    }
}
