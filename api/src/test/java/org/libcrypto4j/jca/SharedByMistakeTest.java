package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;

import java.security.Key;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.MessageDigest;
import java.security.Signature;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import javax.crypto.Cipher;
import javax.crypto.KeyAgreement;
import javax.crypto.KeyGenerator;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;

/** An object that threads have raced on, as in a faulty pool, is whole again after its next init or reset. */
class SharedByMistakeTest {
    private static final int RACES = 30;
    private static final long RACE_NANOS = 3_000_000_000L;
    private static final Key KEY = new SecretKeySpec(new byte[32], "AES");
    private static final byte[] MESSAGE = new byte[48];

    @FunctionalInterface
    private interface Misuse {
        void with(byte[] data, Random random) throws Exception;
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"AES/GCM/NoPadding", "ChaCha20-Poly1305", "AES/CBC/PKCS5Padding", "AES/CTR/NoPadding", "AESWrap"
            })
    void cipher(String transformation) throws Exception {
        Key key = transformation.startsWith("AES") ? KEY : new SecretKeySpec(KEY.getEncoded(), "ChaCha20");
        Cipher shared = Cipher.getInstance(transformation, Peers.OURS);
        for (int seed = 0; seed < RACES; seed++) {
            Cipher jdk = Cipher.getInstance(transformation, "SunJCE");
            jdk.init(Cipher.ENCRYPT_MODE, key);
            var parameters = jdk.getParameters();
            byte[] sealed = jdk.doFinal(MESSAGE);

            race(seed, (data, random) -> {
                switch (random.nextInt(5)) {
                    case 0 -> shared.init(Cipher.DECRYPT_MODE, key, parameters);
                    case 1 -> shared.updateAAD(data);
                    case 2 -> shared.doFinal(sealed);
                    default -> shared.update(data);
                }
            });

            shared.init(Cipher.DECRYPT_MODE, key, parameters);
            assertThat(shared.doFinal(sealed)).isEqualTo(MESSAGE);
        }
    }

    @Test
    void digest() throws Exception {
        MessageDigest shared = MessageDigest.getInstance("SHA-256", Peers.OURS);
        for (int seed = 0; seed < RACES; seed++) {
            race(seed, (data, random) -> {
                shared.update(data);
                if (random.nextBoolean()) {
                    shared.digest();
                }
            });

            shared.reset();
            assertThat(shared.digest(MESSAGE))
                    .isEqualTo(MessageDigest.getInstance("SHA-256", "SUN").digest(MESSAGE));
        }
    }

    @Test
    void mac() throws Exception {
        Mac jdk = Mac.getInstance("HmacSHA256", "SunJCE");
        jdk.init(KEY);
        Mac shared = Mac.getInstance("HmacSHA256", Peers.OURS);
        for (int seed = 0; seed < RACES; seed++) {
            race(seed, (data, random) -> {
                switch (random.nextInt(4)) {
                    case 0 -> shared.init(new SecretKeySpec(data, "HmacSHA256"));
                    case 1 -> shared.doFinal();
                    default -> shared.update(data);
                }
            });

            shared.init(KEY);
            assertThat(shared.doFinal(MESSAGE)).isEqualTo(jdk.doFinal(MESSAGE));
        }
    }

    // Interpreted, as compiled code reads a field only once and leaves these races too little room.
    @Test
    void aLateResetDoesNotSendAMessageToACipherThatHasNotStarted() {
        Command.java(LateReset.class, "-Xint").succeed();
    }

    static final class LateReset {
        private static volatile Cipher shared;

        public static void main(String[] arguments) throws Exception {
            shared = spent();
            byte[] message = new byte[500];
            Thread.ofPlatform().daemon().start(() -> {
                while (true) {
                    var _ = Peers.outcome(() -> shared.doFinal(message).length);
                }
            });
            Random random = new Random(0);
            for (long start = System.nanoTime(); System.nanoTime() - start < RACE_NANOS; ) {
                Cipher cipher = spent();
                shared = cipher;
                for (int spins = random.nextInt(1000); spins > 0; spins--) {
                    Thread.onSpinWait();
                }
                cipher.init(Cipher.ENCRYPT_MODE, KEY);
                var _ = Peers.outcome(() -> cipher.update(MESSAGE).length);
            }
        }

        /** Its one operation has freed its native context. */
        private static Cipher spent() throws Exception {
            Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding", Peers.OURS);
            cipher.init(Cipher.ENCRYPT_MODE, KEY);
            cipher.doFinal();
            return cipher;
        }
    }

    @Test
    void aPssSignatureUsesTheParametersThatItReports() {
        Command.java(MixedParameters.class, "-Xint").succeed();
    }

    static final class MixedParameters {
        public static void main(String[] arguments) throws Exception {
            KeyPair pair = rsaPair();
            Signature shared = Signature.getInstance("RSASSA-PSS", Peers.OURS);
            Signature verifier = Signature.getInstance("RSASSA-PSS", Peers.OURS);
            for (long start = System.nanoTime(); System.nanoTime() - start < RACE_NANOS; ) {
                AtomicInteger arrivals = new AtomicInteger();
                try (ExecutorService threads = Executors.newFixedThreadPool(2)) {
                    for (String digest : List.of("SHA-256", "SHA-384")) {
                        threads.execute(() -> Peers.outcome(() -> {
                            shared.setParameter(meeting(digest, arrivals));
                            return digest;
                        }));
                    }
                }

                shared.initSign(pair.getPrivate());
                verifier.setParameter(shared.getParameters().getParameterSpec(PSSParameterSpec.class));
                verifier.initVerify(pair.getPublic());
                assertThat(verifier.verify(shared.sign())).isTrue();
            }
        }

        private static PSSParameterSpec meeting(String digest, AtomicInteger arrivals) {
            return new PSSParameterSpec(digest, "MGF1", new MGF1ParameterSpec(digest), 32, 1) {
                @Override
                public int getSaltLength() {
                    meet(arrivals);
                    return super.getSaltLength();
                }
            };
        }
    }

    @Test
    void anAgreementNeverGivesAWipedSecret() {
        Command.java(WipedSecret.class, "-Xint").succeed();
    }

    static final class WipedSecret {
        public static void main(String[] arguments) throws Exception {
            KeyPair pair = KeyPairGenerator.getInstance("X25519", "SunEC").generateKeyPair();
            KeyAgreement jdk = KeyAgreement.getInstance("X25519", "SunEC");
            jdk.init(pair.getPrivate());
            jdk.doPhase(pair.getPublic(), true);
            String secret = HexFormat.of().formatHex(jdk.generateSecret());

            KeyAgreement shared = KeyAgreement.getInstance("X25519", Peers.OURS);
            shared.init(pair.getPrivate());
            AtomicInteger arrivals = new AtomicInteger();
            Random random = new Random(0);
            try (ExecutorService other = Executors.newSingleThreadExecutor()) {
                for (long start = System.nanoTime(); System.nanoTime() - start < RACE_NANOS; ) {
                    shared.doPhase(pair.getPublic(), true);
                    int delay = random.nextInt(100);
                    Future<Object> taken = other.submit(() -> {
                        meet(arrivals);
                        for (int spins = 0; spins < delay; spins++) {
                            Thread.onSpinWait();
                        }
                        return Peers.outcome(shared::generateSecret);
                    });
                    meet(arrivals);
                    shared.init(pair.getPrivate());

                    assertThat(taken.get()).isIn(secret, IllegalStateException.class);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"AES/KW/NoPadding", "AES/KWP/NoPadding", "RSA/ECB/OAEPPadding"})
    void aWrappingNeverHoldsAWipedKey(String transformation) {
        Command.java(WipedKey.class, "-Xint", "-Dtransformation=" + transformation)
                .succeed();
    }

    static final class WipedKey {
        // Nearly every try meets an init, so on a busy machine time alone could end the race with none checked.
        private static final int LEAST_WRAPPINGS = 20;

        public static void main(String[] arguments) throws Exception {
            String transformation = System.getProperty("transformation");
            KeyPair pair = rsaPair();
            Key wrapping = transformation.startsWith("RSA") ? pair.getPublic() : KEY;
            Cipher shared = Cipher.getInstance(transformation, Peers.OURS);
            shared.init(Cipher.WRAP_MODE, wrapping);
            Cipher unwrapper = Cipher.getInstance(transformation, Peers.OURS);
            unwrapper.init(Cipher.UNWRAP_MODE, transformation.startsWith("RSA") ? pair.getPrivate() : KEY);
            Thread.ofPlatform().daemon().start(() -> {
                while (true) {
                    var _ = Peers.outcome(() -> {
                        shared.init(Cipher.WRAP_MODE, wrapping);
                        return shared;
                    });
                }
            });

            Key secret = KeyGenerator.getInstance("AES").generateKey();
            long start = System.nanoTime();
            int checked = 0;
            while (checked < LEAST_WRAPPINGS || System.nanoTime() - start < RACE_NANOS) {
                byte[] wrapped;
                try {
                    wrapped = shared.wrap(secret);
                } catch (IllegalStateException duringInit) {
                    continue;
                }
                assertThat(unwrapper.unwrap(wrapped, "AES", Cipher.SECRET_KEY).getEncoded())
                        .isEqualTo(secret.getEncoded());
                checked++;
            }
        }
    }

    private static KeyPair rsaPair() throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA", Peers.OURS);
        generator.initialize(2048);
        return generator.generateKeyPair();
    }

    /** Waits a moment for a second thread, so that the two go on in step. */
    private static void meet(AtomicInteger arrivals) {
        int both = (arrivals.incrementAndGet() + 1) / 2 * 2;
        for (int spins = 0; spins < 2000 && arrivals.get() < both; spins++) {
            Thread.onSpinWait();
        }
    }

    private static void race(int seed, Misuse misuse) {
        try (ExecutorService threads = Executors.newFixedThreadPool(3)) {
            for (int thread = 0; thread < 3; thread++) {
                Random random = new Random(seed * 3L + thread);
                threads.execute(() -> {
                    for (int step = 0; step < 200; step++) {
                        try {
                            misuse.with(new byte[random.nextInt(random.nextBoolean() ? 70 : 40_000)], random);
                        } catch (Exception expected) {
                            // Whatever the race gives is allowed.
                        }
                    }
                });
            }
        }
    }
}
