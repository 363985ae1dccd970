package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.CmpMockServer;
import org.libcrypto4j.testing.Command;
import picocli.CommandLine.TypeConversionException;

class CmpTest {
    private static final String SECRET = "-ref device -secret pass:sesame-sesame ";
    private static final String SIGNED = "-cert device.pem -key locked.key -keypass pass:lock ";

    @TempDir
    static Path directory;

    @BeforeAll
    static void makeKeys() {
        for (String name : new String[] {"server", "device"}) {
            openssl(
                    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=%s -keyout %1$s.key -out %1$s.pem"
                            .formatted(name));
        }
        openssl("req -new -key device.key -subj /CN=device -out device.csr");
        openssl("pkey -in device.key -aes128 -passout pass:lock -out locked.key");
    }

    @Test
    void enrollsWithASecret() throws Exception {
        try (CmpMockServer server = macServer()) {
            assertEnrolls(server, SECRET + "-cmd ir -newkey device.key -subject /CN=device -recipient /CN=server");
            assertEnrolls(server, SECRET + "-cmd p10cr -csr device.csr");
            assertThat(cmp(server, SECRET + "-cmd genm -infotype signKeyPairTypes")
                            .succeed()
                            .text())
                    .isEqualTo("1.3.6.1.5.5.7.4.2\n");
        }
    }

    @Test
    void renewsAndRevokesWithACertificate() throws Exception {
        try (CmpMockServer server = signingServer()) {
            assertEnrolls(server, SIGNED + "-cmd kur -trusted server.pem");
            assertThat(cmp(server, SIGNED + "-cmd rr -srvcert server.pem -oldcert device.pem -revreason 1")
                            .succeed()
                            .text())
                    .contains("ACCEPTED");
        }
    }

    @Test
    void aFailureIsOneLineAndWritesNoCertificate() throws Exception {
        try (CmpMockServer mac = macServer();
                CmpMockServer signing = signingServer()) {
            assertFails(mac, "-ref device -secret pass:wrong -cmd p10cr -csr device.csr", "Wrong secret");
            assertFails(mac, SECRET + "-cmd ir -newkey server.key -subject /CN=device", "does not match");
            assertFails(signing, SIGNED + "-cmd cr -trusted device.pem", "not trusted");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/C=DE/DC=org/O=A\\/B, \"C\" \\+ D/CN=#1+UID=7/emailAddress=a@example.org/",
                "/SN=S/GN=G/L=/serialNumber=12"
            })
    void aNameIsEncodedAsOpensslEncodesIt(String name) throws Exception {
        byte[] pem = Command.openssl("req", "-x509", "-key", "device.key", "-subj", name)
                .in(directory)
                .succeed()
                .bytes();
        var made = (X509Certificate)
                CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(pem));
        assertThat(new SlashName().convert(name).getEncoded())
                .isEqualTo(made.getSubjectX500Principal().getEncoded());
    }

    @ParameterizedTest
    @ValueSource(strings = {"CN=web", "/CN", "/CN=web\\"})
    void aNameInAnotherFormIsRefused(String name) {
        assertThatThrownBy(() -> new SlashName().convert(name)).isInstanceOf(TypeConversionException.class);
    }

    private static void assertEnrolls(CmpMockServer server, String flags) throws Exception {
        Command.Result result = cmp(server, flags + " -certout new.pem").succeed();
        assertThat(result.errors()).isEmpty();
        assertThat(directory.resolve("new.pem")).hasSameBinaryContentAs(directory.resolve("device.pem"));
        Files.delete(directory.resolve("new.pem"));
    }

    private static void assertFails(CmpMockServer server, String flags, String why) {
        Command.Result result = cmp(server, flags + " -certout none.pem").run();
        assertThat(result.exitCode()).isEqualTo(1);
        assertThat(result.errors()).hasLineCount(1).contains(why);
        assertThat(directory.resolve("none.pem")).doesNotExist();
    }

    private static Command cmp(CmpMockServer server, String flags) {
        return Command.briefJava(Main.class)
                .with("cmp", "-server", server.uri().getAuthority() + "/pkix/", "-no_proxy", "127.0.0.1")
                .with((Object[]) flags.split(" "))
                .in(directory);
    }

    private static CmpMockServer macServer() throws Exception {
        return new CmpMockServer(
                directory,
                "-srv_ref",
                "server",
                "-srv_secret",
                "pass:sesame-sesame",
                "-rsp_cert",
                directory.resolve("device.pem"));
    }

    private static CmpMockServer signingServer() throws Exception {
        Path device = directory.resolve("device.pem");
        return new CmpMockServer(
                directory,
                "-srv_cert",
                directory.resolve("server.pem"),
                "-srv_key",
                directory.resolve("server.key"),
                "-srv_trusted",
                device,
                "-rsp_cert",
                device);
    }

    private static void openssl(String arguments) {
        Command.openssl((Object[]) arguments.split(" ")).in(directory).succeed();
    }
}
