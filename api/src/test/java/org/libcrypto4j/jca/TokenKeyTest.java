package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.NotSerializableException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.Security;
import java.security.Signature;
import java.security.interfaces.ECKey;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.RSAKey;
import java.security.spec.MGF1ParameterSpec;
import java.security.spec.PSSParameterSpec;
import java.util.List;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Store;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.SoftToken;
import org.libcrypto4j.ui.UiMethod;

class TokenKeyTest {
    private SoftToken token;
    private OpenSslProvider provider;

    @BeforeEach
    void open() throws IOException {
        token = SoftToken.shared();
        provider = new OpenSslProvider(settings().build());
    }

    /** Or the collector could free a key's copy in the shared token while another test searches it. */
    static LibraryContext.Builder settings() throws IOException {
        Path usual = SoftToken.shared().configuration();
        Path file = Files.writeString(
                usual.resolveSibling("uncached.cnf"), Files.readString(usual) + "pkcs11-module-cache-keys = false\n");
        return LibraryContext.builder().configuration(file);
    }

    static KeyPair pair(String label, OpenSslProvider provider) throws Exception {
        return pair(label, provider, settings().build());
    }

    private static KeyPair pair(String label, OpenSslProvider provider, LibraryContext context) throws Exception {
        try (UiMethod pin = UiMethod.fixed(SoftToken.PIN.toCharArray());
                Bundle held = Store.of(SoftToken.uri(label))
                        .context(context)
                        .passphrase(pin)
                        .load()) {
            return new KeyPair(held.privateKey().toJdkPublicKey(), provider.privateKey(held.privateKey()));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"SHA256withRSA", "NONEwithRSA", "SHA384withECDSA", "NONEwithECDSA"})
    void itSignsShortAndLongMessagesThroughAnyOfOurProviders(String name) throws Exception {
        KeyPair pair = pair(name.contains("RSA") ? SoftToken.RSA : SoftToken.EC, provider);
        Signature jdk = Signature.getInstance(name);
        jdk.initVerify(pair.getPublic());
        for (Provider through : List.of(provider, Peers.OURS)) {
            Signature ours = Signature.getInstance(name, through);
            ours.initSign(pair.getPrivate());
            for (int length : name.startsWith("NONE") ? List.of(32) : List.of(0, 300, 70_000, 300)) {
                byte[] message = Samples.random(length);
                ours.update(message);
                jdk.update(message);
                assertThat(jdk.verify(ours.sign())).isTrue();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"RSA/ECB/PKCS1Padding", "RSA/ECB/OAEPPadding"})
    void itDecrypts(String name) throws Exception {
        KeyPair pair = pair(SoftToken.RSA, provider);
        Cipher jdk = Cipher.getInstance(name);
        Cipher ours = Cipher.getInstance(name, provider);
        jdk.init(Cipher.ENCRYPT_MODE, pair.getPublic());
        ours.init(Cipher.DECRYPT_MODE, pair.getPrivate());

        assertThat(ours.doFinal(jdk.doFinal(Samples.utf8("hello")))).asString().isEqualTo("hello");
    }

    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void aKeyThatIsInUseLoadsAgainAndOutlivesTheFirstHandle(String label) throws Exception {
        String name = label.equals(SoftToken.EC) ? "SHA256withECDSA" : "SHA256withRSA";
        KeyPair earlier = pair(label, provider, token.context());
        assertSigns(name, earlier);
        for (int i = 0; i < 3; i++) {
            KeyPair later = pair(label, provider, token.context());
            earlier.getPrivate().destroy();
            assertSigns(name, later);
            earlier = later;
        }
        earlier.getPrivate().destroy();
    }

    @ParameterizedTest
    @ValueSource(strings = {"SHA256withRSA", "RSASSA-PSS", "SHA256withECDSA"})
    void anAbandonedMessageLeavesTheTokenUsable(String name) throws Exception {
        KeyPair pair = pair(name.contains("RSA") ? SoftToken.RSA : SoftToken.EC, provider);
        byte[] message = Samples.random(70_000);
        Signature ours = Signature.getInstance(name, provider);
        Signature jdk = Signature.getInstance(name);
        if (name.equals("RSASSA-PSS")) {
            PSSParameterSpec parameters = new PSSParameterSpec("SHA-384", "MGF1", MGF1ParameterSpec.SHA384, 20, 1);
            ours.setParameter(parameters);
            jdk.setParameter(parameters);
        }
        for (int i = 0; i < 3; i++) {
            ours.initSign(pair.getPrivate());
            ours.update(message);
        }
        jdk.initVerify(pair.getPublic());
        jdk.update(message);

        assertThat(jdk.verify(ours.sign())).isTrue();
        assertThat(jdk.verify(ours.sign())).isTrue();
    }

    @Test
    void aDecryptionThatTheTokenRefusesSaysWhy() throws Exception {
        Cipher cipher = Cipher.getInstance("RSA/ECB/OAEPWithSHA-256AndMGF1Padding", provider);
        cipher.init(Cipher.DECRYPT_MODE, pair(SoftToken.RSA, provider).getPrivate());

        assertThatThrownBy(() -> cipher.doFinal(new byte[256]))
                .isInstanceOf(BadPaddingException.class)
                .hasCauseInstanceOf(OpenSslException.class);
    }

    @Test
    void differentKeysOfOneTokenAreAllLoaded() throws Exception {
        KeyPair inUse = pair(SoftToken.EC, provider, token.context());
        assertSigns("SHA256withECDSA", inUse);
        try (UiMethod pin = UiMethod.fixed(SoftToken.PIN.toCharArray());
                Bundle all = Store.of("pkcs11:token=test;type=private")
                        .context(token.context())
                        .passphrase(pin)
                        .load()) {
            assertThat(all.keys()).extracting(key -> key.algorithm()).containsExactlyInAnyOrder("EC", "EC", "RSA");
        } finally {
            inUse.getPrivate().destroy();
        }
    }

    @Test
    void aKeyStoreHoldsSeveralKeysOfAToken() throws Exception {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        for (String label : List.of(SoftToken.EC, SoftToken.RSA)) {
            file.write(SoftToken.standIn(label));
            file.write(Files.readAllBytes(token.certificate(label)));
        }
        KeyStore store = KeyStore.getInstance("PEM", provider);
        store.load(new ByteArrayInputStream(file.toByteArray()), SoftToken.PIN.toCharArray());

        assertSigns("SHA256withECDSA", new KeyPair(store.getCertificate("key-1").getPublicKey(), (PrivateKey)
                store.getKey("key-1", null)));
        assertSigns("SHA256withRSA", new KeyPair(store.getCertificate("key-2").getPublicKey(), (PrivateKey)
                store.getKey("key-2", null)));
    }

    @Test
    void itShowsOnlyItsPublicFacts() throws Exception {
        KeyPair pair = pair(SoftToken.EC, provider);
        PrivateKey key = pair.getPrivate();

        assertThat(key).isInstanceOf(ECKey.class).isNotInstanceOf(ECPrivateKey.class);
        assertThat(key.getParams()).isEqualTo(pair.getPublic().getParams());
        assertThat(key.getEncoded()).isNull();
        assertThat(key.getFormat()).isNull();
        assertThatThrownBy(() -> Peers.copyBySerialising(key)).isInstanceOf(NotSerializableException.class);
        assertThat(((RSAKey) pair(SoftToken.RSA, provider).getPrivate())
                        .getModulus()
                        .bitLength())
                .isEqualTo(2048);
    }

    /** The token's provider has digests too, and since it may wait, they take the slower way into C. */
    @Test
    void aDigestOfTheTokensIsTheJdks() throws Exception {
        Provider preferring =
                new OpenSslProvider(settings().propertyQuery("?provider=pkcs11").build());
        MessageDigest ours = MessageDigest.getInstance("SHA-256", preferring);
        for (int length : new int[] {0, 100, 70_000}) {
            byte[] message = Samples.random(length);
            assertThat(ours.digest(message))
                    .isEqualTo(MessageDigest.getInstance("SHA-256").digest(message));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void itServesOurTlsAndTheJdksFromAKeyStore(String label) throws Exception {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        file.write(SoftToken.standIn(label));
        file.write(Files.readAllBytes(token.certificate(label)));
        KeyStore store = KeyStore.getInstance("PEM", provider);
        store.load(new ByteArrayInputStream(file.toByteArray()), SoftToken.PIN.toCharArray());
        Handshakes.talk(Handshakes.context(store, store, provider), "TLS_AES_128_GCM_SHA256");
        Security.addProvider(provider);
        try {
            Handshakes.talk(Handshakes.context(store, store), "TLS_AES_128_GCM_SHA256");
        } finally {
            Security.removeProvider(provider.getName());
        }
    }

    private void assertSigns(String name, KeyPair pair) throws Exception {
        Signature ours = Signature.getInstance(name, provider);
        Signature jdk = Signature.getInstance(name);
        ours.initSign(pair.getPrivate());
        jdk.initVerify(pair.getPublic());
        assertThat(jdk.verify(ours.sign())).isTrue();
    }
}
