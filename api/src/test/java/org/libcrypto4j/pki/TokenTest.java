package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.SoftToken;
import org.libcrypto4j.testing.Terminal;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.x509.CertificateRequestBuilder;

class TokenTest {
    @ParameterizedTest
    @ValueSource(strings = {SoftToken.EC, SoftToken.RSA})
    void aKeyLoadsByItsUri(String label) throws Exception {
        SoftToken token = SoftToken.shared();
        try (Bundle held = token.load(label);
                Bundle own = Bundle.read(token.certificate(label))) {
            assertThat(held.privateKey().toJdkPublicKey())
                    .isEqualTo(own.certificate().toJdk().getPublicKey());
            assertThat(own.certificate().matches(held.privateKey())).isTrue();
        }
    }

    @Test
    void theProvidersStandInLoadsByEveryReader(@TempDir Path directory) throws IOException {
        SoftToken token = SoftToken.shared();
        LibraryContext context = token.context();
        String certificate = Files.readString(token.certificate(SoftToken.EC));
        Path file = Files.writeString(
                directory.resolve("key.pem"), Samples.text(SoftToken.standIn(SoftToken.EC)) + certificate);

        try (UiMethod pin = UiMethod.fixed(SoftToken.PIN.toCharArray());
                Bundle read = Bundle.reader().context(context).passphrase(pin).read(file);
                Bundle loaded = Store.of(file.toString())
                        .context(context)
                        .passphrase(pin)
                        .load();
                Key decoded =
                        KeyDecoder.create().context(context).passphrase(pin).decode(Files.readAllBytes(file))) {
            assertThat(List.of(read.privateKey(), loaded.privateKey(), decoded))
                    .allMatch(Key::isPrivate)
                    .allMatch(read.certificate()::matches);
        }
    }

    @Test
    void aStandInWithoutItsProviderIsNamed() {
        assertThatThrownBy(() -> Bundle.read(SoftToken.standIn(SoftToken.EC)))
                .isInstanceOf(PkiFormatException.class)
                .hasMessageContaining("cannot open pkcs11:");
    }

    @Test
    void onlyAWrongPinIsCalledWrongAndNothingAsksOnTheTerminal(@TempDir Path directory) throws IOException {
        Path log = directory.resolve("log");
        Command child = SoftToken.create(directory)
                .java(Pins.class)
                .environment("PKCS11_PROVIDER_DEBUG", "file:" + log + ",level:2");
        try (Terminal terminal = Terminal.start(child)) {
            String screen = terminal.finish();

            assertThat(screen).doesNotContain("Enter ");
            assertThat(screen.lines().skip(1))
                    .containsExactly(
                            "no method: Missing Missing Missing",
                            "cancelled: Cancelled Cancelled Cancelled",
                            "wrong PIN: Wrong Wrong Wrong",
                            "wrong label: PkiFormatException PkiFormatException PkiFormatException",
                            "all right: loaded loaded loaded");
        }
        assertThat(Files.readAllLines(log, ISO_8859_1).stream().filter(line -> line.contains("Attempt Login")))
                .as("one login for each wrong PIN, and the one that lasts")
                .hasSize(4);
    }

    @Test
    void noReaderOffersAWrongPinTwiceNorFallsBackToTheDefault(@TempDir Path directory) throws IOException {
        Path log = directory.resolve("log");
        Command child = SoftToken.create(directory)
                .java(WrongPins.class)
                .environment("PKCS11_PROVIDER_DEBUG", "file:" + log + ",level:2");

        assertThat(child.succeed().text().lines())
                .containsExactly("Wrong", "Wrong", "Wrong", "Wrong", "Cancelled", "loaded");
        assertThat(Files.readAllLines(log, ISO_8859_1).stream().filter(line -> line.contains("Attempt Login")))
                .hasSize(5);
    }

    static final class WrongPins {
        private WrongPins() {}

        static void main() throws IOException {
            LibraryContext context = SoftToken.inherited().context();
            byte[] pem = SoftToken.standIn(SoftToken.EC);
            byte[] der = Bundle.reader().readBlocks(pem).getFirst().content();
            String uri = SoftToken.uri(SoftToken.EC);
            try (UiMethod wrong = UiMethod.fixed("000000".toCharArray());
                    UiMethod right = UiMethod.fixed(SoftToken.PIN.toCharArray());
                    DecoderContext chain = DecoderContext.create(context).passphrase(wrong)) {
                UiMethod.setDefault(right);
                KeyDecoder decoder = KeyDecoder.create().context(context).passphrase(wrong);
                List<Callable<AutoCloseable>> loads = List.of(
                        () -> decoder.decode(der),
                        () -> decoder.keyType("EC").decode(pem),
                        () -> {
                            chain.decode(pem, DecodedObject::isExportable);
                            return chain;
                        },
                        Store.of(uri + "?pin-value=111111").context(context)::load,
                        Store.of(uri).context(context).passphrase(UiMethod.none())::load,
                        () -> decoder.passphrase(right).decode(pem));
                loads.forEach(load -> System.out.println(Pins.outcome(load)));
            }
        }
    }

    @Test
    void aKeyThatAsksAgainAsksTheDefaultThatTheProgramChose(@TempDir Path directory) throws IOException {
        SoftToken.create(directory).java(SignsAgain.class).succeed();
    }

    static final class SignsAgain {
        private SignsAgain() {}

        static void main() throws IOException {
            try (UiMethod pin = UiMethod.fixed(SoftToken.PIN.toCharArray());
                    Bundle held = SoftToken.inherited().load(SoftToken.ASKS_AGAIN)) {
                UiMethod.setDefault(pin);
                CertificateRequestBuilder.of(held.privateKey())
                        .context(SoftToken.inherited().context())
                        .commonName("a")
                        .sign()
                        .close();
            }
        }
    }

    static final class Pins {
        private Pins() {}

        static void main() throws IOException {
            try (UiMethod wrong = UiMethod.fixed("000000".toCharArray());
                    UiMethod right = UiMethod.fixed(SoftToken.PIN.toCharArray())) {
                report("no method", SoftToken.EC, null);
                report("cancelled", SoftToken.EC, UiMethod.none());
                report("wrong PIN", SoftToken.EC, wrong);
                report("wrong label", "absent", right);
                report("all right", SoftToken.EC, right);
            }
        }

        private static void report(String name, String label, @Nullable UiMethod pin) throws IOException {
            LibraryContext context = SoftToken.inherited().context();
            Store store = Store.of(SoftToken.uri(label)).context(context);
            BundleReader reader = Bundle.reader().context(context);
            KeyDecoder decoder = KeyDecoder.create().context(context);
            if (pin != null) {
                store.passphrase(pin);
                reader.passphrase(pin);
                decoder.passphrase(pin);
            }
            byte[] standIn = SoftToken.standIn(label);
            System.out.println(name + ": " + outcome(store::load) + " " + outcome(() -> reader.read(standIn)) + " "
                    + outcome(() -> decoder.decode(standIn)));
        }

        private static String outcome(Callable<AutoCloseable> load) {
            try (AutoCloseable _ = load.call()) {
                return "loaded";
            } catch (Exception e) {
                return e.getClass().getSimpleName();
            }
        }
    }
}
