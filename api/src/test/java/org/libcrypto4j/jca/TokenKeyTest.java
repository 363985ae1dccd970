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
import java.util.List;
import javax.crypto.Cipher;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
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

    /** Or a key that has been used and not yet collected would be in the shared token twice, for the next test. */
    static LibraryContext.Builder settings() throws IOException {
        Path usual = SoftToken.shared().configuration();
        Path file = Files.writeString(
                usual.resolveSibling("uncached.cnf"), Files.readString(usual) + "pkcs11-module-cache-keys = false\n");
        return LibraryContext.builder().configuration(file);
    }

    static KeyPair pair(String label, OpenSslProvider provider) throws Exception {
        try (UiMethod pin = UiMethod.fixed(SoftToken.PIN.toCharArray());
                Bundle held = Store.of(SoftToken.uri(label))
                        .context(settings().build())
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
}
