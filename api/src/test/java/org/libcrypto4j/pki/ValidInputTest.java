package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.StringWriter;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.bouncycastle.asn1.nist.NISTObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x9.ECNamedCurveTable;
import org.bouncycastle.asn1.x9.X9ECParameters;
import org.bouncycastle.jcajce.provider.asymmetric.util.EC5Util;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMEncryptor;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcePEMEncryptorBuilder;
import org.bouncycastle.pkcs.PKCS8EncryptedPrivateKeyInfoBuilder;
import org.bouncycastle.pkcs.jcajce.JcePKCSPBEOutputEncryptorBuilder;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.testing.Samples;

/** What is valid loads as what it is. */
class ValidInputTest {
    @ParameterizedTest
    @ValueSource(strings = {"RSA", "RSA-PSS", "EC", "DSA", "DH", "SM2", "Ed25519", "X448"})
    void allThatOurEncodersWriteReadsBack(String algorithm) throws IOException {
        int written = 0;
        try (Key key = algorithm.equals("DSA") ? Key.generate("DSA", 1024) : Key.generate(algorithm)) {
            for (Selection part : List.of(Selection.PRIVATE_KEY, Selection.PUBLIC_KEY)) {
                byte[] expected = KeyEncoder.der().selection(part).encode(key);
                List<KeyEncoder> encoders = new ArrayList<>(List.of(
                        KeyEncoder.pem(), KeyEncoder.der(), KeyEncoder.pem().traditional()));
                if (!algorithm.equals("RSA-PSS")) {
                    // These have no place for the type.
                    encoders.addAll(
                            List.of(KeyEncoder.der().traditional(), KeyEncoder.of("MSBLOB"), KeyEncoder.of("PVK")));
                }
                for (KeyEncoder encoder : encoders) {
                    byte[] file;
                    try {
                        file = encoder.selection(part).encode(key);
                    } catch (OpenSslException noSuchForm) {
                        continue;
                    }
                    written++;
                    assertThat(Fixtures.contents(Bundle.read(file)))
                            .containsExactly(HexFormat.of().formatHex(expected));
                }
            }
        }
        assertThat(written).isGreaterThanOrEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(strings = {"RSA", "RSASSA-PSS", "EC", "DSA", "DiffieHellman", "Ed25519", "Ed448", "X25519", "X448"})
    void keysOfTheJdkAndBouncyCastleLoad(String algorithm) throws Exception {
        for (KeyPairGenerator generator : List.of(
                KeyPairGenerator.getInstance(algorithm),
                KeyPairGenerator.getInstance(algorithm, new BouncyCastleProvider()))) {
            if (algorithm.equals("EC")) {
                generator.initialize(new ECGenParameterSpec("secp256r1"));
            } else if (algorithm.matches("[RD].*")) {
                generator.initialize(1024);
            }
            KeyPair pair = generator.generateKeyPair();
            try (Bundle bundle = Bundle.read(pair.getPrivate().getEncoded());
                    Key derived = bundle.privateKey().publicKey();
                    Key given = Key.of(pair.getPublic())) {
                assertThat(derived.toDer()).isEqualTo(given.toDer());
            }
        }
    }

    @Test
    void version2OfPkcs8LoadsEncryptedOrNot() throws Exception {
        KeyPair pair = KeyPairGenerator.getInstance("Ed25519", new BouncyCastleProvider())
                .generateKeyPair();
        byte[] plain = pair.getPrivate().getEncoded();
        byte[] encrypted = new PKCS8EncryptedPrivateKeyInfoBuilder(plain)
                .build(new JcePKCSPBEOutputEncryptorBuilder(NISTObjectIdentifiers.id_aes128_CBC)
                        .setProvider(new BouncyCastleProvider())
                        .build("secret".toCharArray()))
                .getEncoded();
        assertThat(PrivateKeyInfo.getInstance(plain).hasPublicKey()).isTrue();

        for (byte[] file : List.of(plain, encrypted)) {
            try (Bundle bundle = Fixtures.read(file, "secret")) {
                assertThat(bundle.privateKey().toJdkPublicKey().getEncoded())
                        .isEqualTo(pair.getPublic().getEncoded());
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "genpkey -genparam -algorithm DH -pkeyopt group:dh_2048_224",
                "genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048",
                "genpkey -genparam -algorithm DHX -pkeyopt group:dh_2048_256",
                "dhparam -3 512",
                "dhparam -dsaparam 1024",
                "dsaparam 1024",
                "ecparam -name prime256v1 -param_enc explicit"
            })
    void parametersAreNeverTakenForAKey(String command) throws IOException {
        PemBlock written = Bundle.reader().readBlocks(Fixtures.openssl(command)).getFirst();

        assertThat(PemBlock.fromDer(written.content()).label()).isEqualTo(written.label());
        assertThatThrownBy(() -> Bundle.read(written.content())).hasMessageContaining("only the " + written.label());
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 5, 17})
    void anRsaKeyWithASmallExponentIsAKey(int exponent) throws IOException {
        byte[] key =
                Fixtures.openssl("genpkey -algorithm RSA -pkeyopt bits:1024 -pkeyopt rsa_keygen_pubexp:" + exponent);
        String expected = HexFormat.of().formatHex(Fixtures.openssl("pkey -pubout -outform DER", key));

        for (String form : List.of("PEM", "DER")) {
            byte[] file = Fixtures.openssl("rsa -RSAPublicKey_out -outform " + form, key);
            assertThat(Fixtures.contents(Bundle.read(file))).containsExactly(expected);
        }
    }

    @Test
    void aLabelOutranksTheGuess() throws IOException {
        byte[] prime = BigInteger.probablePrime(1024, new Random(1)).toByteArray();
        byte[] der = Der.sequence(Der.element(Der.INTEGER, prime), Der.element(Der.INTEGER, new byte[] {5}));

        assertThat(PemBlock.fromDer(der).label()).isEqualTo("DH PARAMETERS");
        try (Bundle bundle = Bundle.read(PemBlock.of("RSA PUBLIC KEY", der).toPem())) {
            assertThat(bundle.publicKey()).hasToString("Key[RSA public key, 1024 bits]");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "-param_enc explicit",
                "-conv_form compressed",
                "-conv_form hybrid -param_enc explicit",
                "-no_public"
            })
    void everySpellingOfAnEcKeyConvertsToTheSameJdkKeys(String options) throws Exception {
        try (Bundle usual = Bundle.read(Fixtures.path("leaf.key"));
                Bundle other = Bundle.read(Fixtures.openssl("ec -in leaf.key " + options))) {
            byte[] before = other.privateKey().toDer();

            assertThat(other.privateKey().toJdkPublicKey())
                    .isEqualTo(usual.privateKey().toJdkPublicKey());
            assertThat(((ECPrivateKey) other.privateKey().toJdkPrivateKey()).getS())
                    .isEqualTo(((ECPrivateKey) usual.privateKey().toJdkPrivateKey()).getS());
            assertThat(other.privateKey().toDer()).isEqualTo(before);
        }
    }

    @Test
    void everyCurveThatTheJdkKnowsConverts() throws Exception {
        for (String curve : List.of("P-224", "P-384", "P-521", "secp256k1", "brainpoolP256r1")) {
            byte[] usual = Fixtures.openssl("genpkey -algorithm EC -pkeyopt group:" + curve);
            try (Bundle named = Bundle.read(usual);
                    Bundle explicit =
                            Bundle.read(Fixtures.openssl("ec -param_enc explicit -conv_form compressed", usual))) {
                assertThat(explicit.privateKey().toJdkPublicKey())
                        .isEqualTo(named.privateKey().toJdkPublicKey());
                assertThat(explicit.privateKey().toJdkPrivateKey())
                        .isEqualTo(named.privateKey().toJdkPrivateKey());
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "brainpoolP256t1,brainpoolP256t1",
        "SM2,sm2p256v1",
        "c2pnb163v1,c2pnb163v1",
        "wap-wsg-idm-ecid-wtls4,sect113r1"
    })
    void soDoesACurveThatItDoesNotKnow(String curve, String bouncyCastleName) throws Exception {
        assumeTrue(Samples.text(Fixtures.openssl("ecparam -list_curves")).contains(curve));
        X9ECParameters expected = ECNamedCurveTable.getByName(bouncyCastleName);
        try (Bundle bundle = Bundle.read(Fixtures.openssl("ecparam -genkey -conv_form compressed -name " + curve))) {
            ECPrivateKey own = (ECPrivateKey) bundle.privateKey().toJdkPrivateKey();
            ECPublicKey other = (ECPublicKey) bundle.privateKey().toJdkPublicKey();

            assertThat(own.getParams().getOrder()).isEqualTo(expected.getN());
            assertThat(EC5Util.convertCurve(other.getParams().getCurve())).isEqualTo(expected.getCurve());
            assertThat(EC5Util.convertPoint(other.getParams(), other.getParams().getGenerator()))
                    .isEqualTo(expected.getG());
            assertThat(EC5Util.convertPoint(other.getParams(), other.getW()))
                    .isEqualTo(expected.getG().multiply(own.getS()));
            try (Key again = Key.of(own)) {
                assertThat(again.toJdkPrivateKey()).isEqualTo(own);
                assertThat(again.toJdkPublicKey()).isEqualTo(other);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"AES-128-ECB", "DES-EDE3", "AES-256-OFB"})
    void bouncyCastlesTraditionalEncryptionReads(String cipher) throws Exception {
        PrivateKey key = KeyPairGenerator.getInstance("DSA").generateKeyPair().getPrivate();
        PEMEncryptor encryptor = new JcePEMEncryptorBuilder(cipher)
                .setProvider(new BouncyCastleProvider())
                .build("secret".toCharArray());

        try (Bundle bundle = Fixtures.read(traditional(key, encryptor), "secret")) {
            assertThat(bundle.privateKey().toJdkPrivateKey()).isEqualTo(key);
        }
    }

    @Test
    void whatBouncyCastleWritesAndOpenSslCannotReadIsNamed() throws Exception {
        PrivateKey key = KeyPairGenerator.getInstance("EC").generateKeyPair().getPrivate();
        byte[] gcm = new PKCS8EncryptedPrivateKeyInfoBuilder(PrivateKeyInfo.getInstance(key.getEncoded()))
                .build(new JcePKCSPBEOutputEncryptorBuilder(NISTObjectIdentifiers.id_aes256_GCM)
                        .setProvider(new BouncyCastleProvider())
                        .build("secret".toCharArray()))
                .getEncoded();

        assertThatThrownBy(() -> Fixtures.read(gcm, "secret")).hasMessageContaining("AES-GCM");
        assertThatThrownBy(() -> Bundle.read(traditional(key, null)))
                .hasMessageContaining("which curve")
                .hasMessageNotContaining("damaged");
    }

    private static byte[] traditional(PrivateKey key, @Nullable PEMEncryptor encryptor) throws IOException {
        StringWriter text = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(text)) {
            writer.writeObject(key, encryptor);
        }
        return Samples.utf8(text.toString());
    }

    @Test
    void otherMembersOfPkcs7AreSetAside() throws IOException {
        Der info = Der.of(Fixtures.openssl("crl2pkcs7 -nocrl -certfile root.pem -outform DER"));
        List<Der> fields = info.child(1).child(0).fields();
        byte[] ocspTryLater = HexFormat.of().parseHex("06082b0601050507100230030a0103");
        byte[] file = Der.sequence(
                info.child(0).encoded(),
                Der.element(
                        Der.CONTEXT_0,
                        Der.sequence(
                                fields.get(0).encoded(),
                                fields.get(1).encoded(),
                                fields.get(2).encoded(),
                                fields.get(3).encoded(),
                                Der.element(Der.CONTEXT_1, Der.element(Der.CONTEXT_1, ocspTryLater)),
                                fields.getLast().encoded())));
        Fixtures.openssl("cms -inform DER -cmsout -noout", file);

        Bundle bundle = Bundle.read(file);
        assertThat(bundle.otherBlocks())
                .containsExactly(PemBlock.of("OTHER REVOCATION INFO", Der.sequence(ocspTryLater)));
        assertThat(Fixtures.contents(bundle)).isEqualTo(Fixtures.contentsOf("root.pem"));
    }
}
