package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.MemoryBio;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.ChannelBinding;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;
import org.libcrypto4j.tls.TlsVersion;
import org.libcrypto4j.tls.VerificationException;
import org.libcrypto4j.x509.Verifier;

/** Both ends run on one thread, over a BIO pair. */
final class TlsScenarios {
    private static final byte[] DATA = Samples.random(1_000);

    private TlsScenarios() {}

    static List<Scenario> all() {
        UnaryOperator<TlsContext.Builder> plain = UnaryOperator.identity();
        return List.of(
                new Scenario("TLS 1.3", () -> converse("localhost", plain)),
                new Scenario(
                        "TLS 1.2",
                        () -> converse("localhost", server -> server.versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2))),
                new Scenario(
                        "every callback",
                        () -> converse(
                                "localhost",
                                server -> server.requireClientCertificate()
                                        .applicationProtocols("h2")
                                        .selectByServerName(_ -> Optional.empty())
                                        .keyLog(_ -> {}))),
                new Scenario("a context chosen by name", TlsScenarios::select),
                new Scenario(
                        "sessions kept by the server",
                        () -> converse(
                                "localhost",
                                server -> server.requireClientCertificate().command("Options", "-SessionTicket"))),
                failing("a stapled response that is none", VerificationException.class, TlsScenarios::stapleNoise),
                failing(
                        "a check that refuses",
                        IOException.class,
                        () -> converse(
                                "localhost",
                                server -> server.requireClientCertificate().checkPeer((_, _) -> {
                                    throw new IOException("not the pinned key");
                                }))),
                new Scenario("a shared key", TlsScenarios::shareAKey),
                new Scenario("renewal, a verifier and a late certificate", TlsScenarios::renew),
                failing("a wrong name", VerificationException.class, () -> converse("other.invalid", plain)),
                failing(
                        "a selector that throws",
                        ArithmeticException.class,
                        () -> converse(
                                "localhost",
                                server -> server.selectByServerName(_ -> {
                                    throw new ArithmeticException();
                                }))),
                failing(
                        "an unknown group",
                        Exception.class,
                        () -> converse("localhost", server -> server.groups("none"))),
                failing("noise", IOException.class, TlsScenarios::acceptNoise));
    }

    /** With the one certificate as both its identity and its trust. */
    static TlsContext build(TlsContext.Builder builder) throws IOException {
        try (Bundle key = Bundle.read(Documents.KEY);
                Bundle certificate = Bundle.read(Documents.CERTIFICATE)) {
            return builder.identity(key.privateKey(), certificate.certificates())
                    .trust(certificate.certificates())
                    .build();
        }
    }

    /** Twice, so that the second connection resumes the first one's session. */
    private static void converse(String host, UnaryOperator<TlsContext.Builder> serverSettings) throws IOException {
        try (TlsContext clientContext = build(TlsContext.client().applicationProtocols("h2"));
                TlsContext serverContext = build(serverSettings.apply(TlsContext.server()))) {
            for (int i = 0; i < 2; i++) {
                try (PairBio near = PairBio.create();
                        PairBio far = near.peer();
                        TlsBio client = TlsBio.client(clientContext, host);
                        TlsBio server = TlsBio.server(serverContext)) {
                    client.push(near);
                    server.push(far);
                    exchange(client, server);
                }
            }
        }
    }

    private static void exchange(TlsBio client, TlsBio server) throws IOException {
        for (int flight = 0; flight < 4; flight++) {
            client.handshake();
            server.handshake();
        }
        server.outputStream().write(DATA);

        assertThat(client.inputStream().readNBytes(DATA.length)).isEqualTo(DATA);
        assertThat(client.peerChain()).isNotEmpty().allSatisfy(Certificate::close);
        assertThat(client.shutdownOutput()).isTrue();
        assertThat(server.read(new byte[1])).isEqualTo(-1);
    }

    private static void select() throws IOException {
        try (TlsContext site = build(TlsContext.server()
                        .requireClientCertificate()
                        .preSharedKeys(_ -> Optional.empty())
                        .cipherList("DEFAULT:@SECLEVEL=1"));
                TlsContext renewed = build(TlsContext.server())) {
            site.replaceCredentials(renewed);
            converse(
                    "localhost",
                    server -> server.groups("P-384", "P-256", "X25519").selectByServerName(_ -> Optional.of(site)));
        }
    }

    private static void stapleNoise() throws IOException {
        try (TlsContext client = build(TlsContext.client().requireOcspResponse());
                TlsContext server = build(TlsContext.server().ocspResponses(_ -> Optional.of(DATA)))) {
            connected(client, server, (_, _) -> {});
        }
    }

    private static void shareAKey() throws IOException {
        try (TlsContext client =
                        TlsContext.client().preSharedKey("a", new byte[32]).build();
                TlsContext server = TlsContext.server()
                        .preSharedKeys(_ -> Optional.of(new byte[32]))
                        .build()) {
            connected(
                    client,
                    server,
                    (near, far) -> assertThat(near.channelBinding(ChannelBinding.TLS_EXPORTER))
                            .isEqualTo(far.channelBinding(ChannelBinding.TLS_EXPORTER)));
        }
    }

    private static void renew() throws IOException {
        try (Bundle key = Bundle.read(Documents.KEY);
                Bundle certificate = Bundle.read(Documents.CERTIFICATE);
                Verifier verifier = Verifier.builder()
                        .trust(certificate.certificates())
                        .partialChain()
                        .build();
                TlsContext client =
                        build(TlsContext.client().requestOcspResponse().checkPeer((_, _) -> {}));
                TlsContext server = build(TlsContext.server())) {
            server.replaceIdentity(key.privateKey(), certificate.certificates());
            server.replaceTrust(verifier);
            client.replaceTrust(verifier);
            for (int i = 0; i < 2; i++) {
                connected(client, server, (near, far) -> {
                    far.authenticateClient();
                    near.read(new byte[1]);
                    assertThat(far.authenticateClient()).isTrue();
                    near.read(new byte[1]);
                    assertThat(far.verifiedChain()).isEqualTo(near.verifiedChain());
                });
            }
        }
    }

    private interface Conversation {
        void hold(TlsBio client, TlsBio server) throws IOException;
    }

    private static void connected(TlsContext clientContext, TlsContext serverContext, Conversation conversation)
            throws IOException {
        try (PairBio near = PairBio.create();
                PairBio far = near.peer();
                TlsBio client = TlsBio.client(clientContext, "localhost");
                TlsBio server = TlsBio.server(serverContext)) {
            client.push(near);
            server.push(far);
            for (int flight = 0; flight < 4; flight++) {
                client.handshake();
                server.handshake();
            }
            conversation.hold(client, server);
        }
    }

    private static void acceptNoise() throws IOException {
        try (TlsContext context = build(TlsContext.server());
                Bio noise = MemoryBio.of(DATA);
                TlsBio server = TlsBio.server(context)) {
            server.push(noise);
            server.handshake();
        }
    }
}
