package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.security.interfaces.RSAPrivateCrtKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;

class DecoderTest {
    private static final String PKCS8 = "input=der,structure=PrivateKeyInfo";

    private static DecoderContext rsaChain() throws IOException {
        return DecoderContext.create().add(Decoder.fetch("RSA", PKCS8)).addExtra();
    }

    private static byte[] rsa() throws IOException {
        return Files.readAllBytes(Fixtures.key("RSA"));
    }

    @Test
    void decodersAreListedAndFetched() throws IOException {
        Decoder decoder = Decoder.fetch("rsaEncryption", PKCS8);

        assertThat(decoder.name()).isEqualTo("RSA");
        assertThat(decoder.names()).contains("1.2.840.113549.1.1.1");
        assertThat(decoder.isA("rsa")).isTrue();
        assertThat(decoder.isA("EC")).isFalse();
        assertThat(decoder.provider()).isEqualTo("default");
        assertThat(decoder.properties()).containsIgnoringCase("structure=PrivateKeyInfo");
        assertThat(Decoder.list()).contains(decoder).hasSize((int) Samples.text(Fixtures.openssl("list -decoders"))
                .lines()
                .filter(line -> line.contains(" @ "))
                .count());
        assertThat(Decoder.list(LibraryContext.builder().provider("null").build()))
                .isEmpty();
        assertThatThrownBy(() -> Decoder.fetch("RSA", "input=morse"))
                .hasMessageStartingWith("Cannot fetch the decoder RSA");
    }

    @Test
    void aKeyDecoderDiscoversWhatIsNotSet() throws IOException {
        for (String form : List.of("pkey", "pkey -outform DER", "pkey -traditional", "rsa -outform MSBLOB")) {
            try (Bio source = MemoryBio.of(Fixtures.openssl(form, rsa()));
                    Key key = KeyDecoder.create().decode(source)) {
                assertThat(key.toPem()).isEqualTo(rsa());
            }
        }
    }

    @Test
    void aKeyDecoderHoldsToWhatIsSet() throws IOException {
        byte[] der = Fixtures.openssl("pkey -pubout -outform DER", rsa());

        try (Key key = KeyDecoder.create()
                .inputType("DER")
                .inputStructure("SubjectPublicKeyInfo")
                .keyType("RSA")
                .selection(Selection.PUBLIC_KEY)
                .decode(der)) {
            assertThat(key.toDer()).isEqualTo(der);
        }
        for (KeyDecoder other : List.of(
                KeyDecoder.create().inputType("PEM"),
                KeyDecoder.create().keyType("EC"),
                KeyDecoder.create().selection(Selection.PRIVATE_KEY),
                KeyDecoder.create().limit(10),
                KeyDecoder.create()
                        .context(LibraryContext.builder().provider("null").build()))) {
            assertThatThrownBy(() -> other.decode(der)).isInstanceOf(OpenSslException.class);
        }
    }

    @Test
    void parametersAloneRoundTrip() throws IOException {
        byte[] pem = Fixtures.openssl("ecparam -name secp384r1");

        try (Key parameters =
                KeyDecoder.create().selection(Selection.PARAMETERS).decode(pem)) {
            assertThat(parameters.isPrivate()).isFalse();
            assertThat(parameters.toPem()).isEqualTo(pem);
        }
    }

    @Test
    void aKeyOfAnotherTypeIsNotBlamedOnThePassphrase() {
        byte[] ec = Fixtures.openssl("pkey -in leaf.key -aes128 -passout pass:secret");

        try (UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            assertThatThrownBy(() -> KeyDecoder.create()
                            .keyType("RSA")
                            .passphrase(secret)
                            .decode(ec))
                    .isExactlyInstanceOf(OpenSslException.class);
        }
    }

    @Test
    void theConstructorSeesEachStepAndExportsTheKey() throws Exception {
        List<String> steps = new ArrayList<>();
        Map<String, Object> components = new HashMap<>();

        try (DecoderContext chain = DecoderContext.create();
                Bundle bundle = Bundle.read(rsa());
                Bio source = MemoryBio.of(rsa())) {
            assertThat(chain.decoderCount()).isZero();
            assertThat(chain.add(Decoder.fetch("RSA", PKCS8)).decoderCount()).isOne();
            assertThat(chain.addExtra().decoderCount()).isGreaterThan(1);
            byte[] der = bundle.privateKey().toDer();

            chain.inputType("PEM").selection(Selection.PRIVATE_KEY).decode(source, object -> {
                steps.add((object.inputType() + " to " + object.decoder().name()).toUpperCase(Locale.ROOT));
                assertThat(object.providerState().address()).isNotZero();
                if (object.isExportable()) {
                    assertThat(object.inputStructure().orElseThrow()).isEqualToIgnoringCase("PrivateKeyInfo");
                    assertThat(object.parameters())
                            .containsEntry("data-type", "RSA")
                            .doesNotContainKey("reference");
                    object.export(components::putAll);
                } else {
                    assertThat(object.parameters()).containsEntry("data", der);
                    assertThatThrownBy(() -> object.export(_ -> {})).isInstanceOf(IllegalStateException.class);
                }
                return object.isExportable();
            });

            RSAPrivateCrtKey expected = (RSAPrivateCrtKey) bundle.privateKey().toJdkPrivateKey();
            assertThat(steps).startsWith("PEM TO DER").endsWith("DER TO RSA");
            assertThat(components)
                    .containsEntry("n", expected.getModulus())
                    .containsEntry("d", expected.getPrivateExponent());
        }
    }

    @Test
    void aChainHoldsToItsInputTypeAndStructure() throws IOException {
        byte[] der = Fixtures.openssl("pkcs8 -topk8 -nocrypt -outform DER", rsa());

        try (DecoderContext chain = DecoderContext.create().add(Decoder.fetch("RSA", PKCS8))) {
            chain.inputType("DER").inputStructure("PrivateKeyInfo").decode(der, DecodedObject::isExportable);
            assertThatThrownBy(() -> chain.decode(der, _ -> false)).isInstanceOf(OpenSslException.class);
            assertThatThrownBy(
                            () -> chain.inputStructure("SubjectPublicKeyInfo").decode(der, _ -> true))
                    .isInstanceOf(OpenSslException.class);
            assertThatThrownBy(() -> chain.inputStructure("PrivateKeyInfo")
                            .inputType("PEM")
                            .decode(der, _ -> true))
                    .isInstanceOf(OpenSslException.class);
        }
    }

    @Test
    void aParameterReachesTheDecoders() throws IOException {
        Decoder decrypting = Decoder.fetch("DER", "structure=EncryptedPrivateKeyInfo");
        byte[] encrypted = Fixtures.openssl("pkey -aes128 -passout pass:secret", rsa());

        try (DecoderContext chain = rsaChain();
                UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            chain.passphrase(secret)
                    .parameter("unknown", 1)
                    .parameter("properties", "provider=default")
                    .decode(encrypted, DecodedObject::isExportable);
            assertThatThrownBy(() -> chain.parameter("properties", 1.5)).isInstanceOf(IllegalArgumentException.class);

            assumeTrue(OpenSsl.isAtLeast(3, 2), "Earlier decoders have no parameters");
            assertThat(decrypting.settableParameters()).contains("properties");
            chain.parameter("properties", "provider=absent");
            assertThatThrownBy(() -> chain.decode(encrypted, DecodedObject::isExportable))
                    .hasMessageContaining("provider=absent");
        }
    }

    @Test
    void aReusedChainAsksAgain() throws IOException {
        byte[] encrypted = Fixtures.openssl("pkey -aes128 -passout pass:secret", rsa());
        AtomicInteger questions = new AtomicInteger();

        try (DecoderContext chain = rsaChain();
                UiMethod secret = Fixtures.counting(questions, "secret");
                UiMethod wrong = UiMethod.fixed("other".toCharArray())) {
            assertThatThrownBy(() -> chain.decode(encrypted, DecodedObject::isExportable))
                    .isInstanceOf(PassphraseException.Missing.class);
            chain.passphrase(secret).decode(encrypted, DecodedObject::isExportable);
            chain.decode(encrypted, DecodedObject::isExportable);
            assertThat(questions).hasValue(2);
            assertThatThrownBy(() -> chain.passphrase(wrong).decode(encrypted, DecodedObject::isExportable))
                    .isInstanceOf(PassphraseException.Wrong.class);
        }
    }

    @Test
    void whatACallbackThrowsComesBack() throws IOException {
        IOException failure = new IOException("mine");

        try (DecoderContext chain = rsaChain()) {
            assertThatThrownBy(() -> chain.decode(rsa(), _ -> {
                        throw failure;
                    }))
                    .isSameAs(failure);
            assertThatThrownBy(() -> chain.decode(rsa(), object -> {
                        if (object.isExportable()) {
                            object.export(_ -> {
                                throw failure;
                            });
                        }
                        return false;
                    }))
                    .isSameAs(failure);
            assertThatThrownBy(() -> chain.decode(rsa(), _ -> chain.decoderCount() > 0))
                    .hasMessageContaining("own callback");
        }
    }

    @Test
    void closingFromTheCallbackCleansUpOnceAfterwards() throws IOException {
        AtomicInteger cleanups = new AtomicInteger();
        List<DecodedObject> kept = new ArrayList<>();
        DecoderContext chain = rsaChain().onCleanup(cleanups::incrementAndGet);

        chain.decode(rsa(), object -> {
            chain.close();
            assertThat(cleanups).hasValue(0);
            kept.add(object);
            return object.isExportable();
        });
        chain.close();

        assertThat(cleanups).hasValue(1);
        assertThatThrownBy(() -> kept.getLast().export(_ -> {})).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(kept.getFirst()::parameters).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(chain::addExtra).isInstanceOf(IllegalStateException.class);
    }
}
