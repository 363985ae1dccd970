package org.libcrypto4j.jca;

import static java.nio.channels.FileChannel.MapMode.READ_WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.libcrypto4j.jca.Peers.OURS;

import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.Signature;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** C never gets the address of a mapped file, since it would crash if the file were cut short. */
class MappedBufferTest {
    private static final int LENGTH = 80_000;
    private static final SecretKey KEY = new SecretKeySpec(new byte[32], "AES");
    private static final List<String> CIPHERS =
            List.of("AES/GCM/NoPadding", "ChaCha20-Poly1305", "AES/CBC/PKCS5Padding", "AES/CTR/NoPadding", "AESWrap");

    @TempDir
    Path directory;

    @ParameterizedTest
    @FieldSource("CIPHERS")
    void aFileIsEncryptedAndDecryptedInPlace(String name) throws Exception {
        byte[] message = Samples.random(LENGTH);
        try (FileChannel channel = open(directory.resolve("file"))) {
            ByteBuffer file = channel.map(READ_WRITE, 0, LENGTH + 16).put(0, message);
            Cipher ours = encrypting(name);
            Cipher jdk = Cipher.getInstance(name);
            jdk.init(Cipher.ENCRYPT_MODE, KEY, ours.getParameters());

            int sealed = ours.doFinal(file.slice(0, LENGTH), file.duplicate());
            assertThat(file.slice(0, sealed)).isEqualTo(ByteBuffer.wrap(jdk.doFinal(message)));
            ours.init(Cipher.DECRYPT_MODE, KEY, ours.getParameters());
            int opened = ours.doFinal(file.slice(0, sealed), file.duplicate());
            assertThat(file.slice(0, opened)).isEqualTo(ByteBuffer.wrap(message));
        }
    }

    @Test
    void aFileThatWasCutShortIsAnErrorAndNotACrash() {
        assertThat(Command.java(Cut.class, "-XX:TieredStopAtLevel=1")
                        .in(directory)
                        .succeed()
                        .text()
                        .lines())
                .hasSize(2 * (3 + 3 * CIPHERS.size()) + 1)
                .containsOnly("InternalError");
    }

    static final class Cut {
        static void main() throws Exception {
            ByteBuffer gone;
            try (FileChannel channel = open(Path.of("file"))) {
                gone = channel.map(READ_WRITE, 0, 2 * LENGTH);
                channel.truncate(0);
            }
            for (int length : new int[] {64, LENGTH}) {
                ByteBuffer in = gone.asReadOnlyBuffer().slice(16, length);
                Mac mac = Mac.getInstance("HmacSHA256", OURS);
                mac.init(KEY);
                Signature signature = Signature.getInstance("SHA256withECDSA", OURS);
                signature.initSign(Peers.jdkPair("secp256r1").getPrivate());
                report(() -> MessageDigest.getInstance("SHA-256", OURS).update(in.duplicate()));
                report(() -> mac.update(in.duplicate()));
                report(() -> signature.update(in.duplicate()));
                for (String name : CIPHERS) {
                    Cipher decrypting = encrypting(name);
                    decrypting.init(Cipher.DECRYPT_MODE, KEY, decrypting.getParameters());
                    report(() -> encrypting(name).doFinal(in.duplicate(), ByteBuffer.allocate(2 * LENGTH)));
                    report(() -> encrypting(name).doFinal(ByteBuffer.allocate(length), gone.duplicate()));
                    report(() -> decrypting.doFinal(in.duplicate(), ByteBuffer.allocate(2 * LENGTH)));
                }
            }
            // Only the tag.
            report(() -> encrypting("AES/GCM/NoPadding").doFinal(ByteBuffer.allocate(0), gone.duplicate()));
        }

        private static void report(ThrowingCallable action) {
            Throwable thrown = catchThrowable(action);
            System.out.println(thrown == null ? "nothing" : thrown.getClass().getSimpleName());
        }
    }

    private static Cipher encrypting(String name) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance(name, OURS);
        cipher.init(Cipher.ENCRYPT_MODE, KEY);
        return cipher;
    }

    private static FileChannel open(Path file) throws Exception {
        return FileChannel.open(Files.createFile(file), StandardOpenOption.READ, StandardOpenOption.WRITE);
    }
}
