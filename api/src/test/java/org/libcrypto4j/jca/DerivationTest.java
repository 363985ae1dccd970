package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jca.Peers.OURS;

import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.security.spec.InvalidKeySpecException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import javax.crypto.KDF;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.HKDFParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class DerivationTest {
    private static final char[] PASSWORD = "pässword".toCharArray();
    private static final byte[] SALT = Samples.utf8("sixteen bytes..!");

    static List<String> pbkdf2() {
        return Peers.shared("SecretKeyFactory");
    }

    @ParameterizedTest
    @ValueSource(strings = {"HKDF-SHA256", "HKDF-SHA384", "HKDF-SHA512"})
    void hkdfIsTheJdks(String name) throws Exception {
        Random random = new Random(name.hashCode());
        KDF jdk = KDF.getInstance(name);
        KDF ours = KDF.getInstance(name, OURS);
        for (int round = 0; round < 150; round++) {
            HKDFParameterSpec.Builder builder = HKDFParameterSpec.ofExtract();
            for (int parts = random.nextInt(5); parts > 0; parts--) {
                byte[] part = Peers.bytes(random, random.nextInt(100));
                builder = random.nextBoolean() ? builder.addIKM(part) : builder.addSalt(part);
            }
            byte[] info = random.nextBoolean() ? null : Peers.bytes(random, random.nextInt(200));
            int length = random.nextInt(1, random.nextInt(8) == 0 ? 20_000 : 100);
            SecretKey key = new SecretKeySpec(Peers.bytes(random, random.nextInt(30, 100)), "Generic");
            HKDFParameterSpec spec = List.of(
                            builder.extractOnly(),
                            builder.thenExpand(info, length),
                            HKDFParameterSpec.expandOnly(key, info, length))
                    .get(round % 3);

            assertThat(Peers.outcome(() -> ours.deriveKey("AES", spec).getEncoded()))
                    .as("round %d", round)
                    .isEqualTo(Peers.outcome(() -> jdk.deriveData(spec)));
        }
    }

    @ParameterizedTest
    @MethodSource("pbkdf2")
    void pbkdf2IsTheJdks(String name) throws Exception {
        Random random = new Random(name.hashCode());
        SecretKeyFactory jdk = SecretKeyFactory.getInstance(name);
        SecretKeyFactory ours = SecretKeyFactory.getInstance(name, OURS);
        for (String password : List.of("", "a\0b", "pässword", "lone \uD800", "long".repeat(100))) {
            PBEKeySpec spec = new PBEKeySpec(
                    password.toCharArray(),
                    Peers.bytes(random, random.nextInt(1, 40)),
                    random.nextInt(1, 20),
                    8 * random.nextInt(1, 100));
            SecretKey key = ours.generateSecret(spec);

            assertThat(key).isEqualTo(jdk.generateSecret(spec)).isEqualTo(ours.translateKey(jdk.translateKey(key)));
            assertThat(Peers.copyBySerialising(key)).isEqualTo(key).hasSameHashCodeAs(key);
            assertThat(((PBEKeySpec) ours.getKeySpec(key, PBEKeySpec.class)).getPassword())
                    .isEqualTo(spec.getPassword());
            key.destroy();
            assertThatThrownBy(key::getEncoded).isInstanceOf(IllegalStateException.class);
        }
        assertThatThrownBy(() -> ours.generateSecret(new PBEKeySpec(PASSWORD)))
                .isInstanceOf(InvalidKeySpecException.class);
    }

    @Test
    void scryptGivesTheVectorOfRfc7914AndRefusesBadCosts() throws Exception {
        SecretKeyFactory ours = SecretKeyFactory.getInstance("scrypt", OURS);

        assertThat(ours.generateSecret(new ScryptKeySpec(new char[0], new byte[0], 16, 1, 1, 128))
                        .getEncoded())
                .asHexString()
                .isEqualToIgnoringCase("77d6576238657b203b19ca42c18a0497");
        assertThat(ours.generateSecret(new ScryptKeySpec(PASSWORD, SALT, 64, 4, 2, 320))
                        .getEncoded())
                .isEqualTo(command("SCRYPT", "n:64", "r:4", "p:2"));
        for (int cost : new int[] {-2, 0, 3, 1 << 30}) {
            assertThatThrownBy(() -> ours.generateSecret(new ScryptKeySpec(PASSWORD, SALT, cost, 8, 1, 256)))
                    .isInstanceOf(InvalidKeySpecException.class);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"Argon2id", "Argon2i", "Argon2d"})
    void argon2IsTheCommandsWhereItExists(String name) throws Exception {
        assertThat(Peers.offers("SecretKeyFactory", name)).isEqualTo(OpenSsl.isAtLeast(3, 2));
        assumeTrue(OpenSsl.isAtLeast(3, 2));
        SecretKeyFactory ours = SecretKeyFactory.getInstance(name, OURS);
        Argon2KeySpec spec = new Argon2KeySpec(PASSWORD, SALT, 2, 64, 4, 320);

        assertThat(ours.generateSecret(spec).getEncoded()).isEqualTo(command(name, "iter:2", "memcost:64", "lanes:4"));
        assertThatThrownBy(() -> ours.generateSecret(new Argon2KeySpec(PASSWORD, SALT, 0, 64, 4, 320)))
                .isInstanceOf(InvalidKeySpecException.class);
        spec.clearPassword();
        assertThatThrownBy(() -> ours.generateSecret(spec)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void randomBytesFillTheWholeArrayAndDoNotRepeat() throws Exception {
        SecureRandom ours = SecureRandom.getInstance("OpenSSL", OURS);
        SecureRandom copy = (SecureRandom) Peers.copyBySerialising(ours);
        ours.setSeed(1);
        copy.setSeed(1);
        ours.nextBytes(new byte[0]);
        ByteBuffer both =
                ByteBuffer.allocate(200_000).put(ours.generateSeed(100_000)).put(copy.generateSeed(100_000));

        assertThat(IntStream.range(0, 25_000)
                        .mapToLong(i -> both.getLong(8 * i))
                        .distinct()
                        .count())
                .isEqualTo(25_000);
    }

    private static byte[] command(String name, String... options) {
        Command command = Command.openssl("kdf", "-binary", "-keylen", 40)
                .with("-kdfopt", "hexpass:" + HexFormat.of().formatHex(Samples.utf8(new String(PASSWORD))))
                .with("-kdfopt", "hexsalt:" + HexFormat.of().formatHex(SALT));
        Arrays.stream(options).forEach(option -> command.with("-kdfopt", option));
        return command.with(name).succeed().bytes();
    }
}
