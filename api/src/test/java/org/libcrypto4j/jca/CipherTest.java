package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.jca.Peers.OURS;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.Key;
import java.security.KeyPair;
import java.security.NoSuchAlgorithmException;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.ShortBufferException;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.OAEPParameterSpec;
import javax.crypto.spec.PSource;
import javax.crypto.spec.SecretKeySpec;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Samples;

class CipherTest {
    private static final String GCM = "AES/GCM/NoPadding";
    private static final String CHACHA = "ChaCha20-Poly1305";
    private static final String CBC = "AES/CBC/PKCS5Padding";
    private static final SecretKey KEY = new SecretKeySpec(Samples.random(32), "AES");

    static List<String> symmetric() {
        return List.of(
                GCM,
                CHACHA,
                CBC,
                "AES/CBC/NoPadding",
                "AES/CTR/NoPadding",
                "AES",
                "AES/ECB/NoPadding",
                "AES/KW/NoPadding",
                "AES/KWP/NoPadding");
    }

    @ParameterizedTest
    @MethodSource("symmetric")
    void bothDirectionsAreTheJdksThroughAnySplitsAndBuffers(String name) throws Exception {
        Random random = new Random(name.hashCode());
        Cipher jdk = Cipher.getInstance(name);
        Cipher ours = Cipher.getInstance(name, OURS);
        SecretKey key = KEY;
        for (int round = 0; round < 250; round++) {
            if (random.nextInt(3) == 0) {
                key = new SecretKeySpec(
                        Peers.bytes(random, name.equals(CHACHA) ? 32 : 8 * random.nextInt(2, 5)), "AES");
            }
            if (random.nextInt(8) == 0) {
                ours = Cipher.getInstance(name, OURS);
            }
            AlgorithmParameterSpec parameters = parameters(name, random);
            byte[] associated = isAead(name) && random.nextBoolean() ? Peers.message(random) : null;
            byte[] plain = fit(name, Peers.message(random));
            jdk.init(Cipher.ENCRYPT_MODE, key, parameters);
            if (associated != null) {
                jdk.updateAAD(associated);
            }
            byte[] sealed = jdk.doFinal(plain);

            for (int mode : random.nextBoolean() ? List.of(1, 2) : List.of(random.nextInt(1, 3))) {
                boolean encrypts = mode == Cipher.ENCRYPT_MODE;
                if (random.nextInt(6) == 0) {
                    ours.init(mode, key, parameters(name, random));
                    ours.update(Peers.message(random));
                }
                ours.init(mode, key, parameters);
                for (int uses = encrypts && isAead(name) ? 1 : random.nextInt(1, 3); uses > 0; uses--) {
                    assertThat(run(ours, random, associated, encrypts ? plain : sealed))
                            .as("round %d, mode %d", round, mode)
                            .isEqualTo(encrypts ? sealed : plain);
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("symmetric")
    void sizesDefaultsAndRefusalsAreTheJdks(String name) throws Exception {
        List<Use> uses = new ArrayList<>(List.of(
                Cipher::getBlockSize,
                cipher -> cipher.doFinal(new byte[16]),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[17], "AES"), null),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, Peers.jdkPair("RSA").getPublic(), null),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, new SecretKeySpec(new byte[32], "DES"), null),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, KEY, new IvParameterSpec(new byte[5])),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, KEY, new GCMParameterSpec(64, new byte[12])),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, KEY, new GCMParameterSpec(128, new byte[0])),
                cipher -> {
                    cipher.init(Cipher.DECRYPT_MODE, KEY);
                    return true;
                },
                cipher -> {
                    cipher.init(Cipher.ENCRYPT_MODE, KEY);
                    AlgorithmParameters chosen = cipher.getParameters();
                    byte[] sealed = cipher.doFinal(new byte[32]);
                    cipher.init(Cipher.DECRYPT_MODE, KEY, chosen);
                    return List.of(
                            sealed.length,
                            chosen == null ? 0 : chosen.getEncoded().length,
                            cipher.doFinal(sealed).length);
                },
                cipher -> {
                    ready(cipher, Cipher.ENCRYPT_MODE).update(new byte[32]);
                    cipher.updateAAD(new byte[1]);
                    return true;
                },
                cipher -> {
                    ready(cipher, Cipher.ENCRYPT_MODE).doFinal(new byte[32]);
                    return cipher.doFinal(new byte[32]);
                },
                cipher -> ready(ready(cipher, Cipher.ENCRYPT_MODE), Cipher.ENCRYPT_MODE)
                        .getIV(),
                cipher -> ready(cipher, Cipher.ENCRYPT_MODE).doFinal(new byte[32], 0, 32, new byte[31])));
        for (int length : new int[] {0, 1, 8, 15, 16, 17, 24, 32, 33}) {
            for (int mode : new int[] {Cipher.ENCRYPT_MODE, Cipher.DECRYPT_MODE}) {
                // The JDK's key wrap makes an array of a negative size for less than a block.
                if (length >= 8 || !name.contains("KW")) {
                    uses.add(cipher -> ready(cipher, mode).getOutputSize(length));
                    uses.add(cipher -> ready(cipher, mode).doFinal(new byte[length]));
                }
            }
        }
        SoftAssertions.assertSoftly(softly -> {
            for (Use use : uses) {
                softly.assertThat(Peers.outcome(() -> use.on(Cipher.getInstance(name, OURS))))
                        .as("%s, use %d", name, uses.indexOf(use))
                        .isEqualTo(Peers.outcome(() -> use.on(Cipher.getInstance(name))));
            }
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"AESWrap", "AESWrapPad", GCM, CBC})
    void keysAreWrappedAsTheJdkDoes(String name) throws Exception {
        byte[] wrapped = ready(Cipher.getInstance(name, OURS), Cipher.WRAP_MODE).wrap(KEY);
        Cipher unwrapping = ready(Cipher.getInstance(name, OURS), Cipher.UNWRAP_MODE);

        assertThat(wrapped)
                .isEqualTo(ready(Cipher.getInstance(name), Cipher.WRAP_MODE).wrap(KEY));
        assertThat(unwrapping.unwrap(wrapped, "AES", Cipher.SECRET_KEY)).isEqualTo(KEY);
        wrapped[wrapped.length - 1] ^= 1;
        assertThatThrownBy(() -> unwrapping.unwrap(wrapped, "AES", Cipher.SECRET_KEY))
                .isInstanceOf(InvalidKeyException.class);
    }

    @Test
    void aNameWithASizeTakesOnlyThatSize() throws Exception {
        assertThat(ready(Cipher.getInstance("AES_256/GCM/NoPadding", OURS), Cipher.ENCRYPT_MODE)
                        .doFinal())
                .isEqualTo(ready(Cipher.getInstance(GCM), Cipher.ENCRYPT_MODE).doFinal());
        assertThatThrownBy(() -> ready(Cipher.getInstance("AES_128/GCM/NoPadding", OURS), Cipher.ENCRYPT_MODE))
                .isInstanceOf(InvalidKeyException.class);
        assertThatThrownBy(() -> Cipher.getInstance("AES/CFB8/NoPadding", OURS))
                .isInstanceOf(NoSuchAlgorithmException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "RSA",
                "RSA/ECB/PKCS1Padding",
                "RSA/ECB/OAEPPadding",
                "RSA/ECB/OAEPWithSHA-256AndMGF1Padding",
                "RSA/ECB/OAEPWithSHA-512/256AndMGF1Padding"
            })
    void rsaAndTheJdkReadEachOther(String name) throws Exception {
        Random random = new Random(name.hashCode());
        KeyPair pair = Peers.jdkPair("RSA");
        for (int round = 0; round < 16; round++) {
            OAEPParameterSpec parameters = name.contains("OAEP") && random.nextBoolean()
                    ? new OAEPParameterSpec(
                            "SHA-384",
                            "MGF1",
                            MGF1ParameterSpec.SHA256,
                            new PSource.PSpecified(Peers.bytes(random, round)))
                    : null;
            boolean signs = !name.contains("OAEP") && random.nextBoolean();
            byte[] plain = Peers.bytes(random, round < 2 ? 0 : random.nextInt(158));
            Cipher sender = round % 2 == 0 ? Cipher.getInstance(name) : Cipher.getInstance(name, OURS);
            Cipher receiver = round % 2 == 0 ? Cipher.getInstance(name, OURS) : Cipher.getInstance(name);
            sender.init(Cipher.ENCRYPT_MODE, signs ? pair.getPrivate() : pair.getPublic(), parameters);
            receiver.init(Cipher.DECRYPT_MODE, signs ? pair.getPublic() : pair.getPrivate(), parameters);
            Cipher ours = round % 2 == 0 ? receiver : sender;

            byte[] sealed = round % 2 == 0 ? sender.doFinal(plain) : run(ours, random, null, plain);
            assertThat(round % 2 == 0 ? run(ours, random, null, sealed) : receiver.doFinal(sealed))
                    .isEqualTo(plain);
            assertThat(Peers.outcome(() -> sender.getParameters().getEncoded()))
                    .isEqualTo(Peers.outcome(() -> receiver.getParameters().getEncoded()));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"RSA", "RSA/ECB/OAEPPadding"})
    void rsaRefusesAsTheJdkDoes(String name) throws Exception {
        KeyPair pair = Peers.jdkPair("RSA");
        byte[] noise = Samples.random(256);
        noise[0] = 1;
        byte[] tooLarge = new byte[256];
        Arrays.fill(tooLarge, (byte) -1);
        List<Use> uses = List.of(
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, pair.getPublic(), null)
                        .doFinal(new byte[246]),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, pair.getPublic(), null)
                        .doFinal(new byte[245])
                        .length,
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, pair.getPrivate(), null)
                        .doFinal(new byte[1]),
                cipher -> init(cipher, Cipher.DECRYPT_MODE, pair.getPrivate(), null)
                        .doFinal(noise),
                cipher -> init(cipher, Cipher.DECRYPT_MODE, pair.getPrivate(), null)
                        .doFinal(tooLarge),
                cipher -> init(cipher, Cipher.DECRYPT_MODE, pair.getPrivate(), null)
                        .doFinal(new byte[257]),
                cipher -> init(cipher, Cipher.DECRYPT_MODE, pair.getPrivate(), null)
                        .doFinal(),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, KEY, null),
                cipher -> init(
                        cipher, Cipher.ENCRYPT_MODE, Peers.jdkPair("secp256r1").getPublic(), null),
                cipher -> init(cipher, Cipher.ENCRYPT_MODE, pair.getPublic(), new IvParameterSpec(noise)),
                cipher -> init(cipher, Cipher.WRAP_MODE, pair.getPublic(), null).wrap(pair.getPrivate()),
                cipher -> init(cipher, Cipher.UNWRAP_MODE, pair.getPrivate(), null)
                        .unwrap(noise, "AES", Cipher.SECRET_KEY));
        for (Use use : uses) {
            assertThat(Peers.outcome(() -> use.on(Cipher.getInstance(name, OURS))))
                    .as("use %d", uses.indexOf(use))
                    .isEqualTo(Peers.outcome(() -> use.on(Cipher.getInstance(name))));
        }
    }

    private interface Use {
        Object on(Cipher cipher) throws Exception;
    }

    /** Shows as the same text whatever its provider. */
    private record Initialised(Cipher cipher) {
        byte[] doFinal(byte... input) throws GeneralSecurityException {
            return cipher.doFinal(input);
        }

        byte[] wrap(Key key) throws GeneralSecurityException {
            return cipher.wrap(key);
        }

        Key unwrap(byte[] wrapped, String algorithm, int type) throws GeneralSecurityException {
            return cipher.unwrap(wrapped, algorithm, type);
        }

        @Override
        public String toString() {
            return "initialised";
        }
    }

    private static Initialised init(Cipher cipher, int mode, Key key, AlgorithmParameterSpec parameters)
            throws GeneralSecurityException {
        cipher.init(mode, key, parameters);
        return new Initialised(cipher);
    }

    private static Cipher ready(Cipher cipher, int mode) throws GeneralSecurityException {
        cipher.init(mode, KEY, parameters(cipher.getAlgorithm(), new Random(0)));
        return cipher;
    }

    private static boolean isAead(String name) {
        return name.equals(GCM) || name.equals(CHACHA);
    }

    private static AlgorithmParameterSpec parameters(String name, Random random) {
        if (name.contains("GCM")) {
            int length = random.nextBoolean() ? 12 : random.nextInt(8, 129);
            return new GCMParameterSpec(8 * random.nextInt(12, 17), Peers.bytes(random, length));
        } else if (name.contains("KW/") && random.nextBoolean()) {
            return new IvParameterSpec(Peers.bytes(random, 8));
        } else if (name.equals(CHACHA) || name.contains("CBC") || name.contains("CTR")) {
            return new IvParameterSpec(Peers.bytes(random, name.equals(CHACHA) ? 12 : 16));
        }
        return null;
    }

    private static byte[] fit(String name, byte[] message) {
        if (name.contains("KW")) {
            int length = message.length % 35_000;
            return Arrays.copyOf(message, name.contains("KWP") ? length + 1 : 16 + length / 8 * 8);
        }
        return name.matches(".*(CBC|ECB)/NoPadding") ? Arrays.copyOf(message, message.length / 16 * 16) : message;
    }

    private static byte[] run(Cipher cipher, Random random, byte[] associated, byte[] input) throws Exception {
        for (byte[] part : associated == null ? List.<byte[]>of() : Peers.split(random, associated)) {
            if (random.nextBoolean()) {
                cipher.updateAAD(part);
            } else {
                cipher.updateAAD(Peers.buffer(random, part));
            }
        }
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        for (Iterator<byte[]> parts = Peers.split(random, input).iterator(); parts.hasNext(); ) {
            byte[] part = parts.next();
            output.write(Objects.requireNonNullElse(step(cipher, random, part, !parts.hasNext()), new byte[0]));
        }
        return output.toByteArray();
    }

    /** One call, by any overload; after a buffer that is too short, with one a little longer. */
    private static byte[] step(Cipher cipher, Random random, byte[] part, boolean isLast) throws Exception {
        int way = random.nextInt(4);
        if (way == 0) {
            return isLast ? cipher.doFinal(part) : cipher.update(part);
        }
        int bound = cipher.getOutputSize(part.length);
        for (int size = random.nextBoolean() ? bound : Math.max(0, bound - 20); ; size++) {
            try {
                return way == 1
                        ? onOneArray(cipher, random, part, isLast, size)
                        : onBuffers(cipher, random, part, isLast, size);
            } catch (ShortBufferException e) {
                assertThat(size).isLessThan(bound);
            }
        }
    }

    private static byte[] onOneArray(Cipher cipher, Random random, byte[] part, boolean isLast, int size)
            throws Exception {
        byte[] array = new byte[40 + Math.max(part.length, size)];
        int to = array.length - size;
        int from = Math.clamp(random.nextBoolean() ? to : to + random.nextInt(-20, 20), 0, array.length - part.length);
        System.arraycopy(part, 0, array, from, part.length);
        int written = isLast
                ? cipher.doFinal(array, from, part.length, array, to)
                : cipher.update(array, from, part.length, array, to);
        return Arrays.copyOfRange(array, to, to + written);
    }

    private static byte[] onBuffers(Cipher cipher, Random random, byte[] part, boolean isLast, int size)
            throws Exception {
        ByteBuffer in = Peers.buffer(random, part);
        ByteBuffer out = Peers.room(random, size).slice();
        if (random.nextBoolean()) {
            ByteBuffer both =
                    Peers.room(random, 20 + Math.max(part.length, size)).slice();
            in = both.slice(10, part.length).put(part).flip();
            out = both.slice(random.nextBoolean() ? 10 : random.nextInt(20), size);
        }
        int written = isLast ? cipher.doFinal(in, out) : cipher.update(in, out);
        assertThat(List.of(in.remaining(), out.position())).containsExactly(0, written);
        byte[] result = new byte[written];
        out.get(0, result);
        return result;
    }
}
