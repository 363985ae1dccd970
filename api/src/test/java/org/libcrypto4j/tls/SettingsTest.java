package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.tls.Authority.ROOT;

import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.pki.Certificate;
import org.libcrypto4j.testing.Samples;

/** Each builder setting, on a full handshake, a resumed one, and after a context has been selected by name. */
class SettingsTest {
    private static final Authority USER = ROOT.leaf("user");
    private static final Authority SITE = ROOT.leaf("localhost");
    private static final byte[] KEY = Samples.random(32);

    enum Route {
        FULL,
        RESUMED,
        SELECTED,
        SELECTED_AND_RESUMED
    }

    /** Which of the two server contexts a setting counts on. */
    enum Owner {
        FRONT,
        CHOSEN
    }

    interface Change {
        void apply(TlsContext.Builder builder, Run run) throws Exception;
    }

    interface Expectation {
        void check(Pair pair, Run run) throws Exception;
    }

    /** What the settings of one test share. {@code seen} is emptied before the connection that counts. */
    record Run(Handles handles, List<String> seen) {}

    /** {@code refusal} is what the handshake fails with, or null if it succeeds and meets {@code expectation}. */
    record Setting(
            String name,
            Change client,
            Owner owner,
            Change server,
            boolean resumes,
            String refusal,
            Expectation expectation) {
        static Setting holds(String name, Change client, Owner owner, Change server, Expectation expectation) {
            return new Setting(name, client, owner, server, true, null, expectation);
        }

        static Setting refuses(String name, Change client, Owner owner, Change server, String refusal) {
            return new Setting(name, client, owner, server, false, refusal, null);
        }

        Setting neverResumed() {
            return new Setting(name, client, owner, server, false, refusal, expectation);
        }

        @Override
        public String toString() {
            return name;
        }
    }

    private static final Change NONE = (_, _) -> {};
    private static final Change AS_USER = (client, _) -> client.identity(USER.key(), USER.sent());

    @AutoClose
    private final Handles handles = new Handles();

    private static Stream<Setting> protocolSettings() {
        String aes128 = "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256";
        String aes256 = "TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384";
        return Stream.of(
                Setting.holds(
                        "a server's order of suites",
                        (client, _) ->
                                client.cipherSuites("TLS_AES_256_GCM_SHA384", aes256, "TLS_AES_128_GCM_SHA256", aes128),
                        Owner.FRONT,
                        (server, _) ->
                                server.cipherSuites("TLS_AES_128_GCM_SHA256", "TLS_AES_256_GCM_SHA384", aes128, aes256),
                        (pair, _) -> assertThat(pair.client.cipherSuite()).endsWith("AES_128_GCM_SHA256")),
                Setting.refuses(
                        "a suite that the server left out",
                        (client, _) -> client.cipherSuites("TLS_AES_256_GCM_SHA384", aes256),
                        Owner.FRONT,
                        (server, _) -> server.cipherSuites("TLS_AES_128_GCM_SHA256", aes128),
                        "no shared cipher"),
                Setting.holds(
                        "a cipher list",
                        NONE,
                        Owner.FRONT,
                        (server, _) ->
                                server.cipherList("ECDHE+CHACHA20:ECDHE").cipherSuites("TLS_CHACHA20_POLY1305_SHA256"),
                        (pair, _) -> assertThat(pair.client.cipherSuite()).contains("CHACHA20")),
                Setting.holds(
                        "groups",
                        NONE,
                        Owner.FRONT,
                        (server, _) -> server.groups("P-384"),
                        (pair, _) -> assertThat(pair.client.group()).contains("secp384r1")),
                Setting.refuses(
                        "a command",
                        (client, _) -> client.command("SignatureAlgorithms", "ECDSA+SHA256"),
                        Owner.FRONT,
                        (server, _) -> server.command("SignatureAlgorithms", "ECDSA+SHA384"),
                        "no shared"),
                Setting.refuses(
                        "versions",
                        (client, _) -> client.versions(TlsVersion.TLS_1_2, TlsVersion.TLS_1_2),
                        Owner.FRONT,
                        (server, _) -> server.versions(TlsVersion.TLS_1_3, TlsVersion.TLS_1_3),
                        "protocol"),
                Setting.holds(
                        "truncation", NONE, Owner.FRONT, (server, _) -> server.insecureAllowTruncation(), (pair, _) -> {
                            pair.clientWire.peer.cut = true;
                            assertThat(pair.server.read(new byte[1])).isEqualTo(-1);
                        }),
                Setting.holds(
                        "application protocols",
                        (client, _) -> client.applicationProtocols("a", "b"),
                        Owner.CHOSEN,
                        (server, _) -> server.applicationProtocols("b", "a"),
                        (pair, _) ->
                                assertThat(pair.client.applicationProtocol()).contains("b")),
                Setting.holds(
                        "a key log",
                        NONE,
                        Owner.CHOSEN,
                        (server, run) -> server.keyLog(line -> run.seen.add(new String(line))),
                        (_, run) -> assertThat(run.seen).anyMatch(line -> line.startsWith("CLIENT_"))),
                Setting.holds(
                                "no resumption in front",
                                NONE,
                                Owner.FRONT,
                                (server, _) -> server.sessionResumption(false),
                                (_, _) -> {})
                        .neverResumed(),
                Setting.holds(
                                "no resumption when chosen",
                                NONE,
                                Owner.CHOSEN,
                                (server, _) -> server.sessionResumption(false),
                                (_, _) -> {})
                        .neverResumed());
    }

    private static Stream<Setting> trustSettings() {
        Change requiring = (server, _) -> server.trust(ROOT.asTrustStore()).requireClientCertificate();
        return Stream.of(
                Setting.holds("an identity", NONE, Owner.CHOSEN, NONE, (pair, _) -> {
                    assertThat(pair.client.verifiedChain())
                            .map(Certificate::subject)
                            .containsExactly("CN=localhost", "CN=Test Root");
                    assertThat(pair.server.channelBinding(ChannelBinding.TLS_SERVER_END_POINT))
                            .isEqualTo(MessageDigest.getInstance("SHA-256")
                                    .digest(SITE.chain().getFirst().getEncoded()));
                }),
                Setting.holds(
                        "a required client certificate",
                        AS_USER,
                        Owner.CHOSEN,
                        requiring,
                        (pair, _) -> assertThat(pair.server.verifiedChain())
                                .map(Certificate::subject)
                                .containsExactly("CN=user", "CN=Test Root")),
                Setting.refuses(
                        "a missing client certificate", NONE, Owner.CHOSEN, requiring, "did not return a certificate"),
                Setting.holds(
                        "a requested client certificate",
                        NONE,
                        Owner.CHOSEN,
                        (server, _) -> server.trust(ROOT.asTrustStore()).requestClientCertificate(),
                        (pair, _) -> assertThat(pair.server.verifiedChain()).isEmpty()),
                Setting.holds(
                        "a verifier",
                        AS_USER,
                        Owner.CHOSEN,
                        (server, run) -> server.requireClientCertificate()
                                .trust(run.handles.own(Revocation.verifier(ROOT, run.handles)
                                        .callback(step ->
                                                run.seen.add(step.certificate().subject()) && step.passed())
                                        .build())),
                        (_, run) -> assertThat(run.seen).contains("CN=user")),
                Setting.refuses(
                        "a verifier's CRL",
                        AS_USER,
                        Owner.CHOSEN,
                        (server, run) -> server.requireClientCertificate()
                                .trust(run.handles.own(Revocation.verifier(ROOT, run.handles, USER)
                                        .build())),
                        "certificate revoked"),
                Setting.holds(
                        "a check on each side",
                        (client, run) -> client.identity(USER.key(), USER.sent())
                                .checkPeer((name, chain) -> run.seen.add(
                                        name + " " + chain.getFirst().subject())),
                        Owner.CHOSEN,
                        (server, run) -> server.trust(ROOT.asTrustStore())
                                .requireClientCertificate()
                                .checkPeer((name, chain) -> run.seen.add(
                                        name + " " + chain.getFirst().subject())),
                        (_, run) -> assertThat(run.seen)
                                .containsExactlyInAnyOrder("localhost CN=localhost", "localhost CN=user")),
                Setting.holds(
                        "no verification",
                        (client, run) -> client.insecureSkipVerification()
                                .checkPeer((_, chain) -> run.seen.add("" + chain.size())),
                        Owner.CHOSEN,
                        NONE,
                        (pair, run) -> {
                            assertThat(pair.client.verifiedChain()).isEmpty();
                            assertThat(run.seen).containsExactly("1");
                        }),
                Setting.holds(
                                "a stapled response",
                                (client, _) -> client.requireOcspResponse(),
                                Owner.CHOSEN,
                                stapling(true),
                                (pair, _) ->
                                        assertThat(pair.client.ocspResponse()).isPresent())
                        .neverResumed(),
                Setting.refuses(
                        "a stapled revocation",
                        (client, _) -> client.requestOcspResponse(),
                        Owner.CHOSEN,
                        stapling(false),
                        "revoked"),
                Setting.refuses(
                        "a missing response",
                        (client, _) -> client.requireOcspResponse(),
                        Owner.CHOSEN,
                        NONE,
                        "stapled no response"),
                Setting.holds(
                        "an optional response",
                        (client, _) -> client.requestOcspResponse(),
                        Owner.CHOSEN,
                        NONE,
                        (pair, _) -> assertThat(pair.client.ocspResponse()).isEmpty()),
                Setting.holds(
                                "a pre-shared key",
                                (client, _) -> client.preSharedKey("device", KEY),
                                Owner.CHOSEN,
                                (server, _) -> server.preSharedKeys(
                                        name -> Optional.of(KEY).filter(_ -> name.equals("device"))),
                                (pair, _) -> assertThat(List.of(pair.client, pair.server))
                                        .allMatch(side ->
                                                side.preSharedKeyIdentity().equals(Optional.of("device"))))
                        .neverResumed());
    }

    private static Change stapling(boolean good) {
        return (server, _) -> {
            byte[] response = Revocation.response(ROOT, SITE, good);
            server.ocspResponses(_ -> Optional.of(response));
        };
    }

    static Stream<Arguments> table() {
        return Stream.concat(protocolSettings(), trustSettings())
                .flatMap(setting -> Stream.of(Route.values())
                        .flatMap(route -> Stream.of(
                                Arguments.of(setting, route, TlsVersion.TLS_1_2),
                                Arguments.of(setting, route, TlsVersion.TLS_1_3))));
    }

    @ParameterizedTest(name = "{0}, {1}, {2}")
    @MethodSource("table")
    void holds(Setting setting, Route route, TlsVersion version) throws Exception {
        Run run = new Run(handles, new ArrayList<>());
        TlsContext.Builder clientSettings = ROOT.client().versions(version, version);
        setting.client.apply(clientSettings, run);
        TlsContext client = handles.build(clientSettings);
        TlsContext server = server(setting, route == Route.SELECTED || route == Route.SELECTED_AND_RESUMED, run);
        boolean again = route == Route.RESUMED || route == Route.SELECTED_AND_RESUMED;

        if (setting.refusal != null) {
            for (int tries = again ? 2 : 1; tries > 0; tries--) {
                assertThatThrownBy(() -> handles.connect(client, "localhost", server))
                        .hasMessageContaining(setting.refusal);
            }
            return;
        }
        if (again) {
            handles.connect(client, "localhost", server);
            run.seen.clear();
        }
        Pair pair = handles.connect(client, "localhost", server);

        assertThat(pair.client.isResumed()).isEqualTo(again && setting.resumes).isEqualTo(pair.server.isResumed());
        setting.expectation.check(pair, run);
    }

    private TlsContext server(Setting setting, boolean selects, Run run) throws Exception {
        TlsContext.Builder chosen = SITE.server();
        TlsContext.Builder front = selects ? ROOT.leaf("front.test").server() : chosen;
        setting.server.apply(setting.owner == Owner.FRONT ? front : chosen, run);
        if (selects) {
            TlsContext site = handles.build(chosen);
            front.selectByServerName(_ -> Optional.of(site));
        }
        return handles.build(front);
    }
}
