package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.jca.Peers.OURS;

import java.security.GeneralSecurityException;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.ShortBufferException;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Samples;

/** Tags and nonces, and short messages through one object. */
class AeadTest {
    private static final String GCM = "AES/GCM/NoPadding";
    private static final String CHACHA = "ChaCha20-Poly1305";
    private static final SecretKey KEY = new SecretKeySpec(Samples.random(32), "AES");

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void oneObjectGivesTheJdksBytesAtEveryLength(String name) throws Exception {
        Random random = new Random(1);
        Cipher sealer = Cipher.getInstance(name, OURS);
        Cipher opener = Cipher.getInstance(name, OURS);
        Cipher jdk = Cipher.getInstance(name);
        for (int length = 0; length < 2200; length++) {
            AlgorithmParameterSpec parameters = parameters(name, random);
            byte[] associated = Peers.bytes(random, random.nextBoolean() ? 0 : random.nextInt(40));
            byte[] plain = Peers.bytes(random, length);
            jdk.init(Cipher.ENCRYPT_MODE, KEY, parameters);
            sealer.init(Cipher.ENCRYPT_MODE, KEY, parameters);
            opener.init(Cipher.DECRYPT_MODE, KEY, parameters);
            List.of(jdk, sealer, opener).forEach(cipher -> cipher.updateAAD(associated));
            byte[] sealed = jdk.doFinal(plain);

            assertThat(finish(sealer, random, plain)).isEqualTo(sealed);
            assertThat(finish(opener, random, sealed)).isEqualTo(plain);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void aShortMessageWithAnyBitWrongWritesNothing(String name) throws Exception {
        byte[] plain = Samples.random(20);
        byte[] sealed = ready(Cipher.getInstance(name), Cipher.ENCRYPT_MODE).doFinal(plain);
        Cipher ours = ready(Cipher.getInstance(name, OURS), Cipher.DECRYPT_MODE);
        for (int bit = 0; bit < Byte.SIZE * sealed.length; bit++) {
            byte[] damaged = sealed.clone();
            damaged[bit / Byte.SIZE] ^= (byte) (1 << (bit % Byte.SIZE));
            byte[] output = new byte[plain.length];

            assertThatThrownBy(() -> ours.doFinal(damaged, 0, damaged.length, output))
                    .isInstanceOf(AEADBadTagException.class);
            assertThat(output).containsOnly(0);
        }
        ours.updateAAD(new byte[1]);
        assertThatThrownBy(() -> ours.doFinal(sealed)).isInstanceOf(AEADBadTagException.class);
        assertThatThrownBy(() -> ours.doFinal(new byte[11])).isInstanceOf(AEADBadTagException.class);
        assertThat(ours.doFinal(sealed)).isEqualTo(plain);
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void aShortMessageSpendsItsNonceAndAShortBufferDoesNot(String name) throws Exception {
        Random random = new Random(2);
        Cipher ours = Cipher.getInstance(name, OURS);
        for (int message = 0; message < 5; message++) {
            AlgorithmParameterSpec parameters = parameters(name, random);
            ours.init(Cipher.ENCRYPT_MODE, KEY, parameters);
            int size = ours.getOutputSize(8);

            assertThatThrownBy(() -> ours.doFinal(new byte[8], 0, 8, new byte[size], 1))
                    .isInstanceOf(ShortBufferException.class);
            assertThat(ours.doFinal(new byte[8], 0, 8, new byte[size])).isEqualTo(size);
            assertThatThrownBy(() -> ours.doFinal(new byte[8])).isInstanceOf(IllegalStateException.class);
            for (SecretKey same : List.of(KEY, new SecretKeySpec(KEY.getEncoded(), "AES"))) {
                assertThatThrownBy(() -> ours.init(Cipher.ENCRYPT_MODE, same, parameters))
                        .hasMessageContaining("same key and nonce");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void oneObjectFollowsEachChangeOfKeyDirectionAndNonceLength(String name) throws Exception {
        Random random = new Random(3);
        boolean isGcm = name.equals(GCM);
        Cipher ours = Cipher.getInstance(name, OURS);
        SecretKey key = KEY;
        int nonceLength = 12;
        boolean encrypts = true;
        for (int message = 0; message < 600; message++) {
            switch (random.nextInt(8)) {
                case 0 -> key = new SecretKeySpec(Peers.bytes(random, isGcm ? 8 * random.nextInt(2, 5) : 32), "AES");
                case 1 -> nonceLength = isGcm ? random.nextInt(8, 129) : 12;
                case 2 -> encrypts = !encrypts;
                default -> {}
            }
            byte[] nonce = Peers.bytes(random, nonceLength);
            AlgorithmParameterSpec parameters = isGcm ? new GCMParameterSpec(128, nonce) : new IvParameterSpec(nonce);
            byte[] associated = Peers.bytes(random, random.nextInt(3));
            byte[] plain = Peers.bytes(random, random.nextInt(3));
            Cipher jdk = Cipher.getInstance(name);
            jdk.init(Cipher.ENCRYPT_MODE, key, parameters);
            ours.init(encrypts ? Cipher.ENCRYPT_MODE : Cipher.DECRYPT_MODE, key, parameters);
            List.of(jdk, ours).forEach(cipher -> cipher.updateAAD(associated));
            byte[] sealed = jdk.doFinal(plain);

            assertThat(finish(ours, random, encrypts ? plain : sealed)).isEqualTo(encrypts ? sealed : plain);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void aSealThatFailedIsNotRepeatedWithoutItsAssociatedData(String name) throws Exception {
        Random random = new Random(4);
        // The first round loads every class, which could not be done on a full stack.
        for (boolean overflows : List.of(false, true)) {
            Cipher ours = Cipher.getInstance(name, OURS);
            Cipher jdk = Cipher.getInstance(name);
            for (int message = 0; message < 4; message++) {
                AlgorithmParameterSpec parameters = parameters(name, random);
                for (Cipher cipher : List.of(ours, jdk)) {
                    cipher.init(Cipher.ENCRYPT_MODE, KEY, parameters);
                    cipher.updateAAD(new byte[3]);
                }
                byte[] sealed = jdk.doFinal(new byte[5]);

                assertThat(sealOrRefuse(ours, overflows && message == 2)).isIn(sealed, null);
                assertThat(sealOrRefuse(ours, false)).isNull();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void noPlaintextComesBeforeItsTagHasPassed(String name) throws Exception {
        byte[] sealed = ready(Cipher.getInstance(name), Cipher.ENCRYPT_MODE).doFinal(Samples.random(50_000));
        Cipher ours = ready(Cipher.getInstance(name, OURS), Cipher.DECRYPT_MODE);
        for (int position : new int[] {0, 49_999, sealed.length - 1}) {
            byte[] damaged = sealed.clone();
            damaged[position] ^= 1;
            byte[] inPlace = damaged.clone();

            assertThat(ours.update(inPlace, 0, 40_000, inPlace, 0)).isZero();
            assertThatThrownBy(() -> ours.doFinal(inPlace, 40_000, inPlace.length - 40_000, inPlace, 0))
                    .isInstanceOf(AEADBadTagException.class);
            assertThat(inPlace).isEqualTo(damaged);
        }
        assertThat(ours.doFinal(sealed)).hasSize(50_000);
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void aDecryptionBetweenDoesNotFreeANonce(String name) throws Exception {
        Cipher ours = Cipher.getInstance(name, OURS);
        byte[] sealed = ready(ours, Cipher.ENCRYPT_MODE).doFinal(new byte[5]);
        assertThat(ready(ours, Cipher.DECRYPT_MODE).doFinal(sealed)).hasSize(5);

        assertThatThrownBy(() -> ready(ours, Cipher.ENCRYPT_MODE)).hasMessageContaining("same key and nonce");
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void theNonceOfADecryptionIsRefusedForAReplyWhereTheJdkRefusesIt(String name) throws Exception {
        Cipher ours = ready(Cipher.getInstance(name, OURS), Cipher.DECRYPT_MODE);
        Cipher jdk = ready(Cipher.getInstance(name), Cipher.DECRYPT_MODE);

        assertThat(Peers.outcome(() -> ready(ours, Cipher.ENCRYPT_MODE).doFinal()))
                .isEqualTo(Peers.outcome(() -> ready(jdk, Cipher.ENCRYPT_MODE).doFinal()));
    }

    @ParameterizedTest
    @ValueSource(strings = {GCM, CHACHA})
    void aKeyOutlivesARefusalOfItsNonce(String name) throws Exception {
        Cipher ours = Cipher.getInstance(name, OURS);
        byte[] sealed = ready(Cipher.getInstance(name), Cipher.ENCRYPT_MODE).doFinal(new byte[5]);
        ready(ours, Cipher.ENCRYPT_MODE);
        assertThatThrownBy(() -> ready(ours, Cipher.ENCRYPT_MODE)).hasMessageContaining("same key and nonce");

        assertThat(ready(ours, Cipher.DECRYPT_MODE).doFinal(sealed)).hasSize(5);
    }

    @Test
    void aKeyOrANonceThatChangesInPlaceIsReadAtEachInit() throws Exception {
        byte[] bytes = new byte[32];
        byte[] nonce = new byte[12];
        SecretKey changing = new SecretKeySpec(bytes, "AES") {
            @Override
            public byte[] getEncoded() {
                return bytes.clone();
            }
        };
        GCMParameterSpec shared = new GCMParameterSpec(128, nonce) {
            @Override
            public byte[] getIV() {
                return nonce;
            }
        };
        Cipher ours = Cipher.getInstance(GCM, OURS);
        for (SecretKey key : List.of(KEY, changing, changing, KEY, KEY)) {
            Cipher jdk = Cipher.getInstance(GCM);
            jdk.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key.getEncoded(), "AES"), new GCMParameterSpec(128, nonce));
            ours.init(Cipher.ENCRYPT_MODE, key, shared);
            bytes[0]++;
            nonce[0]++;

            assertThat(ours.doFinal(new byte[5])).isEqualTo(jdk.doFinal(new byte[5]));
        }
        ours.init(Cipher.ENCRYPT_MODE, changing, shared);
        bytes[0]++;
        ours.init(Cipher.ENCRYPT_MODE, changing, shared);
        assertThatThrownBy(() -> ours.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(bytes, "AES"), shared))
                .hasMessageContaining("same key and nonce");
    }

    private static Cipher ready(Cipher cipher, int mode) throws GeneralSecurityException {
        cipher.init(mode, KEY, parameters(cipher.getAlgorithm(), new Random(0)));
        return cipher;
    }

    private static AlgorithmParameterSpec parameters(String name, Random random) {
        byte[] nonce = Peers.bytes(random, 12);
        return name.equals(GCM) ? new GCMParameterSpec(8 * random.nextInt(12, 17), nonce) : new IvParameterSpec(nonce);
    }

    /** If it {@code overflows}, it tries at the end of the stack, and again with a frame more until there is room. */
    private static byte @Nullable [] sealOrRefuse(Cipher cipher, boolean overflows) throws GeneralSecurityException {
        if (overflows) {
            try {
                return sealOrRefuse(cipher, true);
            } catch (StackOverflowError _) {
                // This frame has its turn.
            }
        }
        try {
            return cipher.doFinal(new byte[5]);
        } catch (IllegalStateException _) {
            return null;
        }
    }

    /** In two parts, into a new array, or over the input itself with any shift. */
    private static byte[] finish(Cipher cipher, Random random, byte[] input) throws GeneralSecurityException {
        if (random.nextInt(8) == 0) {
            byte[] output = new byte[cipher.getOutputSize(input.length)];
            int half = input.length / 2;
            int written = cipher.update(input, 0, half, output);
            return Arrays.copyOf(output, written + cipher.doFinal(input, half, input.length - half, output, written));
        }
        if (random.nextBoolean()) {
            return cipher.doFinal(input);
        }
        byte[] both = new byte[input.length + 36];
        int to = random.nextInt(21);
        System.arraycopy(input, 0, both, 10, input.length);
        return Arrays.copyOfRange(both, to, to + cipher.doFinal(both, 10, input.length, both, to));
    }
}
