package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.Collections;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.FileBio;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.SoftToken;
import org.libcrypto4j.testing.Tools;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.x509.Holder;

class ContainerEncodersTest {
    private static final String SECRET = "correct horse";
    private static final UiMethod PASSPHRASE = UiMethod.fixed(SECRET.toCharArray());

    @TempDir
    Path directory;

    private static Pkcs12Encoder web(UiMethod passphrase) {
        return Pkcs12Encoder.of(passphrase).identity("web, café", Holder.SERVER.key(), Holder.SERVER.chain());
    }

    private Path write(Pkcs12Encoder encoder, boolean forOldReaders) throws IOException {
        Path file = directory.resolve("file.p12");
        try (Bio sink = FileBio.write(file)) {
            (forOldReaders ? encoder.forOldReaders() : encoder).encode(sink);
        }
        return file;
    }

    @ParameterizedTest
    @CsvSource({"false, MAC: sha256, 'PBKDF2, AES-256-CBC'", "true, MAC: sha1, pbeWithSHA1And3-KeyTripleDES-CBC"})
    void theCommandReadsPkcs12(boolean forOldReaders, String mac, String encryption) throws IOException {
        Path file = write(web(PASSPHRASE), forOldReaders);
        Command.Result result = Command.openssl("pkcs12", "-info", "-nodes", "-in", file, "-passin", "pass:" + SECRET)
                .succeed();

        assertThat(result.errors())
                .contains(mac + ", Iteration 10000")
                .containsPattern("Encrypted data: .*" + encryption + ", Iteration 10000")
                .containsPattern("Shrouded Keybag: .*" + encryption + ", Iteration 10000");
        try (Bundle theirs = Bundle.read(result.bytes());
                Bundle ours = Bundle.read(file, PASSPHRASE)) {
            assertThat(theirs.certificates()).isEqualTo(Holder.SERVER.chain()).isEqualTo(ours.chain());
            assertThat(theirs.privateKey().toDer())
                    .isEqualTo(Holder.SERVER.key().toDer());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theJdkAndKeytoolReadEveryEntry(boolean forOldReaders) throws Exception {
        Path file = write(
                web(PASSPHRASE)
                        .identity("bob", Holder.BOB.key(), Holder.BOB.chain())
                        .trust("root", Holder.ROOT.certificate())
                        .trust("stranger", Holder.STRANGER.certificate()),
                forOldReaders);
        KeyStore store = KeyStore.getInstance(file.toFile(), SECRET.toCharArray());
        Path keytool = Path.of(System.getProperty("java.home"), "bin", "keytool");

        assertThat(Collections.list(store.aliases())).containsExactlyInAnyOrder("web, café", "bob", "root", "stranger");
        assertThat(store.getKey("bob", SECRET.toCharArray()))
                .isEqualTo(Holder.BOB.key().toJdkPrivateKey());
        assertThat(store.getCertificateChain("bob"))
                .hasSize(3)
                .startsWith(Holder.BOB.certificate().toJdk());
        assertThat(store.getCertificateChain("web, café"))
                .hasSize(3)
                .startsWith(Holder.SERVER.certificate().toJdk());
        assertThat(Command.of(keytool, "-J-Duser.language=en", "-list", "-keystore", file, "-storepass", SECRET)
                        .succeed()
                        .text())
                .containsPattern("bob, .*PrivateKeyEntry")
                .containsPattern("stranger, .*trustedCertEntry");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @Tag("compiler") // Like a compiler, certtool is on the host alone.
    void gnuTlsReadsBoth(boolean forOldReaders) throws IOException {
        Tools.require("certtool");
        Path file = write(web(PASSPHRASE), forOldReaders);
        Command.Result pkcs12 = Command.of("certtool", "--p12-info", "--inder", "--infile", file, "--password", SECRET)
                .succeed();
        byte[] bundle = Pkcs7Encoder.pem()
                .certificates(Holder.SERVER.chain())
                .crls(List.of(Holder.ROOT.revoke()))
                .encode();

        assertThat(pkcs12.text())
                .contains(
                        "Friendly name: web, café",
                        "PKCS #8 Encrypted key",
                        Samples.text(Holder.ROOT.certificate().toPem()));
        assertThat(Command.of("certtool", "--p7-info").input(bundle).succeed().text())
                .contains("Number of certificates: 3", "Number of CRLs: 1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "pässwörd 名前"})
    void anyPassphraseOpensInTheCommand(String secret) throws IOException {
        Path source = Files.writeString(directory.resolve("passphrase"), secret + "\n");
        try (UiMethod passphrase = UiMethod.fixed(secret.toCharArray())) {
            for (boolean forOldReaders : List.of(false, true)) {
                Path file = write(web(passphrase).iterations(1), forOldReaders);

                assertThat(Command.openssl("pkcs12", "-nodes", "-in", file, "-passin", "file:" + source)
                                .succeed()
                                .text())
                        .contains(Samples.text(Holder.SERVER.key().toPem()));
            }
        }
    }

    @Test
    void refusesEntriesThatAReaderWouldLose() {
        Certificate root = Holder.ROOT.certificate();

        assertThatIllegalArgumentException().isThrownBy(() -> web(PASSPHRASE).trust("WEB, café", root));
        assertThatIllegalArgumentException().isThrownBy(() -> web(PASSPHRASE).trust("a\0b", root));
        assertThatIllegalArgumentException()
                .isThrownBy(web(PASSPHRASE).identity("b", Holder.BOB.key(), List.of(root))::encode);
        assertThatIllegalStateException().isThrownBy(Pkcs12Encoder.of(PASSPHRASE)::encode);
        assertThatIllegalStateException().isThrownBy(Pkcs7Encoder.der()::encode);
    }

    @Test
    void aKeyThatStaysInATokenIsRefused() throws IOException {
        SoftToken token = SoftToken.shared();
        try (Bundle held = token.load(SoftToken.EC);
                Bundle own = Bundle.read(token.certificate(SoftToken.EC))) {
            Pkcs12Encoder encoder = Pkcs12Encoder.of(PASSPHRASE).context(token.context());

            assertThatIOException().isThrownBy(encoder.identity("held", held.privateKey(), own.chain())::encode);
        }
    }

    @Test
    void pkcs7IsWhatTheCommandWrites() throws Exception {
        Crl crl = Holder.ISSUER.revoke(Holder.SERVER);
        byte[] theirs = Command.openssl("crl2pkcs7", "-certfile", Holder.write(directory, Holder.SERVER.chain()))
                .input(crl.toPem())
                .succeed()
                .bytes();
        byte[] der = Pkcs7Encoder.der().certificates(Holder.SERVER.chain()).encode();

        assertThat(Pkcs7Encoder.pem()
                        .certificates(Holder.SERVER.chain())
                        .crls(List.of(crl))
                        .encode())
                .isEqualTo(theirs);
        assertThat(CertificateFactory.getInstance("X.509").generateCertificates(new ByteArrayInputStream(der)))
                .hasSize(3);
        assertThat(Command.of(Path.of(System.getProperty("java.home"), "bin", "keytool"), "-printcert")
                        .input(der)
                        .succeed()
                        .text())
                .contains("CN=web.example", "CN=Root");
    }

    @Test
    void aRejectedCertificateGoesIntoNoContainer() throws IOException {
        byte[] marked = Command.openssl("x509", "-addreject", "serverAuth")
                .input(Holder.ROOT.certificate().toPem())
                .succeed()
                .bytes();
        try (Bundle bundle = Bundle.read(marked)) {
            Certificate root = bundle.certificate();
            Pkcs12Encoder encoder = Pkcs12Encoder.of(PASSPHRASE);

            assertThat(List.<ThrowingCallable>of(
                            () -> encoder.trust("root", root),
                            () -> encoder.identity("root", Holder.ROOT.key(), List.of(root)),
                            () -> encoder.identity(
                                    "issuer", Holder.ISSUER.key(), List.of(Holder.ISSUER.certificate(), root)),
                            () -> Pkcs7Encoder.der().certificates(List.of(root))))
                    .allSatisfy(adding -> assertThatIllegalArgumentException()
                            .isThrownBy(adding)
                            .withMessageContaining("rejected"));
        }
    }
}
