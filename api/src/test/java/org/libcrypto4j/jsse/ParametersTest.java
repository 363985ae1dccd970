package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.security.PublicKey;
import java.security.cert.CertificateException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.tls.Authority;

/** Each part of {@code SSLParameters}, in every pairing. That of the JDK with itself shows what is right. */
@ParameterizedClass(name = "{0} client, {1} server")
@CsvSource({
    "JDK, JDK, TLSv1.3",
    "OURS, JDK, TLSv1.3",
    "JDK, OURS, TLSv1.3",
    "JDK, JDK, TLSv1.2",
    "OURS, JDK, TLSv1.2",
    "JDK, OURS, TLSv1.2"
})
record ParametersTest(Stack client, Stack server, String protocol) {
    private Engines engines() {
        return Engines.of(client, server).on(protocol);
    }

    private String[] suites() {
        return protocol.equals("TLSv1.3")
                ? new String[] {"TLS_CHACHA20_POLY1305_SHA256", "TLS_AES_128_GCM_SHA256"}
                : new String[] {
                    "TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256", "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"
                };
    }

    @ParameterizedTest
    @CsvSource({
        "true, localhost, true",
        "true, LocalHost., true",
        "true, 127.0.0.1, true",
        "true, other.example, false",
        "true, 127.0.0.2, false",
        "false, localhost, true",
        "false, LocalHost., true",
        "false, 127.0.0.1, true",
        "false, other.example, false",
        "false, [::1], false",
        "false, , false"
    })
    void endpointIdentification(boolean extended, String host, boolean accepted) throws SSLException {
        TrustManager trust = extended ? Stack.trust(Authority.ROOT) : Stack.plainTrust((_, _) -> {});
        Engines engines = Engines.of(client.context(null, trust), host, server.context(Authority.LOCALHOST))
                .on(protocol);
        engines.client(p -> p.setEndpointIdentificationAlgorithm("HTTPS"));

        if (accepted) {
            engines.connect();
        } else {
            assertThat(engines.refuse().client().failure)
                    .isInstanceOf(SSLHandshakeException.class)
                    .hasCauseInstanceOf(CertificateException.class);
        }
    }

    @Test
    void anUnknownIdentificationIsRefused() {
        Engines engines = Engines.of(
                        client.context(null, Stack.plainTrust((_, _) -> {})), server.context(Authority.LOCALHOST))
                .on(protocol);

        assertThat(engines.client(p -> p.setEndpointIdentificationAlgorithm("gopher"))
                        .refuse()
                        .client()
                        .failure)
                .hasMessageContaining("gopher");
    }

    @Test
    void theServersKeyManagerChoosesByTheIndicatedName() throws Exception {
        KeyManager keys =
                Stack.keys("PKIX", Stack.leaf("a.example", "Ed25519", 0), Stack.leaf("b.example", "Ed25519", 0));
        SSLContext front = server.context(keys, null);
        for (String name : List.of("a.example", "b.example")) {
            Engines engines = Engines.of(client.context(Stack.CLIENT), name, front)
                    .on(protocol)
                    .connect();

            assertThat(engines.client().session().getPeerPrincipal()).hasToString("CN=" + name);
            assertThat(engines.server().session().getRequestedServerNames()).containsExactly(new SNIHostName(name));
        }
    }

    @Test
    void matchersRefuseOtherNames() throws SSLException {
        Consumer<SSLParameters> matching = p -> p.setSNIMatchers(List.of(SNIHostName.createSNIMatcher("a\\.example")));

        engines()
                .server(matching)
                .client(p -> p.setServerNames(List.of(new SNIHostName("a.example"))))
                .connect();
        engines().server(matching).connect();
        assertThat(engines()
                        .server(matching)
                        .client(p -> p.setServerNames(List.of(new SNIHostName("b.example"))))
                        .refuse()
                        .client()
                        .failure)
                .hasMessageContaining("unrecognized_name");
    }

    @Test
    void theServersOrderDecidesTheApplicationProtocol() throws SSLException {
        Consumer<SSLParameters> offer = p -> p.setApplicationProtocols(new String[] {"http/1.1", "h\u00e9", "h2"});

        Engines agreed = engines()
                .client(offer)
                .server(p -> p.setApplicationProtocols(new String[] {"h3", "h\u00e9", "http/1.1"}))
                .connect();
        assertThat(List.of(
                        agreed.client().engine.getApplicationProtocol(),
                        agreed.server().engine.getApplicationProtocol()))
                .containsOnly("h\u00e9");
        assertThat(engines().client(offer).connect().client().engine.getApplicationProtocol())
                .isEmpty();
        assertThat(engines()
                        .client(offer)
                        .server(p -> p.setApplicationProtocols(new String[] {"h3"}))
                        .refuse()
                        .client()
                        .failure)
                .hasMessageContaining("no_application_protocol");
    }

    @ParameterizedTest
    @CsvSource({"h2, true", "'', true", ", false", "h3, false"})
    void aSelectorSeesTheOfferAndTheSuite(String answer, boolean accepted) throws SSLException {
        Engines engines = engines().client(p -> {
            p.setApplicationProtocols(new String[] {"http/1.1", "h2"});
            p.setCipherSuites(new String[] {suites()[0]});
        });
        List<Object> seen = new ArrayList<>();
        engines.server().engine.setHandshakeApplicationProtocolSelector((engine, offer) -> {
            seen.addAll(List.of(
                    offer,
                    engine.getHandshakeSession().getProtocol(),
                    engine.getHandshakeSession().getCipherSuite()));
            return answer;
        });

        if (accepted) {
            assertThat(engines.connect().client().engine.getApplicationProtocol())
                    .isEqualTo(answer);
        } else {
            engines.refuse();
        }
        assertThat(seen).containsExactly(List.of("http/1.1", "h2"), protocol, suites()[0]);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void eitherSidesOrderOfSuitesCanDecide(boolean ofServer) throws SSLException {
        Engines engines = engines().client(p -> p.setCipherSuites(suites())).server(p -> {
            p.setCipherSuites(new String[] {suites()[1], suites()[0]});
            p.setUseCipherSuitesOrder(ofServer);
        });

        assertThat(engines.connect().client().session().getCipherSuite()).isEqualTo(suites()[ofServer ? 1 : 0]);
    }

    @Test
    void nothingInCommonFails() {
        engines()
                .client(p -> p.setCipherSuites(new String[] {suites()[0]}))
                .server(p -> p.setCipherSuites(new String[] {suites()[1]}))
                .refuse();
        engines()
                .server(p -> p.setProtocols(new String[] {protocol.equals("TLSv1.3") ? "TLSv1.2" : "TLSv1.3"}))
                .refuse();
    }

    @Test
    void namedGroupsLimitBothSides() throws Exception {
        SSLContext rsa = server.context(Rsa.SERVER);
        Consumer<SSLParameters> elliptic = p -> {
            p.setNamedGroups(new String[] {"secp384r1"});
            p.setCipherSuites(new String[] {"TLS_AES_128_GCM_SHA256", "TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256"});
        };

        Engines.of(client.context(Stack.CLIENT), rsa)
                .on(protocol)
                .client(p -> p.setNamedGroups(new String[] {"unheard-of", "x25519", "secp384r1"}))
                .server(elliptic)
                .connect();
        Engines.of(client.context(Stack.CLIENT), rsa)
                .on(protocol)
                .client(p -> p.setNamedGroups(new String[] {"x25519"}))
                .server(elliptic)
                .refuse();
    }

    @Test
    void signatureSchemesChooseTheServersKey() throws Exception {
        SSLContext both = server.context(Stack.keys("SunX509", Authority.LOCALHOST, Rsa.SERVER), null);
        TrustManager trust = Stack.plainTrust((_, _) -> {});
        Function<String, Engines> limited = scheme -> Engines.of(client.context(null, trust), both)
                .on(protocol)
                .client(p -> p.setSignatureSchemes(new String[] {scheme}));

        assertThat(limited.apply("ecdsa_secp256r1_sha256")
                        .connect()
                        .client()
                        .session()
                        .getPeerPrincipal())
                .hasToString("CN=localhost");
        limited.apply("ed25519").refuse();
        engines()
                .server(p -> p.setSignatureSchemes(new String[] {"rsa_pss_rsae_sha256"}))
                .refuse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"RSA", "RSASSA-PSS", "Ed25519"})
    void otherKeyTypesServeBothRoles(String algorithm) throws Exception {
        Authority identity = Rsa.identity(algorithm);
        Engines engines = Engines.of(client.context(identity), server.context(identity))
                .on(protocol)
                .server(p -> p.setNeedClientAuth(true))
                .connect();

        for (End end : List.of(engines.client(), engines.server())) {
            assertThat(end.session().getPeerCertificates())
                    .isEqualTo(end.session().getLocalCertificates())
                    .containsExactlyElementsOf(identity.sent());
        }
    }

    @Test
    void clientAuthentication() throws Exception {
        SSLContext anonymous = client.context((Authority) null);
        SSLContext stranger = client.context(Authority.root("Stranger").leaf("client"));
        SSLContext front = server.context(Authority.LOCALHOST);

        assertThat(engines()
                        .server(p -> p.setWantClientAuth(true))
                        .connect()
                        .server()
                        .session()
                        .getPeerPrincipal())
                .hasToString("CN=client");
        assertThatThrownBy(engines().connect().server().session()::getPeerCertificates)
                .isInstanceOf(SSLPeerUnverifiedException.class);
        Engines.of(anonymous, front)
                .on(protocol)
                .server(p -> p.setNeedClientAuth(true))
                .refuse();
        // The server names its authorities, so the stranger keeps its certificate to itself.
        Engines unasked = Engines.of(stranger, front)
                .on(protocol)
                .server(p -> p.setWantClientAuth(true))
                .connect();
        assertThat(unasked.client().session().getLocalCertificates()).isNull();
        Engines.of(client.context(Authority.INTERMEDIATE.expiredLeaf("client")), front)
                .on(protocol)
                .server(p -> p.setWantClientAuth(true))
                .refuse();
    }

    @Test
    void constraintsForbidSuitesProtocolsAndCertificates() throws SSLException {
        Engines avoiding = engines().client(p -> p.setCipherSuites(suites())).server(p -> {
            p.setUseCipherSuitesOrder(false);
            p.setAlgorithmConstraints(new Forbidding(suites()[0], null));
        });
        assertThat(avoiding.connect().client().session().getCipherSuite()).isEqualTo(suites()[1]);

        engines()
                .server(p -> p.setAlgorithmConstraints(new Forbidding(protocol, null)))
                .refuse();

        PublicKey intermediate = Authority.INTERMEDIATE.chain().getFirst().getPublicKey();
        Engines.of(client.context(null, Stack.plainTrust((_, _) -> {})), server.context(Authority.LOCALHOST))
                .on(protocol)
                .client(p -> p.setAlgorithmConstraints(new Forbidding(null, intermediate)))
                .refuse();
    }

    @Test
    void packetsStayWithinTheMaximum() throws SSLException {
        End end = engines().client(p -> p.setMaximumPacketSize(1200)).connect().client();

        assertThat(end.wrap(ByteBuffer.allocate(End.PACKET), ByteBuffer.allocate(9000))
                        .bytesProduced())
                .isBetween(500, 1200);
    }

    @Test
    void bothSidesExportTheSameKeys() throws SSLException {
        Engines engines = engines().connect();

        assertThat(engines.client().session().exportKeyingMaterialData("EXPORTER-test", new byte[] {1}, 40))
                .hasSize(40)
                .isEqualTo(engines.server()
                        .session()
                        .exportKeyingMaterialKey("Generic", "EXPORTER-test", new byte[] {1}, 40)
                        .getEncoded());
    }

    private static final class Rsa {
        private static final Map<String, Authority> MADE = new ConcurrentHashMap<>();
        static final Authority SERVER = identity("RSA");

        static Authority identity(String algorithm) {
            return MADE.computeIfAbsent(
                    algorithm, _ -> Stack.leaf("localhost", algorithm, algorithm.startsWith("RSA") ? 2048 : 0));
        }
    }
}
