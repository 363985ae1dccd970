package org.libcrypto4j.benchmarks;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestInputStream;
import java.security.DigestOutputStream;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.Provider;
import java.security.Security;
import java.util.Base64;
import javax.crypto.Cipher;
import javax.crypto.CipherInputStream;
import javax.crypto.CipherOutputStream;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The work of {@link Filters} through the JDK's streams, with each provider's algorithms. */
@State(Scope.Thread)
public class PeerFilters {
    @Param("base64")
    public String algorithm = "";

    @Param("JDK")
    public String peer = "";

    private final byte[] array = Data.random(Data.BLOCK);
    private final byte[] encoded = Data.wrapping().encode(array);
    private OutputStream writer;
    private InputStream reader;

    @Setup
    public void open() throws GeneralSecurityException {
        OutputStream sink = OutputStream.nullOutputStream();
        InputStream source = new Endless(Data.source(algorithm));
        if (algorithm.equals("base64")) {
            writer = Data.wrapping().wrap(sink);
            reader = Base64.getMimeDecoder().wrap(source);
        } else if (algorithm.equals("SHA-256")) {
            writer = new DigestOutputStream(sink, MessageDigest.getInstance(algorithm, provider("SUN")));
            reader = new DigestInputStream(source, MessageDigest.getInstance(algorithm, provider("SUN")));
        } else {
            writer = new CipherOutputStream(sink, cipher(Cipher.ENCRYPT_MODE));
            reader = new CipherInputStream(source, cipher(Cipher.DECRYPT_MODE));
        }
    }

    @Benchmark
    public void write() throws IOException {
        writer.write(array);
    }

    @Benchmark
    public int read() throws IOException {
        return Data.require(reader.readNBytes(array, 0, array.length), Data.BLOCK);
    }

    /** Bouncy Castle has no base64 stream, and does not wrap lines. */
    @Benchmark
    public int writeBouncyBase64() throws IOException {
        return org.bouncycastle.util.encoders.Base64.encode(array, OutputStream.nullOutputStream());
    }

    @Benchmark
    public int readBouncyBase64() {
        return org.bouncycastle.util.encoders.Base64.decode(
                encoded, 0, encoded.length, OutputStream.nullOutputStream());
    }

    private Cipher cipher(int mode) throws GeneralSecurityException {
        String name = algorithm.endsWith("CBC") ? "AES/CBC/PKCS5Padding" : "AES/CTR/NoPadding";
        Cipher cipher = Cipher.getInstance(name, provider("SunJCE"));
        cipher.init(mode, new SecretKeySpec(new byte[32], "AES"), new IvParameterSpec(new byte[16]));
        return cipher;
    }

    private Provider provider(String ofTheJdk) {
        return switch (peer) {
            case "Bouncy Castle" -> new BouncyCastleProvider();
            case "Corretto" -> AmazonCorrettoCryptoProvider.INSTANCE;
            default -> Security.getProvider(ofTheJdk);
        };
    }

    private static final class Endless extends ByteArrayInputStream {
        Endless(byte[] bytes) {
            super(bytes);
        }

        @Override
        @SuppressWarnings("UnsynchronizedOverridesSynchronized") // A lock for each byte would be unfair to the peer.
        public int read() {
            pos = pos == count ? 0 : pos;
            return buf[pos++] & 0xff;
        }

        @Override
        public synchronized int read(byte[] destination, int offset, int length) {
            pos = pos == count ? 0 : pos;
            return super.read(destination, offset, length);
        }
    }
}
