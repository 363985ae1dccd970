package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.ui.UiString;

class Pkcs12PasswordsTest {
    @Test
    void eachPasswordIsAskedForOnce() throws Exception {
        List<String> prompts = new ArrayList<>();
        List<String> answers = List.of("store", "first", "second");
        try (UiMethod person = UiMethod.of("person", string -> {
                    if (string instanceof UiString.Prompt prompt) {
                        prompt.answer(answers.get(prompts.size()).toCharArray());
                        prompts.add(prompt.text());
                    }
                });
                Bundle bundle = Bundle.read(keyStore("first", "second", "first", "store"), person)) {
            assertThat(bundle.keys()).hasSize(4);
            assertThat(prompts).hasSize(3).last().asString().contains("a different password");
        }
    }

    @Test
    void fixedAnswersAreTakenInTurn() throws Exception {
        byte[] file = keyStore("key");
        try (UiMethod both = UiMethod.fixed("store".toCharArray(), "key".toCharArray());
                Bundle bundle = Bundle.read(file, both)) {
            assertThat(bundle.certificate().matches(bundle.privateKey())).isTrue();
        }
        assertThatThrownBy(() -> Fixtures.read(file, "store"))
                .isInstanceOf(PassphraseException.Wrong.class)
                .hasMessageContaining("a different password");
        assertThatThrownBy(() -> Fixtures.read(file, "key")).hasMessage("The passphrase for the input is wrong");
    }

    @Test
    void aStoreGivesEveryKey() throws Exception {
        Path file = Files.write(Fixtures.path("two.p12"), keyStore("store", "store"));
        try (UiMethod secret = UiMethod.fixed("store".toCharArray());
                Bundle bundle = Store.of(file.toString()).passphrase(secret).load()) {
            assertThat(bundle.keys()).hasSize(2);
        }
    }

    @Test
    void aSecretKeyIsSetAside() throws Exception {
        char[] password = "store".toCharArray();
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(new ByteArrayInputStream(keyStore("store")), password);
        store.setKeyEntry("aes", new SecretKeySpec(new byte[16], "AES"), password, null);
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        store.store(file, password);

        try (Bundle bundle = Fixtures.read(file.toByteArray(), "store")) {
            assertThat(bundle.otherBlocks()).extracting(PemBlock::label).containsExactly("SAFE BAG");
        }
    }

    @Test
    void aMacWithAnEmptySaltIsChecked() throws Exception {
        Der file = Der.of(Fixtures.openssl("pkcs12 -export -nomac -inkey leaf.key -in leaf.pem -passout pass:secret"));
        // RFC 7292, appendix B.2, for one iteration: a block of the purpose, no salt, and a block of the password.
        MessageDigest derivation = MessageDigest.getInstance("SHA-256");
        derivation.update(Samples.utf8("\3".repeat(64)));
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(
                derivation.digest(Arrays.copyOf("secret\0".repeat(5).getBytes(UTF_16BE), 64)), "HmacSHA256"));
        byte[] digest = Der.sequence(
                HexFormat.of().parseHex("300d06096086480165030402010500"),
                Der.element(
                        Der.OCTET_STRING,
                        mac.doFinal(file.child(1).child(1).child(0).content())));
        byte[] saltless = Der.sequence(
                file.child(0).encoded(), file.child(1).encoded(), Der.sequence(digest, Der.element(Der.OCTET_STRING)));

        try (UiMethod asked = Fixtures.counting(new AtomicInteger(), "secret")) {
            assertThat(Fixtures.contents(Bundle.read(saltless, asked)))
                    .isEqualTo(Fixtures.contentsOf("leaf.pem", "leaf.key"));
        }
        assertThatThrownBy(() -> Fixtures.read(saltless, "other")).isInstanceOf(PassphraseException.Wrong.class);
    }

    @Test
    void aPasswordThatIsAtHandIsTriedBeforeTheEmptyOnes() throws IOException {
        List<Integer> lengths = new ArrayList<>();
        try (UiMethod fixed = UiMethod.fixed("secret".toCharArray());
                Passphrase secret = new Passphrase(fixed, "a file");
                Pkcs12Passwords passwords = new Pkcs12Passwords(secret)) {
            passwords.unlock(password -> Optional.of(lengths.add(password == null ? -1 : password.length)));
        }
        assertThat(lengths).containsExactly("secret".length());
    }

    /** As the JDK writes one whose own password is "store", with a key under each of these. */
    private static byte[] keyStore(String... keyPasswords) throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        try (Bundle own = Bundle.read(Samples.utf8(Fixtures.text("leaf.key") + Fixtures.text("leaf.pem")))) {
            java.security.cert.Certificate[] chain = {own.certificate().toJdk()};
            for (String password : keyPasswords) {
                store.setKeyEntry(
                        "key" + store.size(), own.privateKey().toJdkPrivateKey(), password.toCharArray(), chain);
            }
        }
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        store.store(file, "store".toCharArray());
        return file.toByteArray();
    }
}
