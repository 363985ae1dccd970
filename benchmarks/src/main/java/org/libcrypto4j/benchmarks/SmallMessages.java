package org.libcrypto4j.benchmarks;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One object and one key for many messages, as in C. */
@State(Scope.Thread)
public class SmallMessages {
    private static final int TAG = 16;

    @Param("")
    public String peer = "";

    @Param("0")
    public int size;

    private final SecretKeySpec key = new SecretKeySpec(Data.random(32), "AES");
    private final ByteBuffer nonce = ByteBuffer.allocate(12);
    private byte[] message;
    private byte[] sealed;
    private MessageDigest digest;
    private Mac mac;
    private Cipher cipher;

    @Setup
    public void open() throws GeneralSecurityException {
        message = Data.random(size);
        sealed = new byte[size + TAG];
        digest = MessageDigest.getInstance("SHA-256", Providers.named(peer, "MessageDigest.SHA-256"));
        mac = Mac.getInstance("HmacSHA256", Providers.named(peer, "Mac.HmacSHA256"));
        mac.init(new SecretKeySpec(key.getEncoded(), "HmacSHA256"));
        cipher = Cipher.getInstance("AES/GCM/NoPadding", Providers.named(peer, "Cipher.AES"));
    }

    @Benchmark
    public byte[] digest() {
        return digest.digest(message);
    }

    @Benchmark
    public byte[] mac() {
        return mac.doFinal(message);
    }

    @Benchmark
    public int seal() throws GeneralSecurityException {
        cipher.init(
                Cipher.ENCRYPT_MODE,
                key,
                new GCMParameterSpec(
                        Byte.SIZE * TAG, nonce.putLong(0, nonce.getLong(0) + 1).array()));
        return Data.require(cipher.doFinal(message, 0, size, sealed), size + TAG);
    }
}
