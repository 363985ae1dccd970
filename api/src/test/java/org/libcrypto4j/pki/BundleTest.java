package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;

class BundleTest {
    private static final String EXPORT = "pkcs12 -export -inkey leaf.key -in leaf.pem -certfile chain.pem ";

    @ParameterizedTest
    @ValueSource(
            strings = {
                "leaf.key leaf.pem issuer.pem root.pem",
                "root.pem leaf.pem leaf.key issuer.pem",
                "issuer.pem root.pem leaf.pem"
            })
    void theChainIsFoundInAnyOrder(String files) throws IOException {
        String text = Arrays.stream(files.split(" ")).map(Fixtures::text).collect(Collectors.joining());

        try (Bundle bundle = Bundle.read(Samples.utf8(text))) {
            assertThat(bundle.chain())
                    .map(Certificate::subject)
                    .containsExactly("CN=leaf,O=Example", "CN=Issuer", "CN=Root");
        }
    }

    @Test
    void askingForWhatIsNotThereSaysSo() throws IOException {
        try (Bundle bundle = Bundle.read(
                Samples.utf8(Fixtures.text("leaf.pem") + Fixtures.text("root.key") + Fixtures.text("issuer.key")))) {
            assertThatThrownBy(bundle::privateKey).hasMessageContaining("2 private keys");
            assertThatThrownBy(bundle::publicKey).hasMessageContaining("no public key");
            assertThatThrownBy(bundle::chain).hasMessageContaining("none of its certificates");
        }
    }

    @Test
    void eachKindIsListedAndClosedWithTheBundle() throws IOException {
        Bundle bundle = Bundle.read(Samples.utf8(Fixtures.text("leaf.csr").replace("CERT", "NEW CERT")
                + Fixtures.text("issuer.crl")
                + Samples.text(Fixtures.openssl("pkey -in leaf.key -pubout"))
                + Samples.text(Fixtures.openssl("genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048"))
                + Samples.text(Fixtures.openssl("x509 -in root.pem -addtrust serverAuth -trustout"))));
        List<PkiObject> objects = bundle.objects();

        assertThat(objects)
                .containsExactly(
                        bundle.requests().getFirst(),
                        bundle.crls().getFirst(),
                        bundle.publicKey(),
                        bundle.certificate());
        assertThat(bundle.certificate().toPem()).isEqualTo(Fixtures.bytes("root.pem"));
        assertThat(bundle.otherBlocks()).map(PemBlock::label).containsExactly("DH PARAMETERS");
        bundle.close();
        assertThat(objects).noneMatch(PkiObject::isOpen);
        assertThatThrownBy(bundle::keys).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void derLoadsAloneOrJoinedThroughAnUnseekableChain() throws IOException {
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        for (String command :
                List.of("x509 -in leaf.pem", "req -in leaf.csr", "crl -in issuer.crl", "pkey -in leaf.key")) {
            joined.write(Fixtures.openssl(command + " -outform DER"));
        }
        joined.write('\n');

        try (Bio chain = Bio.chain(
                Base64Bio.create(), MemoryBio.of(Base64.getMimeEncoder().encode(joined.toByteArray())))) {
            assertThat(Fixtures.contents(Bundle.read(chain)))
                    .isEqualTo(Fixtures.contentsOf("leaf.pem", "leaf.csr", "issuer.crl", "leaf.key"));
        }
        assertThatThrownBy(() -> Bundle.read(Arrays.copyOf(joined.toByteArray(), joined.size() - 9)))
                .hasMessageContaining("cut short");
    }

    @ParameterizedTest
    @ValueSource(strings = {"PEM", "DER"})
    void pkcs7GivesItsCertificatesAndCrls(String form) throws IOException {
        byte[] file =
                Fixtures.openssl("crl2pkcs7 -in issuer.crl -certfile leaf.pem -certfile chain.pem -outform " + form);

        assertThat(Fixtures.contents(Bundle.read(file)))
                .containsExactlyInAnyOrderElementsOf(Fixtures.contentsOf("leaf.pem", "chain.pem", "issuer.crl"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "-iter 100",
                "-legacy",
                "-legacy -descert",
                "-nomac",
                "-keypbe NONE -certpbe NONE",
                "-legacy -keypbe PBE-SHA1-RC4-128 -macalg md5"
            })
    void pkcs12OldAndNewGivesKeyAndChainForOneQuestion(String options) throws IOException {
        byte[] file = Fixtures.openssl(EXPORT + "-passout pass:secret " + options);
        AtomicInteger questions = new AtomicInteger();

        try (UiMethod method = Fixtures.counting(questions, "secret")) {
            assertThat(Fixtures.contents(Bundle.read(file, method)))
                    .isEqualTo(Fixtures.contentsOf("leaf.pem", "chain.pem", "leaf.key"));
        }
        assertThat(questions).hasValue(1);
        assertThatThrownBy(() -> Fixtures.read(file, "other")).isInstanceOf(PassphraseException.Wrong.class);
        assertThatThrownBy(() -> Bundle.read(file)).isInstanceOf(PassphraseException.Missing.class);
        assertThat(LibraryContext.system().providers()).doesNotContain("legacy");
    }

    @ParameterizedTest
    @ValueSource(strings = {"-iter 100", "-legacy", "-nomac"})
    void pkcs12WithAnEmptyPasswordNeedsNoQuestion(String options) throws IOException {
        assertThat(Fixtures.contents(Bundle.read(Fixtures.openssl(EXPORT + "-passout pass: " + options))))
                .hasSize(4);
    }

    @Test
    void pkcs12AsOldOpenSslSpelledItsPasswordOpens() throws IOException {
        Fixtures.write("bytewise", new String(Samples.utf8("pässe"), ISO_8859_1));

        assertThat(Fixtures.contents(
                        Fixtures.read(Fixtures.openssl(EXPORT + "-legacy -passout file:bytewise"), "pässe")))
                .hasSize(4);
    }

    @Test
    void bagAttributesAreSkipped() throws IOException {
        byte[] text =
                Fixtures.openssl("pkcs12 -nodes -passin pass:", Fixtures.openssl(EXPORT + "-name web -passout pass:"));

        assertThat(Fixtures.contents(Bundle.read(text)))
                .isEqualTo(Fixtures.contentsOf("leaf.pem", "chain.pem", "leaf.key"));
    }

    @Test
    void aChosenContextOrStrictModeNeverFallsBackToTheLegacyProvider() throws IOException {
        byte[] file = Fixtures.openssl(EXPORT + "-legacy -passout pass:");
        LibraryContext.Builder builder = LibraryContext.builder().provider("default");

        for (BundleReader reader : List.of(
                Bundle.reader().context(builder.build()), Bundle.reader().strict())) {
            assertThatThrownBy(() -> reader.read(file))
                    .isInstanceOf(PkiFormatException.class)
                    .hasMessageContainingAll("legacy provider", "RC2");
        }
        assertThat(Fixtures.contents(Bundle.reader()
                        .context(builder.provider("legacy").build())
                        .read(file)))
                .hasSize(4);
    }

    @Test
    void aKeyIsDecodedInTheChosenContext() throws IOException {
        BundleReader reader = Bundle.reader()
                .context(LibraryContext.builder().provider("null").build());
        Bundle.read(Fixtures.path("leaf.key")).close();

        assertThatThrownBy(() -> reader.read(Fixtures.path("leaf.key")))
                .hasMessageContaining("unknown to the providers");
    }

    @Test
    void keyStoresConvertBothWaysAndKeepEveryKey() throws Exception {
        char[] password = "secret".toCharArray();
        String[] files = {"leaf.key", "issuer.key", "leaf.pem", "chain.pem"};
        KeyStore store;
        try (Bundle bundle = Bundle.read(
                Samples.utf8(Arrays.stream(files).map(Fixtures::text).collect(Collectors.joining())))) {
            store = bundle.toKeyStore(password);
        }
        assertThat(Collections.list(store.aliases())).containsExactlyInAnyOrder("key-1", "key-2");
        assertThat(store.getCertificateChain("key-1")).hasSize(3);
        assertThat(Fixtures.contents(Bundle.of(store, password)))
                .containsExactlyInAnyOrderElementsOf(Fixtures.contentsOf(files));

        // Bouncy Castle writes BER with indefinite lengths, as browsers do.
        KeyStore ber = KeyStore.getInstance("PKCS12", new BouncyCastleProvider());
        ber.load(null, null);
        for (String alias : List.of("key-1", "key-2")) {
            ber.setKeyEntry(alias, store.getKey(alias, password), password, store.getCertificateChain(alias));
        }
        for (KeyStore writer : List.of(store, ber)) {
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            writer.store(file, password);
            assertThat(Fixtures.contents(Fixtures.read(file.toByteArray(), "secret")))
                    .hasSameElementsAs(Fixtures.contentsOf(files));
        }
    }

    @Test
    void certificatesWithoutAKeyBecomeTrustedEntries() throws Exception {
        try (Bundle bundle = Bundle.read(Fixtures.path("chain.pem"))) {
            assertThat(bundle.toKeyStore(new char[0]).getCertificate("certificate-2"))
                    .isEqualTo(bundle.certificates().getLast().toJdk());
        }
    }

    @Test
    void theSystemsCaBundleRoundTripsByteForByte() throws IOException {
        Path file = Stream.of(
                        "/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem")
                .map(Path::of)
                .filter(Files::exists)
                .findFirst()
                .orElseThrow();
        List<String> blocks = Pattern.compile("-----BEGIN[^-]+-----[^-]+-----END.*\n")
                .matcher(Files.readString(file, ISO_8859_1))
                .results()
                .map(match -> match.group())
                .toList();

        try (Bundle bundle = Bundle.read(file)) {
            assertThat(bundle.certificates())
                    .hasSizeGreaterThan(20)
                    .map(one -> Samples.text(one.toPem()))
                    .isEqualTo(blocks);
        }
    }

    static Stream<Arguments> foreignFiles() throws Exception {
        ByteArrayOutputStream jks = new ByteArrayOutputStream();
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.store(jks, "secret".toCharArray());
        return Stream.of(
                Arguments.of("JKS", jks.toByteArray()),
                Arguments.of("empty", new byte[0]),
                Arguments.of("empty", "\ufeff\r\n".getBytes(UTF_16LE)),
                Arguments.of(
                        "OpenSSH private",
                        PemBlock.of("OPENSSH PRIVATE KEY", Samples.utf8("openssh-key-v1\0"))
                                .toPem()),
                Arguments.of("OpenSSH public", Samples.utf8("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5 me@host\n")),
                Arguments.of("PuTTY", Samples.utf8("PuTTY-User-Key-File-3: ssh-ed25519\r\nEncryption: none\r\n")),
                Arguments.of("HTML", "\n<!DOCTYPE html><title>404</title>".getBytes(UTF_16)),
                Arguments.of(
                        "OpenPGP",
                        Samples.utf8("-----BEGIN PGP MESSAGE-----\n\nQQ==\n=AAAA\n-----END PGP MESSAGE-----\n")),
                Arguments.of("only the EC PARAMETERS", Fixtures.openssl("ecparam -name prime256v1")),
                Arguments.of("no PEM block", Samples.random(500)));
    }

    @ParameterizedTest
    @MethodSource("foreignFiles")
    void anotherKindOfFileIsNamed(String name, byte[] file) {
        assertThatThrownBy(() -> Bundle.read(file))
                .isInstanceOf(PkiFormatException.class)
                .hasMessageContaining(name);
    }

    @Test
    void inputOverTheLimitIsRefused() throws IOException {
        byte[] pem = Fixtures.bytes("leaf.pem");
        BundleReader tooSmall = Bundle.reader().limit(pem.length - 1);

        Bundle.reader().limit(pem.length).read(new ByteArrayInputStream(pem)).close();
        assertThatThrownBy(() -> tooSmall.read(pem)).hasMessageContaining("limit of " + (pem.length - 1) + " bytes");
        assertThatThrownBy(() -> tooSmall.read(new ByteArrayInputStream(pem))).hasMessageContaining("limit");
        assertThatThrownBy(() -> tooSmall.read(Fixtures.path("leaf.pem"))).hasMessageContainingAll("leaf.pem", "limit");
        assertThatThrownBy(() -> Bundle.read(Path.of("/dev/zero"))).hasMessageContaining("limit of 256 MiB");
    }

    @Test
    void deepNestingIsRefused() {
        assertThatThrownBy(() -> Bundle.read("0\u0080".repeat(100_000).getBytes(ISO_8859_1)))
                .hasMessageContaining("nested");
    }

    @Test
    void aChangedByteAnywhereInAContainerLoadsOrIsAnIoException() {
        byte[] file = Fixtures.openssl(
                "pkcs12 -export -inkey leaf.key -in leaf.pem -nomac -keypbe NONE -certpbe NONE -passout pass:");
        int refused = 0;

        for (int i = 0; i < file.length; i++) {
            byte[] changed = file.clone();
            changed[i] ^= (byte) (1 << (i % 8));
            Throwable thrown = catchThrowable(() -> Bundle.read(changed).close());
            if (thrown != null) {
                assertThat(thrown).as("at %d", i).isInstanceOf(OpenSslException.class);
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(50);
    }
}
