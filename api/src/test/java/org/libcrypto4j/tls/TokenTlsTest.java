package org.libcrypto4j.tls;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.bindings.ui_h.UI_OpenSSL;
import static org.libcrypto4j.bindings.ui_h.UI_UTIL_read_pw_string;
import static org.libcrypto4j.bindings.ui_h.UI_get_default_method;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.SoftToken;
import org.libcrypto4j.testing.Terminal;

/** Keys that stay in a token, and keys that want a secret once TLS has them. */
class TokenTlsTest {
    @ParameterizedTest
    @CsvSource({"ec,TLS_1_3", "ec,TLS_1_2", "rsa,TLS_1_3", "rsa,TLS_1_2"})
    void aKeyInATokenServesOnBothSides(String label, TlsVersion version) throws IOException {
        SoftToken token = SoftToken.shared();
        Path certificate = token.certificate(label);
        try (Bundle held = token.load(label);
                Bundle own = Bundle.read(certificate)) {
            TlsContext.Builder client = TlsContext.client().trust(certificate).identity(held.privateKey(), own.chain());
            TlsContext.Builder server = TlsContext.server().trust(certificate).identity(held.privateKey(), own.chain());
            try (Pair pair =
                    Pair.of(client.versions(version, version), "localhost", server.requireClientCertificate())) {
                pair.handshake();

                List<Certificate> seen = pair.server.peerChain();
                assertThat(seen).isEqualTo(own.chain());
                seen.forEach(Certificate::close);
            }
        }
    }

    @Test
    void aKeyThatAsksAgainDoesNotAskOnTheTerminal(@TempDir Path directory) throws IOException {
        SoftToken token = SoftToken.create(directory);
        try (Terminal terminal =
                Terminal.start(token.java(AsksAgain.class).with(token.certificate(SoftToken.ASKS_AGAIN)))) {
            assertThat(terminal.finish())
                    .contains("would ask for on the terminal")
                    .doesNotContain("Enter ");
        }
    }

    @Test
    void aKeyThatAsksAgainWorksIfTheProviderKeepsThePin(@TempDir Path directory) throws IOException {
        SoftToken token = SoftToken.create(directory);
        Files.writeString(token.configuration(), "pkcs11-module-cache-pins = cache\n", APPEND);

        token.java(AsksAgain.class)
                .with(token.certificate(SoftToken.ASKS_AGAIN))
                .succeed();
    }

    static final class AsksAgain {
        private AsksAgain() {}

        static void main(String[] arguments) throws IOException {
            Path certificate = Path.of(arguments[0]);
            try (Bundle held = SoftToken.inherited().load(SoftToken.ASKS_AGAIN);
                    Bundle own = Bundle.read(certificate);
                    Pair pair = Pair.of(
                            TlsContext.client().trust(certificate),
                            "localhost",
                            TlsContext.server().identity(held.privateKey(), own.chain()))) {
                pair.handshake();
            }
        }
    }

    @Test
    void aCommandsFileDoesNotAskOnTheTerminalThoughOtherCodeStillDoes(@TempDir Path directory) throws IOException {
        Command.openssl("req", "-x509", "-newkey", "ed25519", "-subj", "/CN=a", "-passout", "pass:secret")
                .with("-keyout", "key.pem", "-out", "certificate.pem")
                .in(directory)
                .succeed();
        String certificate = Files.readString(directory.resolve("certificate.pem"));
        Files.writeString(
                directory.resolve("locked.pem"),
                certificate.replaceFirst(
                        "\n", "\nProc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC," + "0".repeat(32) + "\n\n"));

        try (Terminal terminal = Terminal.start(Command.java(Commands.class).in(directory))) {
            terminal.typeHidden("Other code:", "typed\n");

            assertThat(terminal.finish())
                    .contains("PrivateKey refused", "Certificate refused", "RequestCAFile refused", "read typed")
                    .doesNotContain("Enter ");
        }
    }

    static final class Commands {
        private Commands() {}

        static void main() {
            Map.of("PrivateKey", "key.pem", "Certificate", "locked.pem", "RequestCAFile", "locked.pem")
                    .forEach((name, file) -> {
                        try (TlsContext _ =
                                TlsContext.client().command(name, file).build()) {
                            System.out.println(name + " accepted");
                        } catch (IOException e) {
                            System.out.println(name + " refused: " + e.getMessage());
                        }
                    });
            assertThat(UI_get_default_method()).isEqualTo(UI_OpenSSL());
            try (Arena arena = Arena.ofConfined()) {
                MemorySegment answer = arena.allocate(32);
                UI_UTIL_read_pw_string(answer, 31, arena.allocateFrom("Other code:"), 0);
                System.out.println("read " + answer.getString(0));
            }
        }
    }
}
