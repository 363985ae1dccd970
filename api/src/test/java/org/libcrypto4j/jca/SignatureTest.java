package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jca.Peers.OURS;

import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.EdDSAParameterSpec;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.security.spec.RSAKeyGenParameterSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class SignatureTest {
    private static final PSSParameterSpec PSS =
            new PSSParameterSpec("SHA-256", "MGF1", MGF1ParameterSpec.SHA256, 32, 1);

    static List<String> names() {
        return Peers.shared("Signature");
    }

    @ParameterizedTest
    @ValueSource(strings = {"secp256r1", "secp384r1"})
    void ecdsaTakesOnlyItsKeysCurveAsParameters(String curve) throws Exception {
        List<Object> outcomes = new ArrayList<>();
        for (Signature signature :
                List.of(Signature.getInstance("SHA256withECDSA", OURS), Signature.getInstance("SHA256withECDSA"))) {
            signature.initVerify(Peers.jdkPair("secp256r1").getPublic());
            outcomes.add(Peers.outcome(() -> {
                signature.setParameter(Peers.jdkPair(curve).getPublic().getParams());
                return "taken";
            }));
        }

        assertThat(outcomes.getFirst()).isEqualTo(outcomes.getLast());
    }

    @Test
    void theStandardNamesAreThere() {
        assertThat(names())
                .contains("SHA256withRSA", "RSASSA-PSS", "SHA384withECDSA", "SHA256withECDSAinP1363Format")
                .contains("NONEwithECDSA", "Ed25519", "Ed448", "EdDSA");
        assertThat(names().contains("ML-DSA-65")).isEqualTo(OpenSsl.isAtLeast(3, 5));
    }

    @ParameterizedTest
    @MethodSource("names")
    void eachVerifiesWhatTheOtherSigns(String name) throws Exception {
        Random random = new Random(name.hashCode());
        Signature jdk = Signature.getInstance(name);
        Signature ours = Signature.getInstance(name, OURS);
        for (int round = 0; round < 6; round++) {
            KeyPair pair = pairFor(name, round);
            byte[] message = name.startsWith("NONE") ? Peers.bytes(random, 32) : Peers.message(random);
            if (name.equals("RSASSA-PSS")) {
                String digest =
                        List.of("SHA-1", "SHA-384", "SHA-512/256", "SHA3-256").get(round % 4);
                PSSParameterSpec parameters = new PSSParameterSpec(
                        digest, "MGF1", new MGF1ParameterSpec(round < 3 ? digest : "SHA-224"), 13 * round, 1);
                jdk.setParameter(parameters);
                ours.setParameter(parameters);
                assertThat(ours.getParameters().getEncoded())
                        .isEqualTo(jdk.getParameters().getEncoded());
            }
            ours.initSign(pair.getPrivate());
            jdk.initVerify(pair.getPublic());
            for (int uses = 0; uses < 2; uses++) {
                feed(ours, random, message);
                jdk.update(message);
                assertThat(jdk.verify(ours.sign())).isTrue();
            }
            jdk.initSign(pair.getPrivate());
            jdk.update(message);
            byte[] signature = jdk.sign();
            ours.update(Peers.message(random));
            ours.initVerify(pair.getPublic());
            ours.update((byte) 1);
            feed(ours, random, message);
            assertThat(ours.verify(signature)).isFalse();
            feed(ours, random, message);
            assertThat(ours.verify(signature)).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "SHA256withRSA",
                "RSASSA-PSS",
                "SHA256withECDSA",
                "SHA256withECDSAinP1363Format",
                "Ed25519",
                "ML-DSA"
            })
    void whatIsWrongIsRefusedAsTheJdkDoes(String name) throws Exception {
        assumeTrue(Peers.offers("Signature", name));
        KeyPair pair = pairFor(name, 0);
        Signature signer = ready(Signature.getInstance(name));
        signer.initSign(pair.getPrivate());
        byte[] good = signer.sign();
        byte[] flipped = good.clone();
        flipped[good.length / 2 + 8] ^= 1;
        List<byte[]> signatures = List.of(
                good, flipped, new byte[0], Arrays.copyOf(good, good.length - 1), Arrays.copyOf(good, good.length + 1));
        for (byte[] signature : signatures) {
            assertThat(verdict(Signature.getInstance(name, OURS), pair.getPublic(), signature))
                    .as("signature %d", signatures.indexOf(signature))
                    .isEqualTo(verdict(Signature.getInstance(name), pair.getPublic(), signature));
        }
        for (String other : List.of("X25519", "Ed448")) {
            assertThat(verdict(
                            Signature.getInstance(name, OURS),
                            Peers.jdkPair(other).getPublic(),
                            good))
                    .isEqualTo(InvalidKeyException.class);
        }
    }

    @Test
    void pssNeedsParametersThatFitTheKey() throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("RSASSA-PSS", OURS);
        generator.initialize(new RSAKeyGenParameterSpec(1024, RSAKeyGenParameterSpec.F4, PSS));
        KeyPair restricted = generator.generateKeyPair();
        for (Signature signature :
                List.of(Signature.getInstance("RSASSA-PSS", "SunRsaSign"), Signature.getInstance("RSASSA-PSS", OURS))) {
            signature.initSign(restricted.getPrivate());

            assertThat(signature.getParameters()).isNull();
            assertThatThrownBy(signature::sign).isInstanceOf(SignatureException.class);
            for (PSSParameterSpec wrong : List.of(
                    new PSSParameterSpec("SHA-384", "MGF1", MGF1ParameterSpec.SHA256, 32, 1),
                    new PSSParameterSpec("SHA-256", "MGF1", MGF1ParameterSpec.SHA256, 31, 1),
                    new PSSParameterSpec("SHA-256", "MGF1", MGF1ParameterSpec.SHA256, 100, 1))) {
                assertThatThrownBy(() -> signature.setParameter(wrong))
                        .isInstanceOf(InvalidAlgorithmParameterException.class);
            }
            signature.setParameter(PSS);
            assertThat(verdict(Signature.getInstance("RSASSA-PSS"), restricted.getPublic(), signature.sign()))
                    .isEqualTo("true");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"Ed25519", "Ed448"})
    void aContextOrAPrehashIsHonouredOrRefused(String name) throws Exception {
        byte[] context = {1, 2, 3};
        for (EdDSAParameterSpec variant : List.of(
                new EdDSAParameterSpec(true),
                new EdDSAParameterSpec(true, context),
                new EdDSAParameterSpec(false, context))) {
            Signature ours = Signature.getInstance(name, OURS);
            if (!OpenSsl.isAtLeast(3, 2)) {
                assertThatThrownBy(() -> ours.setParameter(variant)).hasMessageContaining("3.2");
                continue;
            }
            Signature jdk = Signature.getInstance(name);
            for (Signature signature : List.of(ours, jdk)) {
                signature.setParameter(variant);
                signature.initSign(Peers.jdkPair(name).getPrivate());
                signature.update(context);
            }
            assertThat(ours.sign()).isEqualTo(jdk.sign());
        }
    }

    @Test
    void rsaWithoutADigestIsTheJdks() throws Exception {
        Signature jdk = Signature.getInstance("NONEwithRSA");
        Signature ours = Signature.getInstance("NONEwithRSA", OURS);
        for (Signature signature : List.of(ours, jdk)) {
            signature.initSign(Peers.jdkPair("RSA").getPrivate());
            signature.update(new byte[36]);
        }
        assertThat(ours.sign()).isEqualTo(jdk.sign());
    }

    @ParameterizedTest
    @ValueSource(strings = {"secp256k1", "brainpoolP384r1", "secp224r1"})
    void aCurveThatTheJdkCannotSignOnIsVerifiedByTheCommand(String curve, @TempDir Path directory) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC", OURS);
        generator.initialize(new ECGenParameterSpec(curve));
        KeyPair pair = generator.generateKeyPair();
        Signature ours = Signature.getInstance("SHA256withECDSA", OURS);
        ours.initSign(pair.getPrivate());
        ours.update(Samples.utf8("abc"));

        assertThat(Command.openssl("dgst", "-sha256", "-keyform", "DER")
                        .with(
                                "-verify",
                                Files.write(
                                        directory.resolve("key"),
                                        pair.getPublic().getEncoded()))
                        .with("-signature", Files.write(directory.resolve("signature"), ours.sign()))
                        .input(Samples.utf8("abc"))
                        .succeed()
                        .text())
                .contains("Verified OK");
    }

    private static KeyPair pairFor(String name, int round) {
        if (name.contains("ECDSA")) {
            return Peers.jdkPair(List.of("secp256r1", "secp384r1", "secp521r1").get(round % 3));
        } else if (name.equals("RSASSA-PSS")) {
            return Peers.jdkPair(round % 2 == 0 ? "RSA" : name);
        }
        return Peers.jdkPair(name.contains("RSA") ? "RSA" : name);
    }

    private static Signature ready(Signature signature) throws GeneralSecurityException {
        if (signature.getAlgorithm().equals("RSASSA-PSS")) {
            signature.setParameter(PSS);
        }
        return signature;
    }

    private static Object verdict(Signature verifier, PublicKey key, byte[] signature) {
        return Peers.outcome(() -> {
            ready(verifier).initVerify(key);
            return verifier.verify(signature);
        });
    }

    private static void feed(Signature signature, Random random, byte[] message) throws SignatureException {
        for (byte[] part : Peers.split(random, message)) {
            if (random.nextBoolean()) {
                signature.update(part);
            } else {
                signature.update(Peers.buffer(random, part));
            }
        }
    }
}
