package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;

class PkiExamplesTest {
    @TempDir
    static Path directory = Path.of("");

    @BeforeAll
    static void makeFiles() throws IOException {
        Files.writeString(
                directory.resolve("req.cnf"),
                "[req]\nprompt=no\nutf8=yes\ndistinguished_name=name\n[name]\nCN=a\\nb\u001b[2J\u202ec\n");
        openssl("req -x509 -config req.cnf -newkey rsa:1024 -nodes -keyout key.pem -out cert.pem");
        openssl("req -new -key key.pem -subj /CN=request -out request.pem");
        openssl("pkcs12 -export -legacy -inkey key.pem -in cert.pem -passout pass:secret -out old.p12");
    }

    private static byte[] openssl(String arguments) {
        return Command.openssl((Object[]) arguments.split(" "))
                .in(directory)
                .succeed()
                .bytes();
    }

    private static Command example(String arguments) {
        return Command.briefJava(Main.class)
                .with((Object[]) arguments.split(" "))
                .in(directory);
    }

    private static String sha256(byte[] der) throws NoSuchAlgorithmException {
        return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(der));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "x509 -in cert.pem",
                "req -in request.pem",
                "rsa -traditional -in key.pem",
                "pkey -pubout -in key.pem"
            })
    void bothConversionsEqualOpenSsls(String command) {
        openssl(command + " -outform DER -out in.der");

        example("der2pem in.der out.pem").succeed();
        example("pem2der out.pem out.der").succeed();

        assertThat(directory.resolve("out.pem")).hasBinaryContent(openssl(command));
        assertThat(directory.resolve("out.der")).hasSameBinaryContentAs(directory.resolve("in.der"));
    }

    @Test
    void anEncryptedKeyIsDecryptedIntoAPrivateFile() throws IOException {
        openssl("rsa -traditional -aes128 -in key.pem -passout pass:secret -out locked.pem");

        assertThat(example("pem2der locked.pem plain.der").run().errors()).contains("passphrase is needed");
        assertThat(directory.resolve("plain.der")).doesNotExist();
        example("pem2der locked.pem plain.der -passin pass:secret").succeed();

        assertThat(directory.resolve("plain.der"))
                .hasBinaryContent(openssl("pkcs8 -topk8 -nocrypt -in key.pem -outform DER"));
        assertThat(Files.getPosixFilePermissions(directory.resolve("plain.der")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void whatSurroundsTheObjectIsLeftOut() throws IOException {
        byte[] der = openssl("x509 -in cert.pem -outform DER");
        Path joined = Files.write(
                directory.resolve("joined.pem"), openssl("genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048"));
        Files.write(joined, openssl("x509 -in cert.pem"), StandardOpenOption.APPEND);

        example("pem2der joined.pem first.der").succeed();
        assertThat(directory.resolve("first.der")).hasBinaryContent(der);

        Files.writeString(directory.resolve("first.der"), "\r\n", StandardOpenOption.APPEND);
        example("der2pem first.der first.pem").succeed();
        assertThat(directory.resolve("first.pem")).hasSameBinaryContentAs(directory.resolve("cert.pem"));
    }

    @Test
    void aByteOrderMarkInThePassphraseFileIsNamed() throws IOException {
        Files.writeString(directory.resolve("marked"), "\ufeffsecret\n");

        assertThat(example("inspect old.p12 -passin file:marked").run().errors())
                .hasLineCount(1)
                .contains("is wrong", "byte-order mark");
    }

    @Test
    void inspectPrintsOneEscapedLineAnObject() throws Exception {
        assertThat(example("inspect old.p12 -passin pass:secret")
                        .succeed()
                        .text()
                        .lines())
                .containsExactly(
                        "certificate " + sha256(openssl("x509 -in cert.pem -outform DER"))
                                + " CN=a\\0Ab\\1B[2J\\E2\\80\\AEc",
                        "private-key " + sha256(openssl("pkey -in key.pem -pubout -outform DER")) + " RSA 1024 bits");
    }

    @Test
    void anEndlessInputIsRefusedInASmallHeap() {
        Command command =
                Command.briefJava(Main.class, "-Xmx128m").with("der2pem", "/dev/zero", directory.resolve("out"));

        assertThat(command.run().errors()).contains("larger than the limit");
    }

    @Test
    void anAbsentLegacyProviderIsNamedAndThePassphraseIsNotBlamed() {
        Command.Result result = example("inspect old.p12 -passin pass:secret")
                .environment("OPENSSL_MODULES", directory.toString())
                .run();

        assertThat(result.exitCode()).isOne();
        assertThat(result.errors())
                .hasLineCount(1)
                .contains("legacy provider, which is not installed")
                .doesNotContain("passphrase");
    }
}
