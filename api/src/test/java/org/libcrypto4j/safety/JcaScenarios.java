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
import java.security.ProviderException;
import java.security.Signature;
import java.security.spec.AlgorithmParameterSpec;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Stream;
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

    static List<Scenario> symmetric() {
        return Stream.of(
                        new Scenario("one short use of each", () -> useEach(SHORT)),
                        collected("long messages", () -> useEach(LONG)),
                        collected("messages that are abandoned", JcaScenarios::abandon),
                        new Scenario("derivation", JcaScenarios::derive),
                        refused(
                                "a wrong tag",
                                AEADBadTagException.class,
                                () -> decrypt("AES/GCM/NoPadding", KEY, new GCMParameterSpec(128, new byte[12]))),
                        refused(
                                "a wrong wrapping",
                                IllegalBlockSizeException.class,
                                () -> decrypt("AESWrapPad", KEY, null)))
                .map(JcaScenarios::withIoFailures)
                .toList();
    }

    static List<Scenario> withKeyPairs() throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA");
        generator.initialize(1024);
        KeyPair rsa = generator.generateKeyPair();
        KeyPair ec = KeyPairGenerator.getInstance("EC").generateKeyPair();
        return Stream.of(
                        new Scenario("a short message with RSA", () -> signAndVerify("SHA256withRSA", rsa, SHORT)),
                        new Scenario("a short message with ECDSA", () -> signAndVerify("SHA256withECDSA", ec, SHORT)),
                        collected("a long message", () -> signAndVerify("SHA256withRSA", rsa, LONG)),
                        collected(
                                "a message that is abandoned",
                                () -> signer("SHA256withRSA", rsa.getPrivate()).update(LONG)),
                        new Scenario("RSA encryption", () -> encryptAndDecrypt(rsa)),
                        collected("keys of the JDK's", () -> agree(KeyPairGenerator.getInstance("EC"))),
                        collected("generated keys", () -> agree(KeyPairGenerator.getInstance("EC", PROVIDER))),
                        collected(
                                "a key's parts",
                                () -> KeyFactory.getInstance("RSA", PROVIDER)
                                        .getKeySpec(rsa.getPrivate(), RSAPrivateCrtKeySpec.class)),
                        collected("a key store", JcaScenarios::loadStore),
                        refused(
                                "wrong padding",
                                BadPaddingException.class,
                                () -> decrypt("RSA/ECB/OAEPPadding", rsa.getPrivate(), null)))
                .map(JcaScenarios::withIoFailures)
                .toList();
    }

    /** The JDK's interfaces carry OpenSSL's failure as a cause. A verdict on the input is not such a failure. */
    private static Scenario withIoFailures(Scenario scenario) {
        return new Scenario(scenario.name(), () -> {
            try {
                scenario.task().run();
            } catch (BadPaddingException | IllegalBlockSizeException verdict) {
                throw verdict;
            } catch (GeneralSecurityException | ProviderException e) {
                throw Stream.<Throwable>iterate(e, Objects::nonNull, Throwable::getCause)
                                .anyMatch(Scenario::isFailureReport)
                        ? new IOException(e)
                        : e;
            }
        });
    }

    private static Scenario refused(String name, Class<? extends Exception> verdict, Scenario.Task task) {
        return failing(name, verdict, withIoFailures(new Scenario(name, task)).task());
    }

    static Object subjects(Misuse misuse) throws IOException {
        try {
            return misuse.keep(new Levers(new Random(misuse.random.nextLong()), Allocations.areCounted()));
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }

    /** An imported key takes two collections: one for the JDK's key, and one for its copy. */
    private static Scenario collected(String name, Scenario.Task task) {
        return new Scenario(name, () -> {
            try {
                task.run();
            } finally {
                for (int i = 0; i < 2; i++) {
                    System.gc();
                    Thread.sleep(10);
                }
            }
        });
    }

    private static void useEach(byte[] message) throws GeneralSecurityException {
        Mac jdk = Mac.getInstance("HmacSHA256");
        jdk.init(KEY);
        assertThat(MessageDigest.getInstance("SHA-256", PROVIDER).digest(message))
                .isEqualTo(MessageDigest.getInstance("SHA-256").digest(message));
        assertThat(mac().doFinal(message)).isEqualTo(jdk.doFinal(message));
        for (String name : List.of("AES/GCM/NoPadding", "ChaCha20-Poly1305", "AES/CBC/PKCS5Padding", "AESWrap")) {
            Cipher encrypting = cipher(name);
            Cipher decrypting = Cipher.getInstance(name, PROVIDER);
            decrypting.init(Cipher.DECRYPT_MODE, KEY, encrypting.getParameters());
            assertThat(decrypting.doFinal(encrypting.doFinal(message))).isEqualTo(message);
        }
    }

    private static void encryptAndDecrypt(KeyPair rsa) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("RSA/ECB/OAEPPadding", PROVIDER);
        cipher.init(Cipher.ENCRYPT_MODE, rsa.getPublic());
        byte[] sealed = cipher.doFinal(SHORT);
        cipher.init(Cipher.DECRYPT_MODE, rsa.getPrivate());
        assertThat(cipher.doFinal(sealed)).isEqualTo(SHORT);
    }

    private static void signAndVerify(String name, KeyPair pair, byte[] message) throws GeneralSecurityException {
        Signature signature = signer(name, pair.getPrivate());
        signature.update(message);
        byte[] signed = signature.sign();
        signature.initVerify(pair.getPublic());
        signature.update(message);
        assertThat(signature.verify(signed)).isTrue();
    }

    private static void abandon() throws Exception {
        MessageDigest digest = MessageDigest.getInstance("SHA-256", PROVIDER);
        digest.update(LONG);
        var _ = digest.clone();
        Mac mac = mac();
        mac.update(LONG);
        var _ = mac.clone();
        cipher("AES/GCM/NoPadding").update(SHORT);
        cipher("AES/CTR/NoPadding").update(SHORT);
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

    private static Signature signer(String name, PrivateKey key) throws GeneralSecurityException {
        Signature signature = Signature.getInstance(name, PROVIDER);
        signature.initSign(key);
        return signature;
    }
}
