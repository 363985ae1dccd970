package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.NotSerializableException;
import java.nio.file.Path;
import java.security.InvalidKeyException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.SignatureException;
import java.security.spec.ECGenParameterSpec;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.KDF;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.HKDFParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.Fips;
import org.libcrypto4j.testing.Samples;

class FipsTest {
    private static final byte[] MESSAGE = Samples.random(3000);
    private static OpenSslProvider fips;

    @BeforeAll
    static void install(@TempDir Path directory) throws IOException {
        fips = new OpenSslProvider(Fips.context(directory, "-pedantic"));
    }

    @Test
    void itOffersOnlyWhatTheModuleHas() {
        assertThat(fips.getServices())
                .extracting(Provider.Service::getAlgorithm)
                .contains("SHA-256", "AES/GCM/NoPadding", "AESCMAC", "RSASSA-PSS", "ECDH", "HKDF-SHA256")
                .noneMatch(name -> name.matches(".*(MD5|ChaCha|SCRYPT|Argon2|BLAKE).*"));
        assertThatThrownBy(() -> MessageDigest.getInstance("MD5", fips)).isInstanceOf(NoSuchAlgorithmException.class);
        assertThatThrownBy(() -> Peers.copyBySerialising(fips)).isInstanceOf(NotSerializableException.class);
    }

    @Test
    void itStillRunsTheRest() throws Exception {
        SecretKey key =
                new SecretKeySpec(SecureRandom.getInstance("OpenSSL", fips).generateSeed(32), "AES");
        assertThat(MessageDigest.getInstance("SHA3-256", fips).digest(MESSAGE))
                .isEqualTo(MessageDigest.getInstance("SHA3-256").digest(MESSAGE));
        Mac ours = Mac.getInstance("HmacSHA256", fips);
        Mac jdk = Mac.getInstance("HmacSHA256");
        ours.init(key);
        jdk.init(key);
        assertThat(ours.doFinal(MESSAGE)).isEqualTo(jdk.doFinal(MESSAGE));
        for (String name : List.of("AES/GCM/NoPadding", "AES/CBC/PKCS5Padding", "AES/CTR/NoPadding", "AESWrap")) {
            Cipher sender = Cipher.getInstance(name, fips);
            Cipher receiver = Cipher.getInstance(name);
            sender.init(Cipher.ENCRYPT_MODE, key);
            receiver.init(Cipher.DECRYPT_MODE, key, sender.getParameters());
            assertThat(receiver.doFinal(sender.doFinal(MESSAGE))).isEqualTo(MESSAGE);
        }
        HKDFParameterSpec expansion = HKDFParameterSpec.ofExtract().addIKM(key).thenExpand(null, 32);
        assertThat(KDF.getInstance("HKDF-SHA256", fips).deriveData(expansion))
                .isEqualTo(KDF.getInstance("HKDF-SHA256").deriveData(expansion));
        PBEKeySpec password = new PBEKeySpec("a long password".toCharArray(), new byte[16], 1000, 256);
        assertThat(SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256", fips).generateSecret(password))
                .isEqualTo(SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256").generateSecret(password));
    }

    @ParameterizedTest
    @CsvSource({"RSA, SHA256withRSA", "EC, SHA384withECDSA", "Ed25519, Ed25519", "ML-DSA, ML-DSA"})
    void itSignsWithItsOwnKeysAndTheJdks(String type, String name) throws Exception {
        for (KeyPair pair : List.of(
                Peers.jdkPair(type), KeyPairGenerator.getInstance(type, fips).generateKeyPair())) {
            Signature ours = Signature.getInstance(name, fips);
            ours.initSign(pair.getPrivate());
            ours.update(MESSAGE);
            byte[] signature = ours.sign();
            for (Signature verifier : List.of(ours, Signature.getInstance(name))) {
                verifier.initVerify(pair.getPublic());
                verifier.update(MESSAGE);
                assertThat(verifier.verify(signature)).isTrue();
            }
        }
    }

    @Test
    void whatTheModuleRefusesIsNotDoneElsewhere() throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC", Peers.OURS);
        generator.initialize(new ECGenParameterSpec("secp256k1"));
        PrivateKey unapproved = generator.generateKeyPair().getPrivate();
        Signature sha1 = Signature.getInstance("SHA1withRSA", fips);
        sha1.initSign(Peers.jdkPair("RSA").getPrivate());

        assertThatThrownBy(() -> Signature.getInstance("SHA256withECDSA", fips).initSign(unapproved))
                .isInstanceOf(InvalidKeyException.class);
        assertThatThrownBy(sha1::sign)
                .isInstanceOf(SignatureException.class)
                .hasCauseInstanceOf(OpenSslException.class);
        assertThatThrownBy(() -> Mac.getInstance("HmacSHA256", fips).init(new SecretKeySpec(new byte[4], "Hmac")))
                .isInstanceOf(InvalidKeyException.class);
    }
}
