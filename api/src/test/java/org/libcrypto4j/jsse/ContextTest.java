package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.jsse.Stack.JDK;
import static org.libcrypto4j.jsse.Stack.OURS;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.Security;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.testing.Background;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Fips;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/** Where contexts come from, and the policy that they bring. */
class ContextTest {
    private static final OpenSslProvider PROVIDER = new OpenSslProvider();

    @TempDir
    Path directory;

    @Test
    void whatCannotBeHonouredThrowsAndChangesNothing() {
        SSLEngine engine = OURS.context(Stack.CLIENT).createSSLEngine();
        List<Consumer<SSLParameters>> impossible = List.of(
                p -> p.setCipherSuites(new String[] {"TLS_AES_128_GCM_SHA256", "TLS_AES_128_GCM_SHA265"}),
                p -> p.setCipherSuites(new String[] {"ALL:@SECLEVEL=0"}),
                p -> p.setCipherSuites(new String[] {"TLS_RSA_WITH_NULL_SHA256"}),
                p -> p.setProtocols(new String[] {"TLSv1"}),
                p -> p.setProtocols(new String[] {"TLSv1.3", "TLSv9"}),
                p -> p.setNamedGroups(new String[] {"x25519:x448"}),
                p -> p.setSignatureSchemes(new String[] {"rsa_md5"}),
                p -> p.setApplicationProtocols(new String[] {"x".repeat(256)}),
                p -> p.setServerNames(List.of(new SNIServerName(7, new byte[1]) {})),
                p -> p.setMaximumPacketSize(100));
        for (Consumer<SSLParameters> change : impossible) {
            SSLParameters parameters = new SSLParameters();
            parameters.setNeedClientAuth(true);
            change.accept(parameters);

            assertThatIllegalArgumentException().isThrownBy(() -> engine.setSSLParameters(parameters));
            assertThat(engine.getNeedClientAuth()).isFalse();
        }
    }

    @Test
    void theJdksOwnDefaultsAreAccepted() throws SSLException {
        SSLParameters defaults = JDK.context(Stack.CLIENT).getDefaultSSLParameters();
        Engines engines = Engines.of(OURS, OURS);
        engines.client().engine.setSSLParameters(defaults);
        engines.server().engine.setSSLParameters(defaults);

        assertThat(engines.connect().client().session().getProtocol()).isEqualTo("TLSv1.3");
    }

    @Test
    void nullTrustIsTheJdksAndTheNameLimitsAClient() throws Exception {
        SSLContext context = SSLContext.getInstance("TLSv1.2", PROVIDER);
        assertThatIllegalStateException().isThrownBy(context::createSSLEngine);
        context.init(null, null, null);

        assertThat(context.getDefaultSSLParameters().getProtocols()).containsExactly("TLSv1.2");
        assertThat(Engines.of(context, OURS.context(Authority.LOCALHOST))
                        .refuse()
                        .client()
                        .failure)
                .hasStackTraceContaining("PKIXValidator");
        assertThat(Engines.of(OURS.context(Stack.CLIENT), context).refuse().server().failure)
                .hasMessageContaining("the key manager has no key");
    }

    @Test
    void aTlsContextBringsItsIdentityTrustAndRole() throws Exception {
        try (TlsContext ofClient = Authority.ROOT
                        .client()
                        .identity(Stack.CLIENT.key(), Stack.CLIENT.sent())
                        .applicationProtocols("h2")
                        .build();
                TlsContext ofServer = Authority.LOCALHOST
                        .server()
                        .trust(Authority.ROOT.asTrustStore())
                        .requireClientCertificate()
                        .applicationProtocols("h2")
                        .build()) {
            SSLContext client = PROVIDER.sslContext(ofClient);
            SSLContext server = PROVIDER.sslContext(ofServer);
            for (String protocol : List.of("TLSv1.2", "TLSv1.3")) {
                Engines first = Engines.of(client, server).on(protocol).connect();
                Engines resumed = Engines.of(client, server).on(protocol).connect();

                assertThat(resumed.server().session()).isEqualTo(first.server().session());
                assertThat(resumed.server().session().getPeerPrincipal()).hasToString("CN=client");
                assertThat(resumed.client().session().getLocalCertificates())
                        .containsExactlyElementsOf(Stack.CLIENT.sent());
                assertThat(resumed.client().engine.getApplicationProtocol()).isEqualTo("h2");
                assertThat(Engines.of(client, "other.example", server)
                                .on(protocol)
                                .refuse()
                                .client()
                                .failure)
                        .hasMessageContaining("not for other.example")
                        .hasCauseInstanceOf(CertificateException.class);
                Engines.of(JDK.context((Authority) null), server)
                        .on(protocol)
                        .server(p -> p.setNeedClientAuth(false))
                        .refuse();
            }
            assertThatThrownBy(client.createSSLEngine()::beginHandshake).hasMessageContaining("host is missing");
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> client.createSSLEngine().setUseClientMode(false));

            Authority renewed = Authority.INTERMEDIATE.leaf("localhost");
            try (TlsContext source =
                    renewed.server().trust(Authority.ROOT.asTrustStore()).build()) {
                ofServer.replaceCredentials(source);
            }
            assertThat(Engines.of(client, server).connect().client().session().getPeerCertificates()[0])
                    .isEqualTo(renewed.chain().getFirst());
        }
    }

    @Test
    void aClosedTlsContextServesItsConnectionsAndNoNewOnes() throws Exception {
        SSLContext server;
        Engines open;
        try (TlsContext context = Authority.LOCALHOST.server().build()) {
            server = PROVIDER.sslContext(context);
            open = Engines.of(OURS.context(Stack.CLIENT), server).settle();
            assertThat(Engines.of(OURS.context(Stack.CLIENT), server)
                            .server(p -> p.setNeedClientAuth(true))
                            .refuse()
                            .server()
                            .failure)
                    .hasMessageContaining("what to trust");
        }

        open.connect();
        assertThatThrownBy(server.createSSLEngine()::beginHandshake).hasMessageContaining("TlsContext is closed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
    void preSharedKeysServeToo(String protocol) throws Exception {
        byte[] key = Samples.random(32);
        try (TlsContext client = TlsContext.client().preSharedKey("me", key).build();
                TlsContext server = TlsContext.server()
                        .preSharedKeys(_ -> Optional.of(key.clone()))
                        .build()) {
            Engines engines = Engines.of(PROVIDER.sslContext(client), PROVIDER.sslContext(server))
                    .on(protocol);
            engines.client(p -> p.setNamedGroups(new String[] {"x25519"})).connect();

            assertThatThrownBy(engines.client().session()::getPeerCertificates)
                    .isInstanceOf(SSLPeerUnverifiedException.class);
        }
    }

    @Test
    void theSystemsPolicyOutranksTheParameters() throws IOException {
        Path policy = Files.writeString(directory.resolve("openssl.cnf"), """
                openssl_conf = init
                [init]
                ssl_conf = ssl
                [ssl]
                system_default = policy
                [policy]
                MinProtocol = TLSv1.3
                Ciphersuites = TLS_AES_256_GCM_SHA384
                CipherString = DEFAULT:@SECLEVEL=3
                Groups = P-384:P-256
                SignatureAlgorithms = ecdsa_secp256r1_sha256:rsa_pss_rsae_sha256
                """);

        Command.java(UnderPolicy.class)
                .environment("OPENSSL_CONF", policy.toString())
                .succeed();
    }

    static final class UnderPolicy {
        static void main() throws Exception {
            Engines engines = Engines.of(OURS, JDK).client(p -> {
                p.setProtocols(new String[] {"TLSv1.2", "TLSv1.3"});
                p.setCipherSuites(new String[] {"TLS_AES_128_GCM_SHA256", "TLS_AES_256_GCM_SHA384"});
                p.setNamedGroups(new String[] {"x25519", "secp384r1"});
                p.setSignatureSchemes(new String[] {"ed25519", "ecdsa_secp256r1_sha256"});
            });
            SSLParameters left = engines.connect().client().engine.getSSLParameters();
            assertThat(Stream.of(
                                    left.getProtocols(),
                                    left.getCipherSuites(),
                                    left.getNamedGroups(),
                                    left.getSignatureSchemes())
                            .flatMap(Stream::of))
                    .containsExactly("TLSv1.3", "TLS_AES_256_GCM_SHA384", "secp384r1", "ecdsa_secp256r1_sha256");

            assertThat(Engines.of(OURS.context(Stack.CLIENT), JDK.context(Stack.leaf("localhost", "RSA", 2048)))
                            .refuse()
                            .client()
                            .failure)
                    .hasMessageContaining("too weak for OpenSSL's security level");
        }
    }

    @Test
    void installedFirstItIsTheDefault() throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        store.setCertificateEntry("root", Authority.ROOT.chain().getFirst());
        store.setKeyEntry(
                "own",
                Authority.LOCALHOST.key(),
                "secret".toCharArray(),
                Authority.LOCALHOST.sent().toArray(X509Certificate[]::new));
        Path file = directory.resolve("store.p12");
        try (OutputStream output = Files.newOutputStream(file)) {
            store.store(output, "secret".toCharArray());
        }

        Command.java(
                        InstalledFirst.class,
                        "-Djavax.net.ssl.keyStore=" + file,
                        "-Djavax.net.ssl.keyStorePassword=secret",
                        "-Djavax.net.ssl.trustStore=" + file,
                        "-Djavax.net.ssl.trustStorePassword=secret")
                .succeed();
    }

    static final class InstalledFirst {
        static void main() throws Exception {
            Security.insertProviderAt(new OpenSslProvider(), 1);
            SSLContext context = SSLContext.getDefault();

            assertThat(List.of(
                            context.getProvider(), SSLContext.getInstance("TLS").getProvider()))
                    .hasOnlyElementsOfType(OpenSslProvider.class);
            assertThat(SSLSocketFactory.getDefault().getClass().getName()).startsWith("org.libcrypto4j");
            Engines.of(context, context).server(p -> p.setNeedClientAuth(true)).connect();
        }
    }

    @Test
    void httpClientNegotiatesAPostQuantumGroup() throws Exception {
        assumeTrue(
                Command.openssl("list", "-kem-algorithms").succeed().text().contains("X25519MLKEM768"),
                "needs OpenSSL 3.5");
        try (TlsContext context = Authority.LOCALHOST.server().build();
                ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                HttpClient client = HttpClient.newBuilder()
                        .sslContext(OURS.context(Stack.CLIENT))
                        .proxy(HttpClient.Builder.NO_PROXY)
                        .build()) {
            Background<Boolean> serving = Background.run(() -> {
                try (TlsBio tls = TlsBio.server(context)) {
                    tls.push(JavaBio.of(listener.accept()));
                    tls.read(new byte[4096]);
                    tls.write(("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n"
                                    + tls.group().orElseThrow())
                            .getBytes(StandardCharsets.US_ASCII));
                }
                return true;
            });
            HttpRequest request = HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + listener.getLocalPort()))
                    .build();

            assertThat(client.send(request, HttpResponse.BodyHandlers.ofString())
                            .body())
                    .isEqualTo("X25519MLKEM768");
            serving.result();
        }
        Engines.of(OURS, OURS)
                .client(p -> p.setNamedGroups(new String[] {"SecP384r1MLKEM1024"}))
                .server(p -> p.setNamedGroups(new String[] {"SecP384r1MLKEM1024"}))
                .connect();
    }

    @Test
    void aFipsContextRefusesChaCha20() throws Exception {
        SSLContext fips = SSLContext.getInstance("TLS", new OpenSslProvider(Fips.context(directory)));
        fips.init(
                new KeyManager[] {Stack.keys("SunX509", Authority.LOCALHOST)},
                new TrustManager[] {Stack.trust(Authority.ROOT)},
                null);
        String[] chaCha = {"TLS_CHACHA20_POLY1305_SHA256", "TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256"};

        assertThatIllegalArgumentException()
                .isThrownBy(() -> fips.createSSLEngine().setEnabledCipherSuites(chaCha));
        Engines.of(JDK.context(Stack.CLIENT), fips)
                .client(p -> p.setCipherSuites(chaCha))
                .refuse();
        Engines.of(JDK.context(Stack.CLIENT), fips).connect();
        Engines.of(fips, JDK.context(Authority.LOCALHOST)).connect();
    }
}
