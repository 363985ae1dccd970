package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.testing.CCompiler;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.ui.UiMethod;

class StoreTest {
    @Test
    void aFileUriGivesEveryObject() throws IOException {
        Path file = Fixtures.write(
                "store.pem",
                Fixtures.text("leaf.key") + Fixtures.text("chain.pem") + Fixtures.text("issuer.crl") + "the end\n");

        assertThat(Fixtures.contents(Store.of(file.toUri().toString()).load()))
                .isEqualTo(Fixtures.contentsOf("store.pem"));
    }

    @Test
    void pkcs12OpensWithItsPassphrase() throws IOException {
        Fixtures.openssl("pkcs12 -export -inkey leaf.key -in leaf.pem -passout pass:secret -out store.p12");
        Store store = Store.of(Fixtures.path("store.p12").toString());

        try (UiMethod secret = UiMethod.fixed("secret".toCharArray());
                UiMethod wrong = UiMethod.fixed("other".toCharArray())) {
            assertThat(Fixtures.contents(store.passphrase(secret).load()))
                    .isEqualTo(Fixtures.contentsOf("leaf.key", "leaf.pem"));
            assertThatThrownBy(store.passphrase(wrong)::load).isInstanceOf(PassphraseException.Wrong.class);
        }
    }

    @Test
    void aFileGivesWhatOpenSslsLoaderPassesOver() throws IOException {
        Path file = Fixtures.write(
                "store.pem",
                Fixtures.text("leaf.csr") + Fixtures.text("root.pem").indent(2));

        for (String uri : List.of(file.toString(), "file:" + file, "file://localhost" + file)) {
            assertThat(Fixtures.contents(Store.of(uri).load())).isEqualTo(Fixtures.contentsOf("leaf.csr", "root.pem"));
        }
    }

    @Test
    void soDoesAFileWhoseNameTheLocaleCannotSpell(@TempDir Path directory) throws IOException {
        Files.writeString(
                Path.of(URI.create(directory.toUri() + "cl%C3%A9.pem")),
                Fixtures.text("leaf.csr") + Fixtures.text("root.pem"));

        assertThat(Command.java(Accented.class)
                        .in(directory)
                        .environment("LC_ALL", "C")
                        .succeed()
                        .text())
                .isEqualTo("2\n2\n");
    }

    static final class Accented {
        private Accented() {}

        static void main() throws IOException {
            for (String prefix : List.of("", Path.of("").toAbsolutePath() + "/")) {
                try (Bundle bundle = Store.of(prefix + "cl\u00e9.pem").load()) {
                    System.out.println(bundle.objects().size());
                }
            }
        }
    }

    @Test
    void aDirectoryIsListed(@TempDir Path directory) throws IOException {
        Path file = Files.copy(Fixtures.path("root.pem"), directory.resolve("root.pem"));
        Store store = Store.of(directory.toString());

        assertThat(store.list()).containsExactly(file.toString());
        assertThatThrownBy(store::load).hasMessageContaining("holds no certificate");
    }

    @Test
    void aDamagedObjectIsAnError() {
        String damaged = Fixtures.text("issuer.pem").replaceFirst("(\n.{64})\n.{64}", "$1");

        for (String text : List.of(damaged + Fixtures.text("root.pem"), Fixtures.text("root.pem") + damaged)) {
            assertThatThrownBy(Store.of(Fixtures.write("store.pem", text).toString())::load)
                    .isInstanceOf(PkiFormatException.class)
                    .hasMessageContaining("damaged");
        }
    }

    @Test
    void theContextDecidesWhichSchemesExist() throws IOException {
        Store store = Store.of(Fixtures.path("root.pem").toString());

        assertThatThrownBy(
                        store.context(LibraryContext.builder().provider("null").build())::load)
                .hasMessageStartingWith("Cannot open");
    }

    @Test
    void aPinInTheUriStaysOutOfMessages() {
        assertThatThrownBy(Store.of("absent:token=web?pin-value=8675309")::load)
                .hasMessageContaining("absent:token=web")
                .hasMessageNotContaining("8675309")
                .isInstanceOfSatisfying(
                        OpenSslException.class,
                        e -> assertThat(e.errors().toString()).doesNotContain("8675309"));
    }

    @Test
    @Tag("compiler")
    void aKeyThatStaysInItsProviderLoadsWithItsPin(@TempDir Path modules) throws IOException {
        CCompiler.sharedLibrary(modules.resolve("vault.so"), "src/test/c/vault_provider.c", "-lcrypto");
        LibraryContext context = LibraryContext.builder()
                .providerDirectory(modules)
                .provider("vault")
                .provider("default")
                .build();
        Store store = Store.of("vault:key").context(context);

        assertThatThrownBy(store::load).isInstanceOf(PassphraseException.Missing.class);
        try (UiMethod pin = UiMethod.fixed("4711".toCharArray());
                UiMethod wrong = UiMethod.fixed("0000".toCharArray());
                Bundle bundle = store.passphrase(pin).load()) {
            assertThat(bundle.privateKey()).hasToString("Key[HELD private key, 123 bits]");
            assertThatThrownBy(bundle.privateKey()::toDer).hasMessageStartingWith("Cannot encode the HELD private key");
            assertThatThrownBy(store.passphrase(wrong)::load).isInstanceOf(PassphraseException.Wrong.class);
        }
    }
}
