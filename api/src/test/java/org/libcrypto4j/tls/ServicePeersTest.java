package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.libcrypto4j.testing.Samples.text;
import static org.libcrypto4j.testing.Samples.utf8;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.tls.TlsPeersTest.Carrier;

/** A service's needs, against OpenSSL's commands and the JDK on loopback. */
class ServicePeersTest {
    private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");
    private static final String KEY = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

    @AutoClose
    private final Handles handles = new Handles();

    @AutoClose
    private final ServerSocket door = new ServerSocket(0, 5, LOOPBACK);

    @TempDir
    Path directory;

    ServicePeersTest() throws IOException {}

    /** Starts {@code s_server}, which sends each line back reversed, and gives its port. */
    private int sServer(Object... options) throws IOException {
        Process peer = Command.openssl("s_server", "-accept", "127.0.0.1:0", "-naccept", 1, "-rev")
                .with(options)
                .builder()
                .redirectErrorStream(true)
                .start();
        handles.own(peer::destroyForcibly);
        String accept = peer.inputReader()
                .lines()
                .filter(line -> line.startsWith("ACCEPT"))
                .findFirst()
                .orElseThrow();
        return Integer.parseInt(accept.substring(accept.lastIndexOf(':') + 1));
    }

    /** What {@code s_client} prints, against a server that answers with {@code answer}. */
    private String sClient(TlsContext.Builder server, Function<TlsBio, String> answer, Object... options)
            throws Exception {
        TlsContext context = handles.build(server);
        Background<?> serving = Background.run(() -> {
            try (TlsBio tls = TlsBio.server(context)) {
                tls.push(JavaBio.of(door.accept()));
                tls.handshake();
                return tls.puts(answer.apply(tls) + "\n");
            }
        });
        String text = Command.openssl("s_client", "-ign_eof", "-connect", "127.0.0.1:" + door.getLocalPort())
                .with(options)
                .run()
                .text();
        serving.result();
        return text;
    }

    private TlsBio dial(TlsContext context, Carrier carrier, int port) throws IOException {
        TlsBio tls = TlsBio.client(context, "localhost");
        handles.own(() -> {
            var _ = catchThrowable(tls::close);
        });
        tls.push(carrier.to(port));
        return tls;
    }

    private SSLSocket jdkAccepts(Socket plain) throws Exception {
        return (SSLSocket) LOCALHOST.jdkContext().getSocketFactory().createSocket(plain, null, true);
    }

    @ParameterizedTest
    @ValueSource(strings = {"-tls1_2", "-tls1_3"})
    void preSharedKeysWorkInBothRoles(String version) throws Exception {
        byte[] key = HexFormat.of().parseHex(KEY);
        int port = sServer(version, "-nocert", "-psk", KEY, "-psk_identity", "device");
        TlsBio tls = dial(handles.build(TlsContext.client().preSharedKey("device", key)), Carrier.SOCKET, port);
        tls.puts("live\n");
        assertThat(text(tls.inputStream().readNBytes(5))).isEqualTo("evil\n");
        assertThat(tls.preSharedKeyIdentity()).contains("device");

        assertThat(sClient(
                        TlsContext.server().preSharedKeys(_ -> Optional.of(key)),
                        served -> "hello " + served.preSharedKeyIdentity().orElseThrow(),
                        version,
                        "-psk",
                        KEY,
                        "-psk_identity",
                        "device"))
                .contains("hello device");
    }

    @ParameterizedTest
    @ValueSource(strings = {"-tls1_2", "-tls1_3"})
    void staplingWorksInBothRoles(String version) throws Exception {
        Authority site = ROOT.leaf("localhost");
        byte[] response = Revocation.response(ROOT, site, true);
        int port = sServer(
                version,
                "-cert",
                site.write(directory.resolve("own.pem")),
                "-status_file",
                Files.write(directory.resolve("status"), response));
        TlsBio tls = dial(handles.build(ROOT.client().requireOcspResponse()), Carrier.NATIVE, port);
        tls.handshake();
        assertThat(tls.ocspResponse()).hasValue(response);

        assertThat(sClient(site.server().ocspResponses(_ -> Optional.of(response)), _ -> "", version, "-status"))
                .contains("Cert Status: good");
    }

    @Test
    void aServerNamesItsAuthoritiesAndAuthenticatesLate() throws Exception {
        Path roots = Files.createDirectory(directory.resolve("roots"));
        try (org.libcrypto4j.pki.Certificate root =
                org.libcrypto4j.pki.Certificate.of(ROOT.chain().getFirst())) {
            Files.write(roots.resolve("root.pem"), root.toPem());
        }
        Command.openssl("rehash", roots).succeed();
        assertThat(sClient(LOCALHOST.server().trust(roots).requestClientCertificate(), _ -> ""))
                .containsPattern("Acceptable client certificate CA names\nCN ?= ?Test Root\n");

        Function<TlsBio, String> authenticating = tls -> {
            assertThatCode(() -> assertThat(tls.authenticateClient()).isTrue()).doesNotThrowAnyException();
            return "hello " + tls.verifiedChain().getFirst().subject();
        };
        assertThat(sClient(
                        LOCALHOST.server().trust(roots),
                        authenticating,
                        "-enable_pha",
                        "-cert",
                        ROOT.leaf("user").write(directory.resolve("user.pem"))))
                .contains("hello CN=user");
    }

    @Test
    void theJdkOffersACertificateThatIsTrustedByItself() throws Exception {
        Authority user = ROOT.leaf("user");
        TlsBio tls = TlsBio.server(
                handles.build(LOCALHOST.server().trust(user.asTrustStore()).requireClientCertificate()));
        try (SSLSocket peer =
                        (SSLSocket) user.jdkContext().getSocketFactory().createSocket(LOOPBACK, door.getLocalPort());
                tls) {
            Background<Boolean> shaking = Background.run(() -> {
                tls.push(JavaBio.of(door.accept()));
                return tls.handshake();
            });
            peer.startHandshake();
            shaking.result();

            assertThat(tls.verifiedChain().getFirst().subject()).isEqualTo("CN=user");
        }
    }

    @Test
    void aClientThatNeverAnswersTimesLateAuthenticationOut() throws Exception {
        TlsContext server =
                handles.build(LOCALHOST.server().trust(ROOT.asTrustStore()).handshakeTimeout(Duration.ofSeconds(2)));
        TlsBio client = dial(
                handles.build(ROOT.client().identity(LOCALHOST.key(), LOCALHOST.sent())),
                Carrier.SOCKET,
                door.getLocalPort());
        Background.run(client::handshake);
        try (TlsBio tls = TlsBio.server(server)) {
            tls.push(JavaBio.of(door.accept()));

            assertThatThrownBy(Background.run(tls::authenticateClient)::result)
                    .isInstanceOf(SocketTimeoutException.class);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void keyingMaterialEqualsTheJdks(TlsVersion version) throws Exception {
        Background<byte[]> theirs = Background.run(() -> {
            try (SSLSocket peer = jdkAccepts(door.accept())) {
                return ((ExtendedSSLSession) peer.getSession())
                        .exportKeyingMaterialData("EXPORTER-test", utf8("c"), 40);
            }
        });
        TlsBio tls = dial(handles.build(ROOT.client().versions(version, version)), Carrier.SOCKET, door.getLocalPort());
        tls.handshake();

        assertThat(tls.exportKeyingMaterial("EXPORTER-test", utf8("c"), 40)).isEqualTo(theirs.result());
    }

    /** The peer's close_notify comes before our close, or after it, and always before the peer reads. */
    @ParameterizedTest
    @CsvSource({"NATIVE, true", "NATIVE, false", "SOCKET, true", "SOCKET, false", "CHANNEL, false", "TRANSPORT, true"})
    void aCloseLosesNothingThatThePeerHasYetToRead(Carrier carrier, boolean early) throws Exception {
        int size = 200_000;
        door.setReceiveBufferSize(8192);
        TlsBio tls = TlsBio.server(handles.build(LOCALHOST.server()));
        tls.push(carrier.to(door.getLocalPort()));
        Background<Integer> request = Background.run(() -> tls.read(new byte[1]));
        try (Socket plain = door.accept();
                SSLSocket peer = (SSLSocket)
                        LOCALHOST.jdkContext().getSocketFactory().createSocket(plain, "localhost", 0, false)) {
            peer.getOutputStream().write(1);
            assertThat(request.result()).isOne();
            tls.write(new byte[size]);
            if (early) {
                peer.shutdownOutput();
            }
            tls.close();
            if (!early) {
                peer.shutdownOutput();
            }

            assertThat(peer.getInputStream().readAllBytes()).hasSize(size);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"NATIVE", "SOCKET"})
    void keyUpdatesPassWhileAWriteWaits(Carrier carrier) throws Exception {
        int size = 16 << 20;
        TlsBio tls = dial(handles.build(ROOT.client()), carrier, door.getLocalPort());
        Background<Integer> writer = Background.run(() -> tls.write(new byte[size]));
        try (SSLSocket peer = jdkAccepts(door.accept())) {
            peer.startHandshake();
            writer.reach("deliver");
            Background<byte[]> reader = Background.run(() -> tls.inputStream().readNBytes(size));
            for (int i = 0; i < 16; i++) {
                peer.startHandshake();
                peer.getOutputStream().write(new byte[size / 16]);
            }
            assertThat(reader.result()).hasSize(size);
            assertThat(peer.getInputStream().readNBytes(size)).hasSize(size);
            assertThat(writer.result()).isEqualTo(size);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aWriterIsToldOfTheAlertAndNotOfTheBrokenPipe(Carrier carrier) throws Exception {
        TlsContext strict =
                handles.build(LOCALHOST.server().trust(ROOT.asTrustStore()).requireClientCertificate());
        TlsBio tls = dial(handles.build(ROOT.client()), carrier, door.getLocalPort());
        Background<?> refusing = Background.run(() -> {
            try (Bio server = TlsBio.server(strict).push(JavaBio.of(door.accept()))) {
                return catchThrowable(() -> server.read(new byte[1]));
            }
        });
        tls.handshake();
        refusing.result();

        assertThatThrownBy(() -> tls.write(new byte[32 << 20])).hasMessageContaining("certificate required");
        assertThatThrownBy(() -> tls.read(new byte[1])).hasMessageContaining("certificate required");
    }

    @ParameterizedTest
    @EnumSource
    void availableCountsWhatHasArrivedWithoutWaiting(Carrier carrier) throws Exception {
        TlsBio tls = dial(handles.build(ROOT.client()), carrier, door.getLocalPort());
        InputStream in = BufferBio.create().push(tls).inputStream();
        Background<Boolean> shaking = Background.run(tls::handshake);
        try (SSLSocket peer = jdkAccepts(door.accept())) {
            peer.startHandshake();
            shaking.result();
            assertThat(in.available()).isZero();
            peer.getOutputStream().write(new byte[10]);
            while (in.available() == 0) {
                Thread.sleep(1);
            }

            assertThat(in.available()).isEqualTo(10);
            assertThat(in.read()).isZero();
            assertThat(in.available()).isEqualTo(9);
        }
    }

    @Test
    void aWriteToAJavaSocketTimesOutAndTlsTurnsNagleOff() throws Exception {
        Socket socket = new Socket(LOOPBACK, door.getLocalPort());
        JavaBio wire = JavaBio.of(socket);
        TlsBio tls = TlsBio.client(handles.build(ROOT.client()), "localhost");
        tls.push(wire);
        Background<Boolean> shaking = Background.run(tls::handshake);
        try (SSLSocket peer = jdkAccepts(door.accept())) {
            peer.startHandshake();
            shaking.result();
            assertThat(socket.getTcpNoDelay()).isTrue();
            wire.setWriteTimeout(Duration.ofMillis(100));

            assertThatThrownBy(() -> tls.write(new byte[64 << 20])).isInstanceOf(SocketTimeoutException.class);
            assertThatThrownBy(tls::close).hasMessageContaining("output was lost");
        }
    }

    @Test
    void theHandshakeTimeoutCoversConnecting() throws IOException {
        TlsContext hasty = handles.build(ROOT.client().handshakeTimeout(Duration.ofMillis(100)));
        Throwable thrown;
        // Once the backlog is full, the system answers no more.
        do {
            thrown = catchThrowable(dial(hasty, Carrier.NATIVE, door.getLocalPort())::handshake);
            assertThat(thrown).isInstanceOf(SocketTimeoutException.class);
        } while (!thrown.getMessage().contains("reach"));
    }

    @Test
    void sessionsAreKeptForEachPort() throws Exception {
        TlsContext client = handles.build(ROOT.client().versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2));
        List<ServerSocket> doors = List.of(door, handles.own(new ServerSocket(0, 5, LOOPBACK)));
        List<TlsContext> servers = List.of(handles.build(LOCALHOST.server()), handles.build(LOCALHOST.server()));
        List<Boolean> resumed = new ArrayList<>();
        for (int which : List.of(0, 1, 0, 1)) {
            Background<?> serving = Background.run(() -> {
                try (Bio tls = TlsBio.server(servers.get(which))
                        .push(JavaBio.of(doors.get(which).accept()))) {
                    return tls.read(new byte[1]);
                }
            });
            try (TlsBio tls = dial(client, Carrier.SOCKET, doors.get(which).getLocalPort())) {
                tls.handshake();
                resumed.add(tls.isResumed());
            }
            serving.result();
        }

        assertThat(resumed).containsExactly(false, false, true, true);
    }
}
