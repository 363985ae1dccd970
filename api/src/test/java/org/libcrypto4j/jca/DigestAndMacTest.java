package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.jca.Peers.OURS;

import java.nio.ByteBuffer;
import java.security.DigestException;
import java.security.InvalidKeyException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class DigestAndMacTest {
    private static final HexFormat HEX = HexFormat.of();

    static List<String> digests() {
        return Peers.shared("MessageDigest");
    }

    static List<String> macs() {
        return Peers.shared("Mac");
    }

    @Test
    void theStandardNamesAreThere() {
        assertThat(digests()).contains("SHA-1", "SHA-256", "SHA-512/224", "SHA3-384", "SHAKE128-256", "SHAKE256-512");
        assertThat(macs()).contains("HmacSHA1", "HmacSHA256", "HmacSHA512/256", "HmacSHA3-512");
        assertThat(List.of("SHA", "sha256", "SHA2-256", "2.16.840.1.101.3.4.2.1"))
                .allMatch(name -> Peers.offers("MessageDigest", name));
    }

    @ParameterizedTest
    @MethodSource("digests")
    void aDigestIsTheJdksThroughAnySplitsClonesAndResets(String name) throws Exception {
        Random random = new Random(name.hashCode());
        MessageDigest jdk = MessageDigest.getInstance(name);
        MessageDigest ours = MessageDigest.getInstance(name, OURS);
        assertThat(ours.getDigestLength()).isEqualTo(jdk.getDigestLength());
        for (int round = 0; round < 60; round++) {
            if (random.nextInt(4) == 0) {
                ours.update(Peers.message(random));
                ours.reset();
            }
            byte[] message = Peers.message(random);
            for (byte[] part : Peers.split(random, message)) {
                if (part.length == 1) {
                    ours.update(part[0]);
                } else if (random.nextBoolean()) {
                    ours.update(part);
                } else {
                    ByteBuffer buffer = Peers.buffer(random, part);
                    ours.update(buffer);
                    assertThat(buffer.hasRemaining()).isFalse();
                }
                if (random.nextInt(4) == 0) {
                    MessageDigest original = ours;
                    ours = (MessageDigest) original.clone();
                    original.digest(Peers.message(random));
                }
            }
            byte[] result = new byte[ours.getDigestLength() + 1];
            ours.digest(result, 1, result.length - 1);
            assertThat(Arrays.copyOfRange(result, 1, result.length)).isEqualTo(jdk.digest(message));
        }
    }

    @Test
    void aKeyThatDiffersInAnyOneByteIsAnotherKey() throws Exception {
        Mac ours = Mac.getInstance("HmacSHA256", OURS);
        Mac jdk = Mac.getInstance("HmacSHA256");
        byte[] key = new byte[21];
        for (int i = -2; i < key.length; i++) {
            key[Math.max(i, 0)] ^= (byte) 0x80;
            ours.init(new SecretKeySpec(key, "HmacSHA256"));
            jdk.init(new SecretKeySpec(key, "HmacSHA256"));
            assertThat(ours.doFinal()).isEqualTo(jdk.doFinal());
        }
    }

    @Test
    void aShortBufferLosesNothing() throws Exception {
        MessageDigest ours = MessageDigest.getInstance("SHA-256", OURS);
        ours.update(new byte[3]);

        assertThatThrownBy(() -> ours.digest(new byte[40], 0, 31)).isInstanceOf(DigestException.class);
        assertThat(ours.digest()).isEqualTo(MessageDigest.getInstance("SHA-256").digest(new byte[3]));
    }

    @ParameterizedTest
    @ValueSource(strings = {"BLAKE2b512", "BLAKE2s256", "SM3"})
    void aDigestThatTheJdkLacksIsTheCommands(String name) throws Exception {
        byte[] message = Samples.random(5000);

        assertThat(MessageDigest.getInstance(name, OURS).digest(message))
                .isEqualTo(Command.openssl("dgst", "-" + name, "-binary")
                        .input(message)
                        .succeed()
                        .bytes());
    }

    @ParameterizedTest
    @MethodSource("macs")
    void aMacIsTheJdksThroughAnySplitsClonesAndKeys(String name) throws Exception {
        Random random = new Random(name.hashCode());
        Mac jdk = Mac.getInstance(name);
        Mac ours = Mac.getInstance(name, OURS);
        for (int round = 0; round < 60; round++) {
            if (round == 0 || random.nextInt(3) == 0) {
                SecretKey key = new SecretKeySpec(
                        Peers.bytes(random, random.nextBoolean() ? 32 : random.nextInt(1, 200)), name);
                jdk.init(key);
                ours.init(key);
            }
            if (random.nextInt(4) == 0) {
                ours.update(Peers.message(random));
                ours.reset();
            }
            byte[] message = Peers.message(random);
            for (byte[] part : Peers.split(random, message)) {
                if (random.nextBoolean()) {
                    ours.update(part);
                } else {
                    ours.update(Peers.buffer(random, part));
                }
                if (random.nextInt(6) == 0) {
                    Mac original = ours;
                    ours = (Mac) original.clone();
                    original.doFinal(Peers.message(random));
                }
            }
            assertThat(ours.doFinal()).isEqualTo(jdk.doFinal(message));
        }
    }

    @Test
    @SuppressWarnings("serial")
    void anEmptyKeyReplacesTheLastOne() throws Exception {
        SecretKey empty = new SecretKeySpec(new byte[1], "HmacSHA256") {
            @Override
            public byte[] getEncoded() {
                return new byte[0];
            }
        };
        Mac jdk = Mac.getInstance("HmacSHA256");
        Mac ours = Mac.getInstance("HmacSHA256", OURS);
        ours.init(new SecretKeySpec(Samples.random(32), "HmacSHA256"));
        ours.doFinal();
        ours.doFinal();
        ours.init(empty);
        jdk.init(empty);

        assertThat(ours.doFinal()).isEqualTo(jdk.doFinal());
    }

    @Test
    void cmacIsTheCommandsForEachLengthOfKey() throws Exception {
        Random random = new Random(1);
        Mac ours = Mac.getInstance("AESCMAC", OURS);
        for (int bits : new int[] {128, 128, 256, 192, 128}) {
            byte[] key = Peers.bytes(random, bits / 8);
            byte[] message = Peers.message(random);
            byte[] expected = Command.openssl("mac", "-cipher", "AES-" + bits + "-CBC", "-binary")
                    .with("-macopt", "hexkey:" + HEX.formatHex(key), "CMAC")
                    .input(message)
                    .succeed()
                    .bytes();
            ours.init(new SecretKeySpec(key, "AES"));

            assertThat(ours.doFinal(message)).isEqualTo(expected).isEqualTo(ours.doFinal(message));
        }
        assertThatThrownBy(() -> ours.init(new SecretKeySpec(new byte[17], "AES")))
                .isInstanceOf(InvalidKeyException.class);
    }
}
