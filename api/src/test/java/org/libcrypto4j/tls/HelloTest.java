package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_cipher_list;
import static org.libcrypto4j.bindings.ssl_h.SSL_CTX_set_ciphersuites;
import static org.libcrypto4j.tls.Authority.LOCALHOST;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.pki.Key;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.x509.CertificateBuilder;

/** What a server makes of a client's hello, when the client's wishes differ from its own. */
class HelloTest {
    private static final Authority USER = ROOT.leaf("user");

    @AutoClose
    private final Handles handles = new Handles();

    private TlsContext selecting(TlsContext.Builder front, TlsContext.Builder chosen) throws IOException {
        TlsContext site = handles.build(chosen);
        return handles.build(front.selectByServerName(_ -> Optional.of(site)));
    }

    private Pair connect(TlsContext.Builder client, TlsContext server) throws IOException {
        return handles.connect(handles.build(client), "localhost", server);
    }

    @ParameterizedTest
    @CsvSource({
        "P-384:X25519, X25519:P-384, secp384r1",
        "P-521:prime256v1:X25519, X25519:P-256, secp256r1",
        "ffdhe2048:X25519, X25519:ffdhe2048, ffdhe2048",
        "secp256k1:X448:X25519, X25519:secp256k1:X448, x448",
        "X25519:P-384, X25519:P-384, x25519"
    })
    void theBestGroupWinsOverTheClientsGuess(String own, String offered, String expected) throws IOException {
        TlsContext client = handles.build(ROOT.client().groups(offered.split(":")));
        TlsContext server = selecting(TlsContext.server().groups(own.split(":")), LOCALHOST.server());

        for (boolean resumed : List.of(false, true)) {
            Pair pair = handles.connect(client, "localhost", server);
            assertThat(pair.client.group()).contains(expected);
            assertThat(pair.client.isResumed()).isEqualTo(resumed);
        }
    }

    @Test
    void aLaterCommandLeavesTheChoiceOfGroupToOpenSsl() throws IOException {
        TlsContext server =
                handles.build(LOCALHOST.server().groups("X448", "P-384").command("Groups", "P-384:X25519"));

        assertThat(connect(ROOT.client().groups("X25519", "P-384"), server)
                        .client
                        .group())
                .contains("x25519");
    }

    @Test
    void beforeTls13TheLesserGroupsStillServeCertificates() throws IOException {
        TlsContext server = handles.build(LOCALHOST
                .server()
                .versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2)
                .groups("P-384", "P-256")
                .trust(ROOT.asTrustStore())
                .requireClientCertificate());

        assertThat(connect(ROOT.client().identity(USER.key(), USER.sent()), server)
                        .client
                        .group())
                .contains("secp384r1");
    }

    @ParameterizedTest
    @EnumSource(names = {"TLS_1_2", "TLS_1_3"})
    void aChosenContextsKeysServeAClientThatPrefersOtherSuites(TlsVersion version) throws IOException {
        byte[] key = Samples.random(32);
        TlsContext server = selecting(LOCALHOST.server(), LOCALHOST.server().preSharedKeys(_ -> Optional.of(key)));
        TlsContext client =
                handles.build(ROOT.client().versions(version, version).preSharedKey("device", key));
        // The usual order, in place of the one that a key brings.
        Call.run(call -> {
            SSL_CTX_set_cipher_list(client.segment(), call.string("DEFAULT"));
            SSL_CTX_set_ciphersuites(client.segment(), call.string("TLS_AES_256_GCM_SHA384:TLS_AES_128_GCM_SHA256"));
        });

        assertThat(handles.connect(client, "localhost", server).server.preSharedKeyIdentity())
                .contains("device");
    }

    @ParameterizedTest
    @CsvSource({"ClientSignatureAlgorithms, ECDSA+SHA384", "SignatureAlgorithms, ECDSA+SHA384:ECDSA+SHA512"})
    void aChosenContextsSignatureAlgorithmsHold(String command, String value) throws IOException {
        TlsContext server = selecting(
                TlsContext.server(),
                LOCALHOST
                        .server()
                        .trust(ROOT.asTrustStore())
                        .requireClientCertificate()
                        .command(command, value));

        assertThatIOException()
                .isThrownBy(() -> connect(ROOT.client().identity(USER.key(), USER.sent()), server))
                .withMessageMatching(".*(did not return a certificate|no suitable signature algorithm).*");
    }

    @Test
    void aChosenContextsSecurityLevelHoldsAndItsSuitesDoNot() throws Exception {
        try (Key weak = Key.generate("RSA", 1024);
                Key issuer = Key.of(ROOT.key());
                Certificate root = Certificate.of(ROOT.chain().getFirst());
                Certificate certificate = CertificateBuilder.of(weak)
                        .commonName("old")
                        .dnsName("localhost")
                        .issue(issuer, root)) {
            TlsContext server = selecting(
                    TlsContext.server().cipherList("ECDHE+CHACHA20").cipherSuites("TLS_CHACHA20_POLY1305_SHA256"),
                    TlsContext.server().cipherList("AESGCM:@SECLEVEL=0").identity(weak, List.of(certificate)));

            for (TlsVersion version : List.of(TlsVersion.TLS_1_2, TlsVersion.TLS_1_3)) {
                Pair pair = connect(ROOT.client().versions(version, version).cipherList("ALL:@SECLEVEL=0"), server);
                assertThat(pair.client.cipherSuite()).contains("CHACHA20");
            }
        }
    }

    @Test
    void aChosenContextsDhParametersHold(@TempDir Path directory) throws Exception {
        assumeTrue(
                Command.openssl("ciphers", "ALL").succeed().text().contains(":DHE-RSA-"),
                "This libssl has no DHE suites");
        Path parameters = directory.resolve("dh.pem");
        Command.openssl("genpkey", "-genparam", "-algorithm", "DH", "-pkeyopt", "group:ffdhe2048", "-out", parameters)
                .succeed();
        Key key = handles.own(Key.generate("RSA", 2048));
        Certificate own =
                handles.own(CertificateBuilder.of(key).commonName("site").selfSign());
        TlsContext server = selecting(
                TlsContext.server().cipherList("DHE+AESGCM"),
                TlsContext.server().identity(key, List.of(own)).command("DHParameters", parameters.toString()));
        TlsContext.Builder client = TlsContext.client()
                .insecureSkipVerification()
                .versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2)
                .cipherList("DHE");

        assertThat(connect(client, server).client.cipherSuite()).startsWith("TLS_DHE_RSA");
    }

    @Test
    void theFirstContextsSignatureAlgorithmsOutrankTheChosenOnes() throws IOException {
        TlsContext server = selecting(
                TlsContext.server().command("SignatureAlgorithms", "ECDSA+SHA384"),
                LOCALHOST.server().command("SignatureAlgorithms", "ECDSA+SHA256"));

        assertThatThrownBy(() -> connect(ROOT.client(), server)).hasMessageContaining("no suitable signature");
    }
}
