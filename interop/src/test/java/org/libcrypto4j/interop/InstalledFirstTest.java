package org.libcrypto4j.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.security.Security;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.jca.OpenSslProvider;

/** Nobody is given a context: each finds the first provider by itself. This class needs a JVM of its own. */
class InstalledFirstTest extends Fixture {
    @BeforeAll
    static void install() {
        System.setProperty("javax.net.ssl.keyStore", pki.pkcs12(Pki.CLIENT).toString());
        System.setProperty("javax.net.ssl.keyStorePassword", Pki.PASSWORD);
        System.setProperty("javax.net.ssl.trustStore", pki.pkcs12(Pki.ROOT).toString());
        System.setProperty("javax.net.ssl.trustStorePassword", Pki.PASSWORD);
        assertThat(Security.insertProviderAt(new OpenSslProvider(), 1)).isOne();
    }

    static List<Arguments> servers() {
        List<Arguments> rows = new ArrayList<>();
        for (String version : Tls.VERSIONS) {
            for (Server.Kind server : Server.Kind.values()) {
                rows.add(arguments(version, server));
            }
        }
        return rows;
    }

    @ParameterizedTest(name = "{0}: {1}")
    @MethodSource("servers")
    void everyClientAndServerUsesItByDefault(String version, Server.Kind serverKind) throws Exception {
        try (Server server = serverKind.start(pki, null, version)) {
            for (Client.Kind kind : Client.Kind.values()) {
                // Only the default context reads the key store's properties, and the others make their own.
                String name = switch (kind) {
                    case HTTP_CLIENT_1, HTTP_CLIENT_2, URL_CONNECTION -> "CN=alice";
                    case OKHTTP_1, OKHTTP_2, NETTY -> "nobody";
                };
                try (Client client = kind.open(pki, null)) {
                    Client.Reply reply = echo(client, server.uri("localhost"), 100_000);
                    assertThat(reply.seen())
                            .as("%s", kind)
                            .extracting(Seen::http, Seen::tls, Seen::client)
                            .containsExactly(serverKind.http(kind.offersHttp2()), version, name);
                    Tls.MANAGERS.assertCarried(reply.session().getSessionContext());
                }
            }
            Tls.MANAGERS.assertCarried(server.sessions());
        }
    }
}
