package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.ui.UiString;

/** Keys in each form that the {@code openssl} command writes, in both directions. */
class KeyFormsTest {
    private static final String LEGACY = " -provider default -provider legacy";

    @ParameterizedTest
    @ValueSource(strings = {"RSA", "RSA-PSS", "EC", "Ed25519", "X25519", "DSA", "SM2", "ML-DSA-44"})
    void everyFormThatOpenSslWritesLoads(String algorithm) throws IOException {
        assumeTrue(!algorithm.startsWith("ML-") || OpenSsl.isAtLeast(3, 5));
        assumeTrue(Fixtures.command("list -key-managers")
                .succeed()
                .text()
                .toUpperCase(Locale.ROOT)
                .contains(algorithm.toUpperCase(Locale.ROOT)));
        byte[] pem = Files.readAllBytes(Fixtures.key(algorithm));
        List<String> commands = new ArrayList<>(List.of(
                "pkey",
                "pkey -aes256",
                "pkey -text",
                "pkcs8 -topk8 -nocrypt -outform DER",
                "pkcs8 -topk8 -outform DER",
                "pkcs8 -topk8 -scrypt -scrypt_N 16",
                "pkcs8 -topk8 -v1 PBE-SHA1-3DES",
                "pkcs8 -topk8 -v1 PBE-MD5-DES" + LEGACY));
        if (List.of("RSA", "EC", "DSA").contains(algorithm)) {
            commands.addAll(List.of(
                    "pkey -outform DER",
                    "pkey -traditional",
                    "pkey -traditional -aes192",
                    "pkey -traditional -des" + LEGACY));
        }

        for (String command : commands) {
            boolean encrypts = command.matches(".*(aes|des|topk8).*") && !command.contains("nocrypt");
            try (Bundle bundle = Fixtures.read(
                    Fixtures.openssl(command + (encrypts ? " -passout pass:secret" : ""), pem), "secret")) {
                assertThat(bundle.privateKey().toPem()).as(command).isEqualTo(pem);
            }
        }
        for (String form : List.of("PEM", "DER")) {
            byte[] half = Fixtures.openssl("pkey -pubout -outform " + form, pem);
            try (Bundle bundle = Bundle.read(half)) {
                assertThat(KeyEncoder.of(form).encode(bundle.publicKey())).isEqualTo(half);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"RSA", "RSA-PSS", "EC", "Ed25519", "X25519", "DSA", "ML-DSA-44"})
    void everyFormThatWeWriteIsOpenSsls(String algorithm) throws IOException {
        assumeTrue(!algorithm.startsWith("ML-") || OpenSsl.isAtLeast(3, 5));
        byte[] pem = Files.readAllBytes(Fixtures.key(algorithm));
        try (Bundle bundle = Bundle.read(pem);
                UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            Key key = bundle.privateKey();
            List<KeyEncoder> encrypting = new ArrayList<>(List.of(KeyEncoder.pem(), KeyEncoder.der()));

            assertThat(key.toDer()).isEqualTo(Fixtures.openssl("pkcs8 -topk8 -nocrypt -outform DER", pem));
            assertThat(KeyEncoder.text().encode(key)).isEqualTo(Fixtures.openssl("pkey -text -noout", pem));
            assertThat(KeyEncoder.pem().selection(Selection.PUBLIC_KEY).encode(key))
                    .isEqualTo(Fixtures.openssl("pkey -pubout", pem));
            if (List.of("RSA", "EC", "DSA").contains(algorithm)) {
                assertThat(KeyEncoder.pem().traditional().encode(key))
                        .isEqualTo(Fixtures.openssl("pkey -traditional", pem));
                encrypting.add(KeyEncoder.pem().traditional());
            } else {
                assertThatThrownBy(() -> KeyEncoder.pem().traditional().encode(key))
                        .hasMessageContaining("as traditional PEM");
            }
            for (KeyEncoder encoder : encrypting) {
                byte[] encrypted = encoder.encrypt("AES-256-CBC", secret).encode(key);
                Files.write(Fixtures.path("ours.key"), encrypted);

                assertThat(Fixtures.openssl("pkey -in ours.key -passin pass:secret"))
                        .isEqualTo(pem);
                assertThatThrownBy(() -> Bundle.read(encrypted)).isInstanceOf(PassphraseException.Missing.class);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"-traditional", "-traditional -aes128 -passout pass:secret", "-RSAPublicKey_out"})
    void aTraditionalRsaPssKeyKeepsItsType(String options) throws IOException {
        byte[] pem = Files.readAllBytes(Fixtures.key("RSA-PSS"));

        try (Bundle bundle = Fixtures.read(Fixtures.openssl("rsa " + options, pem), "secret")) {
            assertThat(bundle.keys().getFirst().toPem())
                    .isEqualTo(options.contains("Public") ? Fixtures.openssl("pkey -pubout", pem) : pem);
        }
    }

    @ParameterizedTest
    @CsvSource({"EC, EC", "RSA, 1.2.840.113549.1.1.1", "Ed25519, 1.3.101.112"})
    void aKeyIsDecodedByAPooledDecoderForItsTypeAlone(String algorithm, String type) throws IOException {
        Bundle.read(Fixtures.key(algorithm)).close();

        assertThat(DecoderPool.idleKeyTypes()).contains(type).doesNotContain("1.2.840.10045.2.1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"-conv_form compressed", "-param_enc explicit", "-no_public"})
    void unusualEcKeysLoad(String options) throws IOException {
        byte[] pem = Fixtures.openssl("ec -in leaf.key " + options);

        try (Bundle bundle = Bundle.read(pem)) {
            assertThat(bundle.privateKey().toPem()).isEqualTo(Fixtures.openssl("pkey", pem));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"PEM", "DER", "MSBLOB"})
    void rsaPublicKeysInTheirOwnFormsRoundTrip(String form) throws IOException {
        String option = form.equals("MSBLOB") ? "-pubout" : "-RSAPublicKey_out";
        byte[] file = Fixtures.openssl("rsa " + option + " -outform " + form + " -in " + Fixtures.key("RSA"));

        try (Bundle bundle = Bundle.read(file)) {
            assertThat(KeyEncoder.of(form).traditional().encode(bundle.publicKey()))
                    .isEqualTo(file);
        }
    }

    @Test
    void microsoftsPrivateKeyFormsRoundTrip() throws IOException {
        Path rsa = Fixtures.key("RSA");
        byte[] encrypted = Fixtures.openssl("rsa -outform PVK -pvk-strong -passout pass:secret -in " + rsa + LEGACY);

        try (Bundle bundle = Fixtures.read(encrypted, "secret")) {
            assertThat(bundle.privateKey().toPem()).isEqualTo(Files.readAllBytes(rsa));
            for (String form : List.of("PVK", "MSBLOB")) {
                byte[] ours = KeyEncoder.of(form).encode(bundle.privateKey());
                assertThat(ours).isEqualTo(Fixtures.openssl("rsa -pvk-none -outform " + form + " -in " + rsa));
                assertThat(Fixtures.contents(Bundle.read(ours))).isEqualTo(Fixtures.contentsOf(rsa.toString()));
            }
        }
        assertThatThrownBy(() -> Fixtures.read(encrypted, "other")).isInstanceOf(PassphraseException.Wrong.class);
        assertThatThrownBy(() -> Bundle.read(encrypted)).isInstanceOf(PassphraseException.Missing.class);
    }

    @Test
    void encryptionIsNeverDroppedSilently() throws IOException {
        try (Key key = Key.generate("EC");
                UiMethod secret = UiMethod.fixed("secret".toCharArray());
                UiMethod cancels = UiMethod.fixed();
                MemoryBio sink = MemoryBio.create()) {
            for (KeyEncoder encoder : List.of(
                    KeyEncoder.text(),
                    KeyEncoder.der().traditional(),
                    KeyEncoder.pem().selection(Selection.PUBLIC_KEY))) {
                assertThatThrownBy(() -> encoder.encrypt("AES-256-CBC", secret).encode(key, sink))
                        .isInstanceOf(IllegalStateException.class);
            }
            for (String cipher : List.of("ROT13", "", "NULL", "AES-256-GCM", "AES-256-ECB", "AES-256-XTS")) {
                for (KeyEncoder encoder :
                        List.of(KeyEncoder.pem(), KeyEncoder.pem().traditional())) {
                    assertThatThrownBy(() -> encoder.encrypt(cipher, secret).encode(key, sink), cipher)
                            .isInstanceOf(OpenSslException.class);
                }
            }
            assertThatThrownBy(() ->
                            KeyEncoder.pem().encrypt("AES-256-CBC", cancels).encode(key, sink))
                    .isInstanceOf(PassphraseException.Cancelled.class);
            assertThat(sink.toByteArray()).isEmpty();

            KeyEncoder.pem().encode(key, sink);
            assertThat(sink.toByteArray()).isEqualTo(key.toPem());
        }
    }

    @Test
    void aPublicKeyIsNotWrittenAsAPrivateOne() throws IOException {
        try (Key key = Key.generate("Ed25519");
                Key half = key.publicKey()) {
            assertThatThrownBy(() ->
                            KeyEncoder.pem().selection(Selection.PRIVATE_KEY).encode(half))
                    .hasMessageContaining("does not have that part");
        }
    }

    @Test
    void aSettingChangedDuringAnEncodingDoesNotReachIt() throws IOException {
        KeyEncoder encoder = KeyEncoder.pem().traditional();
        try (Key key = Key.generate("RSA", 1024);
                UiMethod meddler = UiMethod.of("meddler", string -> {
                    encoder.selection(Selection.PUBLIC_KEY);
                    if (string instanceof UiString.Prompt prompt) {
                        prompt.answer("secret".toCharArray());
                    }
                })) {
            assertThat(encoder.encrypt("AES-128-CBC", meddler).encode(key))
                    .asString()
                    .contains("BEGIN RSA PRIVATE KEY", "ENCRYPTED");
        }
    }
}
