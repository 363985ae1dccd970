package org.libcrypto4j.jca;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.Signature;
import java.util.List;
import java.util.Random;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.DestroyFailedException;

/** One object of each service that keeps native state, behind methods that the misuse test calls in any order. */
public final class Levers implements AutoCloseable {
    private static final List<String> CIPHERS =
            List.of("AES/GCM/NoPadding", "ChaCha20-Poly1305", "AES/CBC/PKCS5Padding", "AES/CTR/NoPadding", "AESWrap");

    private record Parts(MessageDigest digest, Mac mac, Cipher cipher, Signature signature, PrivateKey key) {}

    private volatile Parts parts;

    private final boolean collects;

    /** {@code collects} is for a test that counts native memory afterwards. */
    public Levers(Random random, boolean collects) throws GeneralSecurityException {
        this.collects = collects;
        Provider provider = Peers.OURS;
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC", provider);
        generator.initialize(256);
        parts = new Parts(
                MessageDigest.getInstance("SHA-256", provider),
                Mac.getInstance(random.nextBoolean() ? "HmacSHA256" : "AESCMAC", provider),
                Cipher.getInstance(CIPHERS.get(random.nextInt(CIPHERS.size())), provider),
                Signature.getInstance("SHA256withECDSA", provider),
                generator.generateKeyPair().getPrivate());
        init(random.nextBoolean(), random.nextInt());
    }

    public void init(boolean encrypts, int variant) throws GeneralSecurityException {
        Parts now = parts();
        boolean isShort = variant % 2 == 0 && now.cipher.getAlgorithm().startsWith("AES");
        SecretKey key = new SecretKeySpec(new byte[isShort ? 16 : 32], "AES");
        now.mac.init(key);
        now.cipher.init(Cipher.ENCRYPT_MODE, key);
        if (!encrypts) {
            now.cipher.init(Cipher.DECRYPT_MODE, key, now.cipher.getParameters());
        }
        now.signature.initSign(now.key);
    }

    public void absorb(ByteBuffer data) throws GeneralSecurityException {
        Parts now = parts();
        now.digest.update(data.duplicate());
        now.mac.update(data.duplicate());
        byte[] bytes = new byte[data.remaining()];
        data.duplicate().get(bytes);
        now.signature.update(bytes);
    }

    public void conclude(boolean onClones) throws GeneralSecurityException, CloneNotSupportedException {
        Parts now = parts();
        (onClones ? (MessageDigest) now.digest.clone() : now.digest).digest();
        (onClones ? (Mac) now.mac.clone() : now.mac).doFinal();
        now.signature.sign();
    }

    public void associate(byte[] data) {
        parts().cipher.updateAAD(data);
    }

    public void crypt(ByteBuffer in, ByteBuffer out, boolean isLast) throws GeneralSecurityException {
        var _ = isLast ? parts().cipher.doFinal(in, out) : parts().cipher.update(in, out);
    }

    public void cryptInPlace(byte[] data, int shift, boolean isLast) throws GeneralSecurityException {
        int length = data.length / 2;
        var _ = isLast
                ? parts().cipher.doFinal(data, 0, length, data, shift)
                : parts().cipher.update(data, 0, length, data, shift);
    }

    public void destroyKey() throws DestroyFailedException {
        parts().key.destroy();
    }

    /** Only the collector frees these objects. */
    @Override
    public void close() throws DestroyFailedException {
        if (drop() && collects) {
            System.gc();
        }
    }

    private synchronized boolean drop() throws DestroyFailedException {
        if (parts == null) {
            return false;
        }
        parts.key.destroy();
        parts = null;
        return true;
    }

    private Parts parts() {
        Parts now = parts;
        if (now == null) {
            throw new IllegalStateException("closed");
        }
        return now;
    }
}
