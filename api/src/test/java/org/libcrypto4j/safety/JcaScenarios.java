package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.SequenceInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.util.List;
import java.util.Random;
import javax.crypto.AEADBadTagException;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.KDF;
import javax.crypto.KeyAgreement;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.HKDFParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.libcrypto4j.jca.Levers;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.jca.ScryptKeySpec;

/** The provider's objects have no {@code close}. A single short use frees at once; the rest waits for the collector. */
final class JcaScenarios {
    private static final OpenSslProvider PROVIDER = new OpenSslProvider();
    private static final SecretKey KEY = new SecretKeySpec(new byte[32], "AES");
    private static final byte[] SHORT = new byte[64];
    private static final byte[] LONG = new byte[40_000];

    private JcaScenarios() {}

    static List<Scenario> all() throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
        generator.initialize(1024);
        KeyPair rsa = generator.generateKeyPair();
        return List.of(
                new Scenario("one short use of each", () -> useEach(SHORT, rsa)),
                collected("long messages", () -> useEach(LONG, rsa)),
                collected("messages that are abandoned", () -> abandon(rsa.getPrivate())),
                collected("keys of the JDK's", () -> agree(KeyPairGenerator.getInstance("EC"))),
                collected("generated keys", () -> agree(KeyPairGenerator.getInstance("EC", PROVIDER))),
                collected(
                        "a key's parts",
                        () -> KeyFactory.getInstance("RSA", PROVIDER)
                                .getKeySpec(rsa.getPrivate(), RSAPrivateCrtKeySpec.class)),
                collected("a key store", JcaScenarios::loadStore),
                new Scenario("derivation", JcaScenarios::derive),
                failing(
                        "a wrong tag",
                        AEADBadTagException.class,
                        () -> decrypt("AES/GCM/NoPadding", KEY, new GCMParameterSpec(128, new byte[12]))),
                failing("a wrong wrapping", IllegalBlockSizeException.class, () -> decrypt("AESWrapPad", KEY, null)),
                failing("wrong padding", BadPaddingException.class, () -> decrypt("RSA", rsa.getPrivate(), null)));
    }

    static Object subjects(Misuse misuse) throws IOException {
        try {
            return misuse.keep(new Levers(new Random(misuse.random.nextLong())));
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }

    /** An imported key takes two collections: one for the JDK's key, and one for its copy. */
    private static Scenario collected(String name, Scenario.Task task) {
        return new Scenario(name, () -> {
            task.run();
            for (int i = 0; i < 2; i++) {
                System.gc();
                Thread.sleep(10);
            }
        });
    }

    private static void useEach(byte[] message, KeyPair rsa) throws GeneralSecurityException {
        MessageDigest.getInstance("SHA-256", PROVIDER).digest(message);
        mac().doFinal(message);
        for (String name : List.of("AES/GCM/NoPadding", "ChaCha20-Poly1305", "AES/CBC/PKCS5Padding", "AESWrap")) {
            Cipher encrypting = cipher(name);
            Cipher decrypting = Cipher.getInstance(name, PROVIDER);
            decrypting.init(Cipher.DECRYPT_MODE, KEY, encrypting.getParameters());
            assertThat(decrypting.doFinal(encrypting.doFinal(message))).isEqualTo(message);
        }
        Signature signature = signer(rsa.getPrivate());
        signature.update(message);
        byte[] signed = signature.sign();
        signature.initVerify(rsa.getPublic());
        signature.update(message);
        assertThat(signature.verify(signed)).isTrue();
    }

    private static void abandon(PrivateKey key) throws Exception {
        MessageDigest digest = MessageDigest.getInstance("SHA-256", PROVIDER);
        digest.update(LONG);
        var _ = digest.clone();
        Mac mac = mac();
        mac.update(LONG);
        var _ = mac.clone();
        cipher("AES/GCM/NoPadding").update(SHORT);
        cipher("AES/CTR/NoPadding").update(SHORT);
        signer(key).update(LONG);
    }

    private static void agree(KeyPairGenerator generator) throws GeneralSecurityException {
        KeyAgreement agreement = KeyAgreement.getInstance("ECDH", PROVIDER);
        agreement.init(generator.generateKeyPair().getPrivate());
        agreement.doPhase(generator.generateKeyPair().getPublic(), true);
        assertThat(agreement.generateSecret()).hasSize(48);
    }

    private static void loadStore() throws Exception {
        KeyStore store = KeyStore.getInstance("PEM", PROVIDER);
        store.load(
                new SequenceInputStream(
                        new ByteArrayInputStream(Documents.LOCKED_KEY),
                        new ByteArrayInputStream(Documents.CERTIFICATE)),
                "secret".toCharArray());
        assertThat(store.getKey("key-1", null).getEncoded()).isNotEmpty();
    }

    private static void derive() throws GeneralSecurityException {
        KDF.getInstance("HKDF-SHA256", PROVIDER).deriveData(HKDFParameterSpec.expandOnly(KEY, SHORT, 16));
        SecretKeyFactory.getInstance("SCRYPT", PROVIDER)
                .generateSecret(new ScryptKeySpec(new char[1], SHORT, 2, 1, 1, 128));
    }

    private static void decrypt(String name, java.security.Key key, AlgorithmParameterSpec parameters)
            throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance(name, PROVIDER);
        cipher.init(Cipher.DECRYPT_MODE, key, parameters);
        cipher.doFinal(SHORT);
    }

    private static Mac mac() throws GeneralSecurityException {
        Mac mac = Mac.getInstance("HmacSHA256", PROVIDER);
        mac.init(KEY);
        return mac;
    }

    private static Cipher cipher(String name) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance(name, PROVIDER);
        cipher.init(Cipher.ENCRYPT_MODE, KEY);
        return cipher;
    }

    private static Signature signer(PrivateKey key) throws GeneralSecurityException {
        Signature signature = Signature.getInstance("SHA256withRSA", PROVIDER);
        signature.initSign(key);
        return signature;
    }
}
