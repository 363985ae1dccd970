package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.tls.Authority.INTERMEDIATE;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** Both ends in one thread. {@link TlsPeersTest} has the real peers. */
class TlsBioTest {
    private static Pair plain() throws IOException {
        return Pair.of(ROOT.client(), "localhost", LOCALHOST.server());
    }

    private static void connect(TlsContext.Builder client, String host, TlsContext.Builder server) throws IOException {
        try (Pair pair = Pair.of(client, host, server)) {
            pair.handshake();
            assertThat(pair.client.version()).isEqualTo(pair.server.version());
        }
    }

    @ParameterizedTest
    @CsvSource({"TLS_1_2, false", "TLS_1_2, true", "TLS_1_3, false", "TLS_1_3, true"})
    void dataPassesATransportThatDribblesOrStalls(TlsVersion version, boolean stalls) throws IOException {
        Random random = new Random(13);
        ByteBuffer sent = ByteBuffer.wrap(Samples.random(50_000));
        ByteBuffer received = ByteBuffer.allocate(sent.capacity());
        try (Pair pair = Pair.of(ROOT.client().versions(version, version), "localhost", LOCALHOST.server())) {
            pair.pace(() -> stalls ? random.nextInt(3) * random.nextInt(500) : 1);
            while (received.hasRemaining()) {
                pair.client.write(sent);
                assertThat(pair.server.read(received)).isNotNegative();
            }
            assertThat(received.array()).isEqualTo(sent.array());
            assertThat(pair.server.version()).isEqualTo(version);
        }
    }

    @Test
    void theConnectionDescribesItself() throws IOException {
        TlsContext.Builder client = ROOT.client()
                .cipherSuites("TLS_CHACHA20_POLY1305_SHA256")
                .groups("P-384")
                .applicationProtocols("a", "b");
        try (Pair pair = Pair.of(client, "LocalHost.", LOCALHOST.server().applicationProtocols("c", "b", "a"))) {
            assertThatIllegalStateException().isThrownBy(pair.client::version);
            pair.handshake();
            for (TlsBio side : List.of(pair.client, pair.server)) {
                assertThat(side.cipherSuite()).isEqualTo("TLS_CHACHA20_POLY1305_SHA256");
                assertThat(side.group()).contains("secp384r1");
                assertThat(side.applicationProtocol()).contains("b");
                assertThat(side.serverName()).contains("localhost");
            }
            assertThat(pair.client.peerChain())
                    .map(Certificate::subject)
                    .containsExactly("CN=localhost", "CN=Test Intermediate");
            assertThat(pair.server.peerChain()).isEmpty();
        }
    }

    @Test
    void mlKemGroupsWork() throws IOException {
        assumeTrue(OpenSsl.isAtLeast(3, 5), "no ML-KEM");
        try (Pair pair = Pair.of(ROOT.client().groups("X25519MLKEM768"), "localhost", LOCALHOST.server())) {
            pair.handshake();
            assertThat(pair.client.group()).contains("X25519MLKEM768");
        }
    }

    @Test
    void eachFailedCheckNamesItselfAndTheCertificate() {
        assertThatThrownBy(() -> connect(
                        ROOT.client(),
                        "localhost",
                        ROOT.expiredLeaf("localhost").server()))
                .isInstanceOfSatisfying(
                        VerificationException.class, e -> assertThat(e.code()).isEqualTo(10))
                .hasMessage("Cannot verify the peer's certificate \"CN=localhost\" (depth 0): certificate has expired");
        assertThatThrownBy(() -> connect(TlsContext.client(), "localhost", LOCALHOST.server()))
                .hasMessageContaining("\"CN=Test Intermediate\" (depth 1): unable to get local issuer");
        assertThatThrownBy(() -> connect(ROOT.client(), "other.test", LOCALHOST.server()))
                .hasMessageEndingWith("hostname mismatch: it is not for other.test");
        assertThatThrownBy(() -> connect(ROOT.client(), "[::1]", LOCALHOST.server()))
                .hasMessageContaining("IP address mismatch");
    }

    @Test
    void addressesMatchAndChecksAreSkippedOnlyByName() throws IOException {
        connect(ROOT.client(), "127.0.0.1", LOCALHOST.server());
        connect(ROOT.client(), "bücher.test", ROOT.leaf("xn--bcher-kva.test").server());
        connect(ROOT.client().insecureSkipHostNameCheck(), "other.test", LOCALHOST.server());
        connect(TlsContext.client().insecureSkipVerification(), "other.test", LOCALHOST.server());
        assertThatThrownBy(() -> connect(TlsContext.client().insecureSkipHostNameCheck(), "a", LOCALHOST.server()))
                .isInstanceOf(VerificationException.class);
    }

    @Test
    void anAnonymousSuiteDoesNotPassForAVerifiedServer() {
        String anonymous = "AECDH-AES128-SHA:@SECLEVEL=0";
        TlsContext.Builder client = ROOT.client().versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2);
        assertThatThrownBy(() -> connect(
                        client.cipherList(anonymous),
                        "localhost",
                        LOCALHOST.server().cipherList(anonymous)))
                .hasMessageContaining("sent no certificate");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", ".test", "a\0b", "*.test", "a b", "localhost:443"})
    void aNameThatWouldWeakenTheCheckIsRefused(String host) throws IOException {
        try (TlsContext context = ROOT.client().build()) {
            assertThatIllegalArgumentException().isThrownBy(() -> TlsBio.client(context, host));
        }
    }

    @Test
    void trustAndIdentityComeFromFilesAndHandles(@TempDir Path directory) throws Exception {
        Path roots = Files.createDirectory(directory.resolve("roots"));
        Path root = Files.writeString(
                roots.resolve("root.pem"),
                Command.openssl("x509", "-inform", "DER")
                        .input(ROOT.chain().getFirst().getEncoded())
                        .succeed()
                        .text());
        Command.openssl("rehash", roots).succeed();
        try (Bundle own = Bundle.read(LOCALHOST.write(directory.resolve("own.pem")))) {
            TlsContext.Builder server = TlsContext.server().identity(own.privateKey(), own.chain());
            connect(TlsContext.client().trust(root).trustSystem(), "localhost", server);
            connect(TlsContext.client().trust(roots), "localhost", server);
            connect(TlsContext.client().trust(own.chain().subList(1, 2)), "localhost", server);
        }
    }

    @Test
    void badSettingsAreRefusedWithTheirCause() {
        assertThatThrownBy(ROOT.client().command("Nonsense", "1")::build).hasMessageContaining("set Nonsense to 1");
        assertThatThrownBy(ROOT.client().cipherSuites("TLS_AES_128_GCM_SHA256", "TYPO")::build)
                .hasMessageContaining("TYPO");
        assertThatThrownBy(TlsContext.server().identity(ROOT.key(), LOCALHOST.sent())::build)
                .hasMessageContaining("not the private key of the first certificate");
        assertThatIllegalStateException().isThrownBy(TlsContext.server()::build);
        assertThatIllegalStateException().isThrownBy(LOCALHOST.server().requireClientCertificate()::build);
        assertThatIllegalStateException().isThrownBy(ROOT.client()::requireClientCertificate);
        assertThatThrownBy(() -> connect(
                        ROOT.client().applicationProtocols("a"),
                        "localhost",
                        LOCALHOST.server().applicationProtocols("b")))
                .hasMessageContaining("no application protocol");
    }

    @Test
    void clientCertificatesAreRequiredOrRequested() throws IOException {
        Authority user = INTERMEDIATE.leaf("user");
        Authority stranger = Authority.root("Other Root").leaf("stranger");
        TlsContext.Builder server =
                LOCALHOST.server().trust(ROOT.asTrustStore()).requireClientCertificate();
        try (Pair pair = Pair.of(ROOT.client().identity(user.key(), user.sent()), "localhost", server)) {
            pair.handshake();
            assertThat(pair.server.peerChain())
                    .map(Certificate::subject)
                    .containsExactly("CN=user", "CN=Test Intermediate");
        }
        assertThatThrownBy(() -> connect(ROOT.client(), "localhost", server))
                .hasMessageContaining("did not return a certificate");

        connect(ROOT.client(), "localhost", server.requestClientCertificate());
        assertThatThrownBy(() -> connect(ROOT.client().identity(stranger.key(), stranger.sent()), "localhost", server))
                .isInstanceOfSatisfying(
                        VerificationException.class,
                        e -> assertThat(e.subject()).isEqualTo("CN=stranger"));
    }

    @Test
    void aServerChoosesItsIdentityAndRulesByName() throws IOException {
        try (TlsContext open = ROOT.leaf("open.test").server().build();
                TlsContext guarded = ROOT.leaf("guarded.test")
                        .server()
                        .trust(ROOT.asTrustStore())
                        .requireClientCertificate()
                        .build()) {
            TlsContext.Builder server = LOCALHOST.server().selectByServerName(name -> switch (name) {
                case "open.test" -> Optional.of(open);
                case "guarded.test" -> Optional.of(guarded);
                default -> Optional.empty();
            });
            connect(ROOT.client(), "open.test", server);
            connect(ROOT.client(), "localhost", server);
            assertThatThrownBy(() -> connect(ROOT.client(), "guarded.test", server))
                    .hasMessageContaining("did not return a certificate");
        }
    }

    @ParameterizedTest
    @CsvSource({"TLS_1_2, true", "TLS_1_3, true", "TLS_1_2, false", "TLS_1_3, false"})
    void sessionsResumeForTheSameHostOnly(TlsVersion version, boolean resumes) throws IOException {
        List<Boolean> resumed = new ArrayList<>();
        try (TlsContext client = ROOT.client()
                        .versions(version, version)
                        .sessionResumption(resumes)
                        .build();
                TlsContext server = LOCALHOST.server().build()) {
            for (String host : List.of("localhost", "localhost", "127.0.0.1", "localhost")) {
                try (Pair pair = new Pair(client, host, server)) {
                    pair.handshake();
                    assertThat(pair.client.read(new byte[1])).isZero();
                    assertThat(pair.client.peerChain()).hasSize(2);
                    resumed.add(pair.client.isResumed());
                }
            }
        }
        assertThat(resumed).containsExactly(false, resumes, false, resumes);
    }

    @Test
    void bothSidesLogTheSameSecretsWhichAreThenWiped() throws IOException {
        List<String> ofClient = new ArrayList<>();
        List<String> ofServer = new ArrayList<>();
        List<char[]> kept = new ArrayList<>();
        connect(
                ROOT.client().keyLog(line -> ofClient.add(new String(line))),
                "localhost",
                LOCALHOST.server().keyLog(line -> {
                    kept.add(line);
                    ofServer.add(new String(line));
                }));
        assertThat(ofClient)
                .anyMatch(line -> line.startsWith("CLIENT_TRAFFIC_SECRET_0 "))
                .hasSameElementsAs(ofServer);
        assertThat(kept.getFirst()).containsOnly('\0');
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void closeNotifyEndsTheInputAndACutIsAnException(TlsVersion version) throws IOException {
        try (Pair pair = Pair.of(ROOT.client().versions(version, version), "localhost", LOCALHOST.server())) {
            pair.handshake();
            pair.server.puts("bye");
            pair.server.close();
            assertThat(Samples.text(pair.client.inputStream().readAllBytes())).isEqualTo("bye");
        }
        try (Pair pair = Pair.of(ROOT.client().versions(version, version), "localhost", LOCALHOST.server())) {
            pair.handshake();
            pair.clientWire.cut = true;
            assertThatThrownBy(pair.client.inputStream()::read).hasMessageContaining("cut without close_notify");
            assertThatThrownBy(pair.client.inputStream()::read).hasMessageContaining("failed earlier");
        }
        try (Pair pair = Pair.of(ROOT.client().insecureAllowTruncation(), "localhost", LOCALHOST.server())) {
            pair.handshake();
            pair.clientWire.cut = true;
            assertThat(pair.client.inputStream().read()).isEqualTo(-1);
        }
    }

    @Test
    void whatATransportOrListenerThrowsMidHandshakeComesBack() throws IOException {
        RuntimeException thrown = new IllegalStateException("unplugged");
        try (Pair pair = plain()) {
            assertThat(pair.client.handshake()).isFalse();
            assertThat(pair.client.retryReason()).isEqualTo(RetryReason.READ);
            pair.server.handshake();
            pair.pace(() -> {
                throw thrown;
            });
            assertThatThrownBy(pair.client::handshake).isSameAs(thrown);
            assertThatThrownBy(() -> pair.client.puts("a")).hasMessageContaining("failed earlier");
        }
        TlsContext.Builder selecting = LOCALHOST.server().selectByServerName(_ -> {
            throw thrown;
        });
        assertThatThrownBy(() -> connect(ROOT.client(), "localhost", selecting)).isSameAs(thrown);
    }

    @Test
    void aContextChosenByNameKeepsItsOwnRuleForIntermediates(@TempDir Path directory) throws Exception {
        Authority user = INTERMEDIATE.leaf("user");
        TlsContext.Builder client = ROOT.client().identity(user.key(), user.sent());
        Path noRoot = INTERMEDIATE.write(directory.resolve("intermediate.pem"));
        TlsContext.Builder anchored = LOCALHOST.server().trust(INTERMEDIATE.asTrustStore());
        try (TlsContext lenient = anchored.requireClientCertificate().build();
                TlsContext strict = LOCALHOST
                        .server()
                        .trust(noRoot)
                        .requireClientCertificate()
                        .build()) {
            connect(client, "localhost", LOCALHOST.server().selectByServerName(_ -> Optional.of(lenient)));
            assertThatThrownBy(
                            () -> connect(client, "localhost", anchored.selectByServerName(_ -> Optional.of(strict))))
                    .isInstanceOf(VerificationException.class);
        }
    }

    @Test
    void aWriteAfterShutdownIsRefusedAndReadingGoesOn() throws IOException {
        try (Pair pair = plain()) {
            pair.handshake();
            pair.client.shutdownOutput();
            assertThatIllegalStateException().isThrownBy(() -> pair.client.puts("late"));
            pair.server.puts("reply");
            pair.server.close();
            assertThat(Samples.text(pair.client.inputStream().readAllBytes())).isEqualTo("reply");
        }
    }

    @Test
    void aNonBlockingHandshakeTimesOut() throws IOException {
        try (Pair pair =
                Pair.of(ROOT.client().handshakeTimeout(Duration.ofMillis(20)), "localhost", LOCALHOST.server())) {
            assertThatThrownBy(() -> {
                        while (!pair.client.handshake()) {
                            Thread.sleep(5);
                        }
                    })
                    .isInstanceOf(SocketTimeoutException.class);
        }
    }

    @Test
    void theBytesOfAWriteThatThrewAreNotSentInPlaceOfOthers() throws IOException {
        try (Pair pair = plain()) {
            pair.handshake();
            pair.pace(() -> {
                throw new IllegalStateException("unplugged");
            });
            assertThatThrownBy(() -> pair.client.puts("first")).hasMessage("unplugged");
            pair.pace(() -> 100);
            assertThatThrownBy(() -> pair.client.puts("other")).hasMessageContaining("an earlier write failed");
            assertThatThrownBy(pair.client::shutdownOutput).hasMessageContaining("the last write is unfinished");
            assertThat(pair.client.puts("first")).isEqualTo(5);
            assertThat(pair.client.shutdownOutput()).isTrue();
            assertThat(Samples.text(pair.server.inputStream().readAllBytes())).isEqualTo("first");
        }
    }

    @Test
    void aBlockedWriteMustBeRepeatedAndTheTransportStays() throws IOException {
        try (Pair pair = plain()) {
            pair.handshake();
            pair.pace(() -> 0);
            assertThat(pair.client.puts("first")).isZero();
            pair.pace(() -> 100);
            assertThatIllegalStateException().isThrownBy(() -> pair.client.puts("other"));
            assertThat(pair.client.puts("first, and more")).isGreaterThanOrEqualTo(5);
            assertThat(Samples.text(pair.server.inputStream().readNBytes(5))).isEqualTo("first");
            assertThatIllegalStateException().isThrownBy(pair.client.next().orElseThrow()::pop);
        }
    }

    @Test
    void aBlockedWriteMustBeRepeatedThroughABufferToo() throws IOException {
        try (Pair pair = plain()) {
            pair.handshake();
            Bio buffered = BufferBio.create().push(pair.client);
            pair.pace(() -> 0);
            assertThat(buffered.write(new byte[5000])).isZero();
            pair.pace(() -> 10_000);
            assertThatIllegalStateException().isThrownBy(() -> buffered.write(Samples.random(5000)));
            assertThat(buffered.write(new byte[5000])).isEqualTo(5000);
        }
    }
}
