package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.libcrypto4j.testing.Samples.utf8;
import static org.libcrypto4j.tls.Authority.INTERMEDIATE;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.x509.CertificateBuilder;
import org.libcrypto4j.x509.Verifier;

/** What a service that runs for long needs of its contexts and connections. */
class ServiceTest {
    @AutoClose
    private final Handles handles = new Handles();

    private Pair connect(TlsContext.Builder client, String host, TlsContext.Builder server) throws IOException {
        return handles.connect(handles.build(client), host, handles.build(server));
    }

    private static BigInteger serial(Authority authority) {
        return authority.chain().getFirst().getSerialNumber();
    }

    @Test
    void aRenewedIdentityServesNewConnectionsWhileOldOnesGoOn() throws Exception {
        TlsContext client = handles.build(ROOT.client());
        TlsContext server = handles.build(LOCALHOST.server());
        Pair before = handles.connect(client, "localhost", server);
        Authority renewed = ROOT.leaf("localhost");

        try (Key key = Key.of(renewed.key());
                Key other = Key.generate("EC");
                Certificate certificate = Certificate.of(renewed.chain().getFirst())) {
            server.replaceIdentity(key, List.of(certificate));
            assertThatIllegalArgumentException().isThrownBy(() -> server.replaceIdentity(other, List.of(certificate)));
        }

        Pair after = handles.connect(client, "localhost", server);
        assertThat(after.client.isResumed()).isFalse();
        assertThat(after.client.peerChain()).map(Certificate::serialNumber).containsExactly(serial(renewed));
        before.server.puts("a");
        assertThat(before.client.inputStream().read()).isEqualTo('a');
    }

    @ParameterizedTest
    @CsvSource({"TLS_1_2, true", "TLS_1_2, false", "TLS_1_3, true", "TLS_1_3, false"})
    void aReplacedTrustIsNotEscapedByResumption(TlsVersion version, boolean onServer) throws Exception {
        Authority user = ROOT.leaf("user");
        Authority site = ROOT.leaf("localhost");
        TlsContext client =
                handles.build(ROOT.client().versions(version, version).identity(user.key(), user.sent()));
        TlsContext server =
                handles.build(site.server().trust(ROOT.asTrustStore()).requireClientCertificate());
        handles.connect(client, "localhost", server);

        try (Verifier verifier = Revocation.verifier(ROOT, handles, user, site).build()) {
            (onServer ? server : client).replaceTrust(verifier);
        }

        assertThatThrownBy(() -> handles.connect(client, "localhost", server))
                .isInstanceOfSatisfying(
                        VerificationException.class,
                        e -> assertThat(e.subject()).isEqualTo(onServer ? "CN=user" : "CN=localhost"))
                .hasMessageContaining("revoked");
    }

    @Test
    void credentialsComeWholeFromAnotherContextEvenByItsCommands(@TempDir Path directory) throws Exception {
        Authority otherRoot = Authority.root("Other Root");
        Authority user = otherRoot.leaf("user");
        Authority renewed = ROOT.leaf("localhost");
        String own = renewed.write(directory.resolve("own.pem")).toString();
        TlsContext server =
                handles.build(LOCALHOST.server().trust(ROOT.asTrustStore()).requireClientCertificate());
        try (TlsContext source = TlsContext.server()
                .command("Certificate", own)
                .command("PrivateKey", own)
                .command(
                        "VerifyCAFile",
                        otherRoot.write(directory.resolve("root.pem")).toString())
                .build()) {
            server.replaceCredentials(source);
        }

        Pair pair =
                handles.connect(handles.build(ROOT.client().identity(user.key(), user.sent())), "localhost", server);

        assertThat(pair.client.peerChain().getFirst().serialNumber()).isEqualTo(serial(renewed));
        assertThat(pair.server.verifiedChain().getLast().subject()).isEqualTo("CN=Other Root");
    }

    @Test
    void aSourceThatLacksAPartDoesNotTakeItAway() throws IOException {
        TlsContext onlyIdentity = handles.build(TlsContext.client().identity(LOCALHOST.key(), LOCALHOST.sent()));
        TlsContext onlyKeys = handles.build(TlsContext.server().preSharedKeys(_ -> Optional.empty()));

        assertThatIllegalArgumentException()
                .isThrownBy(() -> handles.build(ROOT.client()).replaceCredentials(onlyIdentity))
                .withMessageContaining("what to trust");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> handles.build(LOCALHOST.server()).replaceCredentials(onlyKeys))
                .withMessageContaining("an identity");
    }

    @Test
    void aSessionEndsWithItsPeersCertificate() throws Exception {
        Instant end = Instant.now().plusSeconds(6).truncatedTo(ChronoUnit.SECONDS);
        Key key = handles.own(Key.generate("EC"));
        Certificate brief = handles.own(CertificateBuilder.of(key)
                .commonName("brief")
                .dnsName("localhost")
                .validity(end.minusSeconds(600), end)
                .issue(
                        handles.own(Key.of(ROOT.key())),
                        handles.own(Certificate.of(ROOT.chain().getFirst()))));
        List<Callable<Pair>> connections = new ArrayList<>();
        for (TlsVersion version : List.of(TlsVersion.TLS_1_2, TlsVersion.TLS_1_3)) {
            for (String tickets : List.of("SessionTicket", "-SessionTicket")) {
                TlsContext user =
                        handles.build(ROOT.client().versions(version, version).identity(key, List.of(brief)));
                TlsContext strict = handles.build(LOCALHOST
                        .server()
                        .command("Options", tickets)
                        .trust(ROOT.asTrustStore())
                        .requireClientCertificate());
                connections.add(() -> handles.connect(user, "localhost", strict));
            }
            TlsContext client = handles.build(ROOT.client().versions(version, version));
            TlsContext server = handles.build(TlsContext.server().identity(key, List.of(brief)));
            connections.add(() -> handles.connect(client, "localhost", server));
        }
        for (Callable<Pair> connection : connections) {
            connection.call();
            assertThat(connection.call().client.isResumed()).isTrue();
        }

        Thread.sleep(Duration.between(Instant.now(), end.plusMillis(1100)));

        for (Callable<Pair> connection : connections) {
            assertThatThrownBy(connection::call).hasMessageMatching(".*(has expired|no longer valid).*");
        }
    }

    @Test
    void eachTicketServesAConnection() throws IOException {
        TlsContext client = handles.build(ROOT.client());
        TlsContext server = handles.build(LOCALHOST.server().command("NumTickets", "3"));
        handles.connect(client, "localhost", server);
        List<Boolean> resumed = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            // It never reads, and so brings no new ticket.
            Pair pair = new Pair(client, "localhost", server);
            handles.own(pair::close);
            pair.handshake();
            resumed.add(pair.client.isResumed());
        }

        assertThat(resumed).containsExactly(true, true, true, false);
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void eachSideChoosesAmongItsIdentities(TlsVersion version) throws IOException {
        Authority otherRoot = Authority.root("Other Root");
        Authority stranger = otherRoot.leaf("stranger");
        Authority user = INTERMEDIATE.leaf("user");
        Authority second = ROOT.leaf("second.test");
        TlsContext.Builder client = ROOT.client()
                .versions(version, version)
                .identity(stranger.key(), stranger.sent())
                .identity(user.key(), user.sent());

        for (Authority root : List.of(ROOT, otherRoot)) {
            String host = root.equals(ROOT) ? "second.test" : "localhost";
            Pair pair = connect(
                    client,
                    host,
                    LOCALHOST
                            .server()
                            .identity(second.key(), second.sent())
                            .trust(root.asTrustStore())
                            .requireClientCertificate());

            assertThat(pair.client.peerChain().getFirst().subject()).isEqualTo("CN=" + host);
            assertThat(pair.server.peerChain().getFirst().subject())
                    .isEqualTo(root.equals(ROOT) ? "CN=user" : "CN=stranger");
        }
    }

    @Test
    void theVerifiedChainLeavesOutWhatThePeerAdded() throws IOException {
        List<X509Certificate> padded = new ArrayList<>(LOCALHOST.sent());
        padded.add(Authority.root("Pinned").chain().getFirst());

        Pair pair = connect(ROOT.client(), "localhost", TlsContext.server().identity(LOCALHOST.key(), padded));

        assertThat(pair.client.peerChain().getLast().subject()).isEqualTo("CN=Pinned");
        assertThat(pair.client.verifiedChain())
                .map(Certificate::subject)
                .containsExactly("CN=localhost", "CN=Test Intermediate", "CN=Test Root");
    }

    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "false, true"})
    void aCheckThatThrowsEndsTheConnection(boolean skipsVerification, boolean resumed) throws IOException {
        IOException refusal = new IOException("not the pinned key");
        AtomicBoolean refuses = new AtomicBoolean();
        TlsContext.Builder settings = ROOT.client().checkPeer((_, _) -> {
            if (refuses.get()) {
                throw refusal;
            }
        });
        TlsContext client = handles.build(skipsVerification ? settings.insecureSkipVerification() : settings);
        TlsContext server = handles.build(LOCALHOST.server());
        if (resumed) {
            handles.connect(client, "localhost", server);
        }
        refuses.set(true);

        try (Pair pair = new Pair(client, "localhost", server)) {
            assertThatThrownBy(pair::handshake).isSameAs(refusal);
            assertThatThrownBy(() -> pair.client.puts("secret")).hasMessageContaining("failed earlier");
            if (!resumed) {
                assertThatThrownBy(pair.server::handshake).hasMessageContaining("bad certificate");
            }
        }
    }

    @Test
    void aServerAsksForACertificateAfterTheHandshake() throws IOException {
        Authority user = ROOT.leaf("user");
        Pair pair = connect(
                ROOT.client().identity(user.key(), user.sent()),
                "localhost",
                LOCALHOST.server().trust(ROOT.asTrustStore()));
        assertThat(pair.server.verifiedChain()).isEmpty();
        pair.client.puts("a");

        assertThat(pair.server.authenticateClient()).isFalse();
        assertThat(pair.server.retryReason()).isEqualTo(RetryReason.NONE);
        assertThat(pair.server.inputStream().read()).isEqualTo('a');
        assertThat(pair.server.authenticateClient()).isFalse();
        assertThat(pair.server.retryReason()).isEqualTo(RetryReason.READ);
        assertThat(pair.client.read(new byte[1])).isZero();

        assertThat(pair.server.authenticateClient()).isTrue();
        assertThat(pair.server.verifiedChain()).map(Certificate::subject).containsExactly("CN=user", "CN=Test Root");
        assertThat(pair.server.peerChain()).hasSize(1);
    }

    @Test
    void aLateCertificateMustPassToo() throws IOException {
        Authority stranger = Authority.root("Other Root").leaf("stranger");
        TlsContext.Builder server = LOCALHOST.server().trust(ROOT.asTrustStore());
        Pair pair = connect(ROOT.client().identity(stranger.key(), stranger.sent()), "localhost", server);
        pair.server.authenticateClient();
        pair.client.read(new byte[1]);

        assertThatThrownBy(pair.server::authenticateClient).isInstanceOf(VerificationException.class);
        assertThat(pair.server.verifiedChain()).isEmpty();
        assertThatThrownBy(connect(ROOT.client(), "localhost", server).server::authenticateClient)
                .hasMessageContaining("a client that offers it");
    }

    @ParameterizedTest
    @CsvSource({"TLS_1_2, false", "TLS_1_2, true", "TLS_1_3, false"})
    void bothSidesHaveTheSameBindingAndAnotherConnectionHasNot(TlsVersion version, boolean unique) throws IOException {
        ChannelBinding type = unique ? ChannelBinding.TLS_UNIQUE : ChannelBinding.TLS_EXPORTER;
        TlsContext client = handles.build(ROOT.client().versions(version, version));
        TlsContext server = handles.build(LOCALHOST.server());
        Pair full = handles.connect(client, "localhost", server);
        Pair resumed = handles.connect(client, "localhost", server);

        assertThat(full.client.channelBinding(type)).isEqualTo(full.server.channelBinding(type));
        assertThat(resumed.client.channelBinding(type))
                .isEqualTo(resumed.server.channelBinding(type))
                .isNotEqualTo(full.client.channelBinding(type));
    }

    @Test
    void aBindingThatWouldNotBeUniqueIsRefused() throws IOException {
        Pair old = connect(
                ROOT.client()
                        .versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2)
                        .command("Options", "-ExtendedMasterSecret"),
                "localhost",
                LOCALHOST.server());

        assertThatThrownBy(() -> old.client.channelBinding(ChannelBinding.TLS_EXPORTER))
                .hasMessageContaining("extended master secret");
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void aClientWithAKeyTakesNoCertificateAndNoOtherKey(TlsVersion version) {
        TlsContext.Builder client =
                TlsContext.client().versions(version, version).preSharedKey("device", new byte[32]);

        assertThatIOException().isThrownBy(() -> connect(client, "localhost", LOCALHOST.server()));
        assertThatIOException()
                .isThrownBy(() -> connect(
                        client, "localhost", TlsContext.server().preSharedKeys(_ -> Optional.of(Samples.random(32)))));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "faß.test",
                "FAẞ.test",
                "βόλος.test",
                "a\u200db.test",
                "a\u2488test",
                "a\u2024test",
                "\u10a0.test"
            })
    void aNameThatTheJdkWouldMapToAnotherIsRefused(String host) throws IOException {
        TlsContext client = handles.build(ROOT.client());

        assertThatIllegalArgumentException()
                .isThrownBy(() -> TlsBio.client(client, host))
                .withMessageContaining("xn--");
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void aServerWithOnlyKeysSaysThatTheClientHadNone(TlsVersion version) {
        TlsContext.Builder server = TlsContext.server().preSharedKeys(_ -> Optional.empty());

        assertThatThrownBy(() -> connect(ROOT.client().versions(version, version), "localhost", server))
                .hasMessageContaining("pre-shared key");
    }

    @Test
    void aCountLeavesNoRecordUnfinishedAndAnInnerConnectionEndsCleanly() throws IOException {
        TlsContext client = handles.build(ROOT.client());
        TlsContext server = handles.build(LOCALHOST.server());
        PairBio wire = PairBio.create(20_000, 20_000);
        Bio near = Bio.chain(TlsBio.client(client, "localhost"), TlsBio.client(client, "localhost"), wire);
        Bio far = Bio.chain(TlsBio.server(server), TlsBio.server(server), wire.peer());
        try (near;
                far) {
            for (int flight = 0; flight < 6; flight++) {
                ((TlsBio) near).handshake();
                ((TlsBio) far).handshake();
            }
            int taken = near.write(new byte[30_000]);
            assertThat(far.inputStream().readNBytes(taken)).hasSize(taken);
            near.puts("other bytes");
            assertThat(((TlsBio) near).shutdownOutput()).isTrue();

            assertThat(far.inputStream().readAllBytes()).isEqualTo(utf8("other bytes"));
            far.close();
            assertThat(near.read(new byte[1])).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {4096, 65_536})
    void aCountFromABufferAboveLeavesNoRecordUnfinishedEither(int bufferSize) throws IOException {
        Pair pair = connect(ROOT.client(), "localhost", LOCALHOST.server());
        Random random = new Random(bufferSize);
        pair.clientWire.pace = () -> random.nextInt(4) == 0 ? 0 : 9000;
        Bio buffer = BufferBio.create(bufferSize, bufferSize).push(pair.client);
        ByteArrayOutputStream counted = new ByteArrayOutputStream();
        for (int i = 0; i < 30; i++) {
            byte[] bytes = new byte[1 + random.nextInt(i % 2 == 0 ? 100 : 150_000)];
            random.nextBytes(bytes);
            int count = 0;
            while (count == 0) {
                count = buffer.write(bytes);
            }
            counted.write(bytes, 0, count);
        }
        pair.pace(() -> Integer.MAX_VALUE);
        buffer.close();

        assertThat(pair.server.inputStream().readAllBytes()).isEqualTo(counted.toByteArray());
    }

    @Test
    void aConfigurationThatTheCommandRefusesIsReportedWhateverComesFirst(@TempDir Path directory) throws IOException {
        Path broken = Files.writeString(directory.resolve("broken.cnf"), """
                config_diagnostics = 1
                openssl_conf = start
                [start]
                providers = providers
                [providers]
                legacy = absent
                """);
        assertThat(Command.openssl("dgst")
                        .environment("OPENSSL_CONF", broken.toString())
                        .run()
                        .exitCode())
                .isNotZero();

        Command.Result result = Command.java(FirstCalls.class)
                .environment("OPENSSL_CONF", broken.toString())
                .succeed();

        assertThat(result.text().lines())
                .hasSize(7)
                .allMatch(line -> line.contains("refuses its configuration " + broken));
    }

    static final class FirstCalls {
        static void main() {
            for (int i = 0; i < 2; i++) {
                System.out.println(catchThrowable(Base64Bio::create));
                System.out.println(catchThrowable(PairBio::create));
            }
            System.out.println(catchThrowable(() -> Key.generate("EC")));
            System.out.println(catchThrowable(() -> TlsContext.client().build()));
            System.out.println(catchThrowable(OpenSsl::version));
        }
    }
}
