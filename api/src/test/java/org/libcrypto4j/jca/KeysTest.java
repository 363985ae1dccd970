package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jca.Peers.OURS;

import java.io.NotSerializableException;
import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.InvalidAlgorithmParameterException;
import java.security.InvalidKeyException;
import java.security.InvalidParameterException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.interfaces.ECKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.ECParameterSpec;
import java.security.spec.ECPoint;
import java.security.spec.ECPrivateKeySpec;
import java.security.spec.ECPublicKeySpec;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.EdECPublicKeySpec;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.KeySpec;
import java.security.spec.NamedParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.security.spec.RSAPrivateKeySpec;
import java.security.spec.RSAPublicKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import javax.crypto.DecapsulateException;
import javax.crypto.KEM;
import javax.crypto.KeyAgreement;
import javax.crypto.ShortBufferException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.internal.asn1.Der;

class KeysTest {
    private static final List<Class<? extends KeySpec>> SPECS = List.of(
            X509EncodedKeySpec.class,
            PKCS8EncodedKeySpec.class,
            RSAPublicKeySpec.class,
            RSAPrivateKeySpec.class,
            RSAPrivateCrtKeySpec.class,
            ECPublicKeySpec.class,
            ECPrivateKeySpec.class,
            EdECPublicKeySpec.class,
            EdECPrivateKeySpec.class,
            XECPublicKeySpec.class,
            XECPrivateKeySpec.class);

    static List<String> names() {
        return Peers.shared("KeyFactory");
    }

    @ParameterizedTest
    @MethodSource("names")
    void aKeyGoesThroughEverySpecificationInBothDirections(String name) throws Exception {
        KeyFactory jdk = KeyFactory.getInstance(name);
        KeyFactory ours = KeyFactory.getInstance(name, OURS);
        KeyPair pair = Peers.jdkPair(name);
        for (Key original : List.of(pair.getPublic(), pair.getPrivate())) {
            Key own = ours.translateKey(original);
            assertThat(own).isEqualTo(original).hasSameHashCodeAs(original);
            assertThat(original).isEqualTo(own).isEqualTo(Peers.copyBySerialising(own));
            assertThat(List.of(own.getAlgorithm(), own.getFormat()))
                    .containsExactly(original.getAlgorithm(), original.getFormat());
            for (Class<? extends KeySpec> type : SPECS) {
                if (Peers.outcome(() -> jdk.getKeySpec(original, type)) instanceof Class) {
                    assertThatThrownBy(() -> ours.getKeySpec(own, type)).isInstanceOf(InvalidKeySpecException.class);
                } else {
                    assertThat(generate(ours, original, jdk.getKeySpec(original, type)))
                            .isEqualTo(original);
                    assertThat(generate(jdk, original, ours.getKeySpec(own, type)))
                            .isEqualTo(original);
                }
            }
        }
    }

    @ParameterizedTest
    @MethodSource("names")
    void aGeneratedPairHasTheJdksDefaultsAndWorksThere(String name) throws Exception {
        KeyPair pair = KeyPairGenerator.getInstance(name, OURS).generateKeyPair();
        KeyFactory jdk = KeyFactory.getInstance(name);

        assertThat(jdk.generatePublic(new X509EncodedKeySpec(pair.getPublic().getEncoded())))
                .isEqualTo(pair.getPublic());
        assertThat(jdk.generatePrivate(new PKCS8EncodedKeySpec(pair.getPrivate().getEncoded()))
                        .getAlgorithm())
                .isEqualTo(pair.getPrivate().getAlgorithm());
        if (pair.getPublic() instanceof RSAPublicKey rsa) {
            assertThat(rsa.getModulus().bitLength()).isEqualTo(3072);
        } else {
            assertThat(pair.getPublic().getEncoded())
                    .hasSameSizeAs(Peers.jdkPair(name).getPublic().getEncoded());
        }
        if (name.startsWith("ML-KEM")) {
            KEM.Encapsulated sent =
                    KEM.getInstance(name).newEncapsulator(pair.getPublic()).encapsulate();
            assertThat(KEM.getInstance(name).newDecapsulator(pair.getPrivate()).decapsulate(sent.encapsulation()))
                    .isEqualTo(sent.key());
        } else if (name.startsWith("X")) {
            KeyPair other = Peers.jdkPair(name);
            assertThat(agree(KeyAgreement.getInstance(name), pair, other))
                    .isEqualTo(agree(KeyAgreement.getInstance(name), other, pair));
        } else if (!name.equals("RSASSA-PSS")) {
            Signature signature = Signature.getInstance(
                    Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA").getOrDefault(name, name));
            signature.initSign(pair.getPrivate());
            byte[] signed = signature.sign();
            signature.initVerify(pair.getPublic());
            assertThat(signature.verify(signed)).isTrue();
        }
    }

    @ParameterizedTest
    @MethodSource("names")
    void aCutOrForeignEncodingIsAnInvalidSpecification(String name) throws Exception {
        KeyFactory ours = KeyFactory.getInstance(name, OURS);
        KeyPair pair = Peers.jdkPair(name);
        KeyPair foreign = Peers.jdkPair(name.equals("EC") ? "Ed448" : "EC");
        byte[] open = pair.getPublic().getEncoded();
        byte[] secret = pair.getPrivate().getEncoded();
        for (byte[] wrong : List.of(
                new byte[0],
                secret,
                Arrays.copyOf(open, open.length - 1),
                foreign.getPublic().getEncoded())) {
            assertThatThrownBy(() -> ours.generatePublic(new X509EncodedKeySpec(wrong)))
                    .isInstanceOf(InvalidKeySpecException.class);
        }
        for (byte[] wrong : List.of(
                new byte[0],
                open,
                Arrays.copyOf(secret, 20),
                foreign.getPrivate().getEncoded())) {
            assertThatThrownBy(() -> ours.generatePrivate(new PKCS8EncodedKeySpec(wrong)))
                    .isInstanceOf(InvalidKeySpecException.class);
        }
    }

    /** As a provider that checks nothing would give it. */
    private record Unchecked(String getAlgorithm, String getFormat, String hex) implements PublicKey {
        @Override
        public byte[] getEncoded() {
            return HexFormat.of().parseHex(hex);
        }
    }

    @Test
    void aKeyThatIsDestroyedDuringItsImportIsInvalid() {
        PrivateKey real = Peers.jdkPair("secp256r1").getPrivate();
        PrivateKey key = (PrivateKey) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {PrivateKey.class}, (_, method, arguments) -> {
                    if (method.getName().equals("getEncoded")) {
                        throw new IllegalStateException("destroyed");
                    }
                    return method.invoke(real, arguments);
                });

        assertThatThrownBy(() -> Signature.getInstance("SHA256withECDSA", OURS).initSign(key))
                .isInstanceOf(InvalidKeyException.class);
    }

    @Test
    void aPublicKeyThatAnyoneCanSignForIsRefusedFromAnyProvider() throws Exception {
        Der rsa = Der.of(Peers.jdkPair("RSA").getPublic().getEncoded());
        Der ec = Der.of(Peers.jdkPair("secp256r1").getPublic().getEncoded());
        byte[] modulus =
                ((RSAPublicKey) Peers.jdkPair("RSA").getPublic()).getModulus().toByteArray();
        byte[] numbers = Der.sequence(Der.element(Der.INTEGER, modulus), Der.element(Der.INTEGER, new byte[] {1}));
        byte[] exponentOne = Der.sequence(rsa.child(0).encoded(), Der.element(Der.BIT_STRING, new byte[1], numbers));
        byte[] infinity = Der.sequence(ec.child(0).encoded(), Der.element(Der.BIT_STRING, new byte[2]));

        assertThatThrownBy(() -> Signature.getInstance("SHA256withRSA", OURS)
                        .initVerify(new Unchecked("RSA", "X.509", HexFormat.of().formatHex(exponentOne))))
                .isInstanceOf(InvalidKeyException.class);
        assertThatThrownBy(() -> Signature.getInstance("SHA256withECDSA", OURS)
                        .initVerify(new Unchecked("EC", "X.509", HexFormat.of().formatHex(infinity))))
                .isInstanceOf(InvalidKeyException.class);
    }

    @ParameterizedTest
    @ValueSource(ints = {1025, 2049, 2050})
    void anRsaKeyHasTheSizeThatWasAskedForOrIsRefused(int bits) throws Exception {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("RSA", OURS);

        assertThat(Peers.outcome(() -> {
                    generator.initialize(bits);
                    return ((RSAPublicKey) generator.generateKeyPair().getPublic())
                            .getModulus()
                            .bitLength();
                }))
                .isEqualTo(bits == 2049 ? InvalidParameterException.class : String.valueOf(bits));
    }

    @ParameterizedTest
    @ValueSource(strings = {"ML-DSA", "ML-KEM"})
    void aTypeWithoutSizesTakesMinusOne(String name) throws Exception {
        assumeTrue(Peers.offers("KeyPairGenerator", name));
        KeyPairGenerator generator = KeyPairGenerator.getInstance(name, OURS);
        generator.initialize(-1);

        assertThat(generator.generateKeyPair().getPublic().getEncoded())
                .hasSameSizeAs(Peers.jdkPair(name).getPublic().getEncoded());
    }

    @Test
    void aDestroyedKeyHasNoSpecification() throws Exception {
        KeyFactory factory = KeyFactory.getInstance("RSA", OURS);
        PrivateKey key = (PrivateKey) factory.translateKey(Peers.jdkPair("RSA").getPrivate());
        key.destroy();

        assertThatThrownBy(() -> factory.getKeySpec(key, PKCS8EncodedKeySpec.class))
                .isInstanceOf(InvalidKeySpecException.class);
        assertThatThrownBy(() -> factory.translateKey(key)).isInstanceOf(InvalidKeyException.class);
    }

    @Test
    void destroyingAnotherProvidersKeyEndsItsCopyOnceThatIsNoticed() throws Exception {
        PrivateKey real = Peers.jdkPair("secp256r1").getPrivate();
        AtomicBoolean destroyed = new AtomicBoolean();
        PrivateKey key = (PrivateKey) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {PrivateKey.class},
                (_, method, arguments) ->
                        method.getName().equals("isDestroyed") ? destroyed.get() : method.invoke(real, arguments));
        Signature earlier = Signature.getInstance("SHA256withECDSA", OURS);
        earlier.initSign(key);
        destroyed.set(true);

        assertThatThrownBy(() -> Signature.getInstance("SHA256withECDSA", OURS).initSign(key))
                .isInstanceOf(InvalidKeyException.class);
        assertThatThrownBy(earlier::sign).isInstanceOf(SignatureException.class);
    }

    @Test
    void numbersThatMakeNoKeyAreRefused() throws Exception {
        KeyFactory ours = KeyFactory.getInstance("EC", OURS);
        ECParameterSpec curve = ((ECKey) Peers.jdkPair("secp256r1").getPublic()).getParams();
        for (BigInteger scalar :
                List.of(BigInteger.ZERO, BigInteger.valueOf(-1), curve.getOrder(), BigInteger.TWO.pow(300))) {
            assertThatThrownBy(() -> ours.generatePrivate(new ECPrivateKeySpec(scalar, curve)))
                    .isInstanceOf(InvalidKeySpecException.class);
        }
        assertThatThrownBy(() ->
                        ours.generatePublic(new ECPublicKeySpec(new ECPoint(BigInteger.ONE, BigInteger.ONE), curve)))
                .isInstanceOf(InvalidKeySpecException.class);
        assertThatThrownBy(() -> KeyPairGenerator.getInstance("RSA", OURS).initialize(511))
                .isInstanceOf(InvalidParameterException.class);
        assertThatThrownBy(() -> KeyPairGenerator.getInstance("EC", OURS).initialize(new ECGenParameterSpec("none")))
                .isInstanceOf(InvalidAlgorithmParameterException.class);
    }

    @Test
    void anRsaKeyWithoutItsPrimesSigns() throws Exception {
        RSAPrivateKey full = (RSAPrivateKey) Peers.jdkPair("RSA").getPrivate();
        KeySpec bare = new RSAPrivateKeySpec(full.getModulus(), full.getPrivateExponent());

        assertThat(sign(KeyFactory.getInstance("RSA").generatePrivate(bare), "SHA256withRSA"))
                .isEqualTo(sign(KeyFactory.getInstance("RSA", OURS).generatePrivate(bare), "SHA256withRSA"))
                .isEqualTo(sign(full, "SHA256withRSA"));
    }

    @Test
    @SuppressWarnings("serial")
    void anotherProvidersKeyIsImportedOnceAndNotKeptAlive() throws Exception {
        AtomicInteger exports = new AtomicInteger();
        PrivateKey counting = new PrivateKey() {
            @Override
            public String getAlgorithm() {
                return "EdDSA";
            }

            @Override
            public String getFormat() {
                return "PKCS#8";
            }

            @Override
            public byte[] getEncoded() {
                exports.incrementAndGet();
                return Peers.jdkPair("Ed25519").getPrivate().getEncoded();
            }
        };
        assertThat(sign(counting, "Ed25519")).isEqualTo(sign(counting, "EdDSA"));
        assertThat(exports).hasValue(1);

        WeakReference<PrivateKey> watched = new WeakReference<>(counting);
        Signature initialised = Signature.getInstance("Ed25519", OURS);
        initialised.initSign(counting);
        counting = null;
        System.gc();
        assertThat(watched.get()).isNull();
        assertThat(initialised.sign()).isEqualTo(sign(Peers.jdkPair("Ed25519").getPrivate(), "Ed25519"));
    }

    @Test
    void aDestroyedKeyDoesNothingMore() throws Exception {
        PrivateKey key =
                KeyPairGenerator.getInstance("EC", OURS).generateKeyPair().getPrivate();
        Signature begun = Signature.getInstance("SHA256withECDSA", OURS);
        begun.initSign(key);
        begun.update(new byte[50_000]);
        Set<PrivateKey> set = new HashSet<>(Set.of(key));
        key.destroy();

        assertThat(key.isDestroyed()).isTrue();
        assertThat(set.remove(key)).isTrue();
        assertThatThrownBy(begun::sign).isInstanceOf(SignatureException.class).hasMessageContaining("destroyed");
        assertThatThrownBy(() -> sign(key, "SHA256withECDSA")).isInstanceOf(InvalidKeyException.class);
        assertThatThrownBy(key::getEncoded).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(((ECPrivateKey) key)::getS).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> Peers.copyBySerialising(key)).isInstanceOf(NotSerializableException.class);
    }

    @Test
    void aViewOutlivesItsHandleAndWorksInAnotherContext() throws Exception {
        PrivateKey view;
        PrivateKey converted;
        try (var handle = org.libcrypto4j.pki.Key.generate("Ed25519");
                var half = handle.publicKey()) {
            view = new OpenSslProvider(
                            LibraryContext.builder().provider("default").build())
                    .privateKey(handle);
            converted = handle.toJdkPrivateKey();
            assertThatThrownBy(() -> OURS.privateKey(half)).isInstanceOf(InvalidKeyException.class);
        }
        assertThat(sign(view, "Ed25519")).isEqualTo(sign(converted, "Ed25519"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"secp256r1", "secp384r1", "secp521r1", "X25519", "X448"})
    void anAgreementIsTheJdks(String group) throws Exception {
        String name = group.startsWith("X") ? "XDH" : "ECDH";
        KeyPairGenerator generator = KeyPairGenerator.getInstance(name.replace("ECDH", "EC"), OURS);
        generator.initialize(new ECGenParameterSpec(group));
        KeyPair own = generator.generateKeyPair();
        KeyPair peer = Peers.jdkPair(group);
        KeyAgreement ours = KeyAgreement.getInstance(name, OURS);
        byte[] secret = agree(KeyAgreement.getInstance(name), peer, own);

        assertThat(agree(ours, own, peer)).isEqualTo(secret).isEqualTo(agree(ours, peer, own));
        assertThatThrownBy(ours::generateSecret).isInstanceOf(IllegalStateException.class);
        ours.doPhase(own.getPublic(), true);
        assertThatThrownBy(() -> ours.generateSecret(new byte[secret.length], 1))
                .isInstanceOf(ShortBufferException.class);
        assertThatThrownBy(() -> ours.generateSecret("AES")).isInstanceOf(NoSuchAlgorithmException.class);
        assertThat(ours.generateSecret("Generic").getEncoded()).isEqualTo(secret);
        KeyPair stranger = Peers.jdkPair(Map.of("X25519", "X448", "secp384r1", "secp256r1", "X448", "X25519")
                .getOrDefault(group, "secp384r1"));
        assertThatThrownBy(() -> agree(ours, own, stranger)).isInstanceOf(InvalidKeyException.class);
    }

    @Test
    void aPointOfSmallOrderAgreesOnNothing() throws Exception {
        PublicKey zero = KeyFactory.getInstance("XDH")
                .generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, BigInteger.ZERO));

        assertThatThrownBy(() -> agree(
                        KeyAgreement.getInstance("X25519", OURS), Peers.jdkPair("X25519"), new KeyPair(zero, null)))
                .isInstanceOf(InvalidKeyException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ML-KEM", "ML-KEM-512", "ML-KEM-768", "ML-KEM-1024"})
    void eachDecapsulatesWhatTheOtherSends(String name) throws Exception {
        assumeTrue(OpenSsl.isAtLeast(3, 5));
        KeyPair pair = Peers.jdkPair(name);
        List<KEM> both = List.of(KEM.getInstance(name), KEM.getInstance(name, OURS));
        for (List<KEM> order : List.of(both, both.reversed())) {
            KEM.Encapsulated sent =
                    order.getFirst().newEncapsulator(pair.getPublic()).encapsulate(4, 20, "AES");
            KEM.Decapsulator receiver = order.getLast().newDecapsulator(pair.getPrivate());

            assertThat(receiver.decapsulate(sent.encapsulation(), 4, 20, "AES")).isEqualTo(sent.key());
            assertThat(List.of(receiver.secretSize(), receiver.encapsulationSize()))
                    .containsExactly(32, sent.encapsulation().length);
            assertThatThrownBy(() -> receiver.decapsulate(new byte[5])).isInstanceOf(DecapsulateException.class);
        }
    }

    private static Key generate(KeyFactory factory, Key like, KeySpec spec) throws InvalidKeySpecException {
        return like instanceof PrivateKey ? factory.generatePrivate(spec) : factory.generatePublic(spec);
    }

    private static byte[] agree(KeyAgreement agreement, KeyPair own, KeyPair peer) throws InvalidKeyException {
        agreement.init(own.getPrivate());
        agreement.doPhase(peer.getPublic(), true);
        return agreement.generateSecret();
    }

    private static byte[] sign(PrivateKey key, String name) throws GeneralSecurityException {
        Signature signature = Signature.getInstance(name, OURS);
        signature.initSign(key);
        return signature.sign();
    }
}
