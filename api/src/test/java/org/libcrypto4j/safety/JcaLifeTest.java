package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.Provider;
import java.util.Arrays;
import java.util.Collections;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import javax.crypto.Cipher;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.SecretKey;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.jca.Levers;
import org.libcrypto4j.jca.OpenSslProvider;

/** The provider's objects when they are dropped in great numbers, shared by mistake, or used by virtual threads. */
class JcaLifeTest {
    private static final Provider PROVIDER = new OpenSslProvider();
    private static final SecretKey KEY = new SecretKeySpec(new byte[16], "AES");

    @Test
    void twoMillionDroppedInMidMessageTakeBoundedMemory() {
        assumeTrue(Files.exists(Dropping.STATUS));

        // Their contexts would take over a gigabyte.
        assertThat(Long.parseLong(Child.run(Dropping.class).getFirst()))
                .as("peak KiB")
                .isLessThan(700_000);
    }

    @Test
    void threadsThatShareOneObjectCannotCrashTheJvm() {
        assertThat(Child.run(Racing.class)).containsExactly("survived");
    }

    @Test
    void virtualThreadsGetTheirOwnResultsAndFailures() throws Exception {
        byte[] expected = MessageDigest.getInstance("SHA-256").digest(new byte[5000]);
        Callable<Boolean> task = () -> {
            MessageDigest digest = MessageDigest.getInstance("SHA-256", PROVIDER);
            digest.update(new byte[4000]);
            Thread.sleep(1);
            Cipher cipher = Cipher.getInstance("AESWrap", PROVIDER);
            cipher.init(Cipher.DECRYPT_MODE, KEY);
            assertThatThrownBy(() -> cipher.doFinal(new byte[24])).isInstanceOf(IllegalBlockSizeException.class);
            return ErrorQueue.isEmpty() && Arrays.equals(digest.digest(new byte[1000]), expected);
        };
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Boolean> result : threads.invokeAll(Collections.nCopies(500, task))) {
                assertThat(result.get()).isTrue();
            }
        }
    }

    static final class Dropping {
        static final Path STATUS = Path.of("/proc/self/status");

        static void main() throws Exception {
            Callable<Boolean> task = () -> {
                MessageDigest begun = MessageDigest.getInstance("SHA3-256", PROVIDER);
                begun.update(new byte[3000]);
                for (int i = 0; i < 250_000; i++) {
                    var _ = begun.clone();
                    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding", PROVIDER);
                    cipher.init(Cipher.ENCRYPT_MODE, KEY, new GCMParameterSpec(128, new byte[12]));
                    cipher.update(new byte[1]);
                }
                return true;
            };
            try (ExecutorService threads = Executors.newFixedThreadPool(4)) {
                for (Future<Boolean> result : threads.invokeAll(Collections.nCopies(4, task))) {
                    result.get();
                }
            }
            Files.readAllLines(STATUS).stream()
                    .filter(line -> line.startsWith("VmHWM"))
                    .forEach(line -> System.out.println(line.replaceAll("\\D", "")));
        }
    }

    static final class Racing {
        static void main() throws Exception {
            LongAdder returned = new LongAdder();
            for (int seed = 0; seed < 40; seed++) {
                try (Levers levers = new Levers(new Random(seed), true);
                        ExecutorService threads = Executors.newFixedThreadPool(3)) {
                    for (int i = 0; i < 3; i++) {
                        Random random = new Random(seed * 3L + i);
                        threads.execute(() -> IntStream.range(0, 300).forEach(_ -> returned.add(pull(levers, random))));
                    }
                }
            }
            assertThat(returned.sum()).isGreaterThan(10_000);
            System.out.println("survived");
        }

        private static int pull(Levers levers, Random random) {
            byte[] data = new byte[random.nextBoolean() ? random.nextInt(70) : random.nextInt(40_000)];
            try {
                switch (random.nextInt(6)) {
                    case 0 -> levers.init(random.nextBoolean(), random.nextInt());
                    case 1 -> levers.absorb(ByteBuffer.wrap(data));
                    case 2 -> levers.conclude(random.nextBoolean());
                    default -> levers.cryptInPlace(data, random.nextInt(3), random.nextBoolean());
                }
                return 1;
            } catch (Exception refused) {
                return 0;
            }
        }
    }
}
