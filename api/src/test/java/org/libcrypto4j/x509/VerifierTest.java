package org.libcrypto4j.x509;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Crl;
import org.libcrypto4j.pki.Pkcs7Encoder;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class VerifierTest {
    private static final VerificationRequest WEB =
            VerificationRequest.of(Holder.SERVER.chain().subList(0, 2));

    @TempDir
    Path directory;

    /** The code of the verdict, which is 0 for success. */
    static int code(Verifier.Builder builder, VerificationRequest request) throws IOException {
        try (Verifier verifier = builder.build()) {
            verifier.verify(request).close();
            return 0;
        } catch (InvalidChainException e) {
            return e.code();
        }
    }

    @Test
    void successGivesAChainThatOutlivesTheVerifier() throws IOException {
        VerifiedChain chain;
        try (Verifier verifier = Holder.ROOT.trusted().build()) {
            chain = verifier.verify(WEB);
        }
        try (chain) {
            assertThat(chain.certificates()).isEqualTo(Holder.SERVER.chain());
            assertThat(chain.anchor().subject()).isEqualTo("CN=Root");
        }
        assertThat(chain.leaf().isOpen()).isFalse();
        assertThat(Holder.SERVER.certificate().isOpen()).isTrue();
    }

    @Test
    void failureGivesTheCodeTheDepthAndTheCertificate() throws IOException {
        try (Verifier verifier = Holder.STRANGER.trusted().build()) {
            InvalidChainException e = catchThrowableOfType(InvalidChainException.class, () -> verifier.verify(WEB));

            assertThat(e)
                    .hasMessage("Cannot verify the certificate \"CN=Issuer\" (depth 1): "
                            + "unable to get local issuer certificate");
            assertThat(List.of(e.code(), e.depth(), e.subject())).isEqualTo(List.of(20, 1, "CN=Issuer"));
            try (Certificate culprit = e.certificate()) {
                assertThat(culprit).isEqualTo(Holder.ISSUER.certificate());
            }
        }
    }

    @Test
    void checksEachKindOfName() throws IOException {
        Verifier.Builder root = Holder.ROOT.trusted();
        VerificationRequest mail = VerificationRequest.of(Holder.ALICE.chain());

        assertThat(code(root, WEB.dnsName("WEB.example").ipAddress(InetAddress.ofLiteral("192.0.2.1"))))
                .isZero();
        assertThat(code(root, mail.emailAddress("alice@example.org"))).isZero();
        assertThat(code(root, WEB.dnsName("other.example"))).isEqualTo(62);
        assertThat(code(root, mail.emailAddress("bob@example.org"))).isEqualTo(63);
        assertThat(code(root, WEB.ipAddress(InetAddress.ofLiteral("192.0.2.2"))))
                .isEqualTo(64);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".example", "web.example\0.evil", "faß.example"})
    void refusesANameThatOpenSslWouldMisread(String name) {
        assertThatIllegalArgumentException().isThrownBy(() -> WEB.dnsName(name));
    }

    @ParameterizedTest
    @EnumSource
    void eachPurposeIsTheCommands(Purpose purpose) throws IOException {
        if (purpose == Purpose.CODE_SIGNING && !OpenSsl.isAtLeast(3, 2)) {
            assertThatThrownBy(() -> Verifier.builder().purpose(purpose))
                    .isInstanceOf(UnsupportedOperationException.class);
            return;
        }
        Path root = Holder.write(directory, Holder.ROOT.alone());
        for (String use : List.of("serverAuth", "clientAuth", "emailProtection", "codeSigning", "timeStamping")) {
            Certificate leaf = Holder.ROOT
                    .issue(Holder.BOB.key(), it -> it.commonName(use).extendedKeyUsage(use))
                    .certificate();
            Command.Result theirs = Command.openssl("verify", "-CAfile", root, "-purpose", purpose.shortName())
                    .input(leaf.toPem())
                    .run();

            assertThat(code(Holder.ROOT.trusted().purpose(purpose), VerificationRequest.of(leaf)))
                    .isEqualTo(theirs.exitCode() == 0 ? 0 : 26);
        }
    }

    @Test
    void readsRootsAndCrlsFromAFileOrAHashedDirectory() throws IOException {
        Crl crl = Holder.ISSUER.revoke(Holder.SERVER);
        Path both = Holder.write(directory, List.of(Holder.ROOT.certificate(), crl));
        Path hashed = Files.createDirectory(directory.resolve("hashed"));
        Holder.write(hashed, Holder.ROOT.alone());
        Holder.write(hashed, List.of(crl));
        Command.openssl("rehash", hashed).succeed();

        for (Path trust : List.of(both, hashed)) {
            assertThat(code(Verifier.builder().trust(trust), WEB)).isZero();
            assertThat(code(Verifier.builder().trust(trust).requireCrlForLeaf(), WEB))
                    .isEqualTo(23);
        }
        assertThat(code(Holder.ROOT.trusted().crls(List.of(crl)).requireCrlForLeaf(), WEB))
                .isEqualTo(23);
    }

    @Test
    void keepsTheTrustSettingsOfAFile() throws IOException {
        Path file = directory.resolve("rejected.pem");
        Command.openssl("x509", "-addreject", "serverAuth", "-out", file)
                .input(Holder.ROOT.certificate().toPem())
                .succeed();

        assertThat(code(Verifier.builder().trust(file).purpose(Purpose.TLS_SERVER), WEB))
                .isEqualTo(28);
    }

    @Test
    void trustsTheSystemOnlyWithoutOtherTrustOrWhenAsked() {
        Command.Result result = Command.java(SystemTrust.class, "-XX:TieredStopAtLevel=1")
                .environment(
                        "SSL_CERT_FILE",
                        Holder.write(directory, Holder.ROOT.alone()).toString())
                .input(Holder.ISSUER.certificate().toPem())
                .succeed();

        assertThat(result.text().strip()).isEqualTo("[0, 20, 0]");
    }

    static final class SystemTrust {
        static void main() throws IOException {
            try (Bundle bundle = Bundle.read(System.in.readAllBytes())) {
                VerificationRequest request = VerificationRequest.of(bundle.certificate());
                System.out.println(List.of(
                        code(Verifier.builder(), request),
                        code(Holder.STRANGER.trusted(), request),
                        code(Holder.STRANGER.trusted().trustSystem(), request)));
            }
        }
    }

    @Test
    void refusesSettingsThatWouldHaveNoEffect() {
        List<Crl> crls = List.of(Holder.ISSUER.revoke(Holder.SERVER));

        assertThatIllegalStateException().isThrownBy(Holder.ROOT.trusted().crls(crls)::build);
        assertThatIllegalStateException().isThrownBy(() -> code(Holder.ROOT.trusted(), WEB.crls(crls)));
        assertThatIOException().isThrownBy(Verifier.builder().trust(List.of())::build);
        assertThatIOException().isThrownBy(Verifier.builder().trust(directory.resolve("missing"))::build);
        assertThatIllegalArgumentException().isThrownBy(Holder.ROOT.trusted().requirePolicy("1..2")::build);
    }

    @Test
    void aCallbackSeesEachStepAndMayAcceptAFault() throws IOException {
        List<String> seen = new ArrayList<>();
        List<Certificate> lent = new ArrayList<>();
        Verifier.Builder lenient = Holder.ROOT.trusted().callback(step -> {
            lent.add(step.certificate());
            return seen.add(step.depth() + " " + step.certificate().subject() + ": " + step.reason());
        });

        assertThat(code(lenient, WEB.dnsName("other.example"))).isZero();
        assertThat(seen)
                .containsExactly(
                        "0 CN=web.example: hostname mismatch",
                        "2 CN=Root: ok",
                        "1 CN=Issuer: ok",
                        "0 CN=web.example: ok");
        assertThat(lent).noneMatch(Certificate::isOpen);
    }

    @Test
    void aCallbackMayRefuseOrThrow() throws IOException {
        EOFException own = new EOFException();
        Verifier.Builder throwing = Holder.ROOT.trusted().callback(_ -> {
            throw own;
        });

        assertThat(code(Holder.ROOT.trusted().callback(step -> step.depth() != 1), WEB))
                .isEqualTo(50);
        assertThat(code(Holder.STRANGER.trusted().callback(VerificationStep::passed), WEB))
                .isEqualTo(20);
        assertThatThrownBy(() -> code(throwing, WEB)).isSameAs(own);
    }

    @Test
    void threadsShareAVerifierAndKeepTheirOwnVerdicts() throws Exception {
        List<Crl> crls = List.of(Holder.ISSUER.revoke(Holder.ALICE));
        try (Verifier verifier = Holder.ROOT
                        .trusted()
                        .crls(crls)
                        .requireCrlForLeaf()
                        .callback(VerificationStep::passed)
                        .build();
                ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            Callable<Void> both = () -> {
                verifier.verify(WEB).close();
                assertThatThrownBy(() -> verifier.verify(Holder.ALICE.chain())).hasMessageEndingWith("revoked");
                return null;
            };
            for (Future<Void> result : threads.invokeAll(Collections.nCopies(200, both))) {
                result.get();
            }
        }
    }

    @Test
    void neverFetchesWhatACertificatePointsTo() throws IOException {
        try (ServerSocketChannel listener = ServerSocketChannel.open()) {
            listener.bind(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0))
                    .configureBlocking(false);
            URI here = URI.create("http://127.0.0.1:" + listener.socket().getLocalPort() + "/");
            Holder leaf = Holder.ISSUER.issue(
                    it -> it.server("a").crlLocation(here).issuerLocation(here).ocspResponder(here));

            assertThat(code(Holder.ROOT.trusted(), VerificationRequest.of(leaf.certificate())))
                    .isEqualTo(20);
            assertThat(code(Holder.ROOT.trusted().requireCrlForLeaf(), VerificationRequest.of(leaf.chain())))
                    .isEqualTo(3);
            assertThat(listener.accept()).isNull();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"  ", "\t", "> ", "# "})
    void aRootThatTheCommandPassesOverIsNotTrusted(String prefix) throws IOException {
        Path file = Files.writeString(
                directory.resolve("roots.pem"),
                Samples.text(Holder.STRANGER.certificate().toPem())
                        + Samples.text(Holder.ROOT.certificate().toPem()).replaceAll("(?m)^", prefix));

        assertThat(Command.openssl("verify", "-CAfile", file)
                        .input(Holder.ISSUER.certificate().toPem())
                        .run()
                        .errors())
                .contains("error 20 ");
        assertThat(code(Verifier.builder().trust(file), WEB)).isEqualTo(20);
    }

    @Test
    void trustsTheRootsOfDerAndPkcs7() throws IOException {
        for (byte[] bytes : List.of(
                Holder.ROOT.certificate().toDer(),
                Pkcs7Encoder.pem().certificates(Holder.ROOT.alone()).encode())) {
            assertThat(code(Verifier.builder().trust(Files.write(directory.resolve("roots"), bytes)), WEB))
                    .isZero();
        }
    }
}
