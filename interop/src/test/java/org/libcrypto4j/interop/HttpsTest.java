package org.libcrypto4j.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.net.URI;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.interop.Client.Reply;

/** Java's HTTP clients against Java's HTTP servers, with our context on one side or both. */
class HttpsTest extends Fixture {
    static List<Arguments> pairs() {
        List<Arguments> rows = new ArrayList<>();
        for (String version : Tls.VERSIONS) {
            for (Client.Kind client : Client.Kind.values()) {
                rows.add(arguments(version, client, Tls.MANAGERS, Server.Kind.JETTY, Tls.JDK));
                rows.add(arguments(version, client, Tls.TLS_CONTEXT, Server.Kind.JETTY, Tls.MANAGERS));
                rows.add(arguments(version, client, Tls.MANAGERS, Server.Kind.TOMCAT, Tls.MANAGERS));
            }
            rows.add(arguments(version, Client.Kind.NETTY, Tls.MANAGERS, Server.Kind.NETTY, Tls.MANAGERS));
            for (Server.Kind server : Server.Kind.values()) {
                rows.add(arguments(version, Client.Kind.HTTP_CLIENT_1, Tls.JDK, server, Tls.MANAGERS));
                rows.add(arguments(version, Client.Kind.HTTP_CLIENT_2, Tls.JDK, server, Tls.TLS_CONTEXT));
            }
        }
        return rows;
    }

    @ParameterizedTest(name = "{0}: {1} on {2} to {3} on {4}")
    @MethodSource("pairs")
    void keepsAliveResumesAndCarriesLargeAndConcurrentBodies(
            String version, Client.Kind clientKind, Tls clientTls, Server.Kind serverKind, Tls serverTls)
            throws Exception {
        SSLContext context = context(clientTls, Pki.CLIENT);
        try (Server server = serverKind.start(pki, context(serverTls, Pki.SERVER), version)) {
            URI uri = server.uri("localhost");
            Reply first;
            try (Client client = clientKind.open(pki, context)) {
                first = echo(client, uri, 1);
                assertThat(first.seen())
                        .extracting(Seen::http, Seen::tls, Seen::client)
                        .containsExactly(serverKind.http(clientKind.offersHttp2()), version, "CN=alice");
                assertThat(first.session().getPeerPrincipal()).hasToString("CN=localhost");
                clientTls.assertCarried(first.session().getSessionContext());
                serverTls.assertCarried(server.sessions());

                assertThat(echo(client, uri, LARGE).seen()).as("kept alive").isEqualTo(first.seen());
                assertThat(echo(client, uri, 1000).seen()).as("kept alive").isEqualTo(first.seen());
            }

            try (Client client = clientKind.open(pki, context)) {
                Reply resumed = echo(client, uri, 1);
                assertThat(resumed.seen().port()).isNotEqualTo(first.seen().port());
                assertThat(resumed.seen().client()).isEqualTo("CN=alice");
                assertThat(resumed.session().getCreationTime())
                        .as("resumed")
                        .isEqualTo(first.session().getCreationTime());
                if (serverTls != Tls.JDK) {
                    assertThat(Collections.list(server.sessions().getIds())).hasSize(1);
                }

                echoConcurrently(client, uri);
            }
        }
    }

    private static void echoConcurrently(Client client, URI uri) throws Exception {
        List<Callable<Reply>> requests = IntStream.rangeClosed(1, 8)
                .<Callable<Reply>>mapToObj(i -> () -> echo(client, uri, i * 30_011))
                .toList();
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Reply> reply : threads.invokeAll(requests)) {
                assertThat(reply.get().seen().client()).isEqualTo("CN=alice");
            }
        }
    }

    static List<Arguments> clients() {
        List<Arguments> rows = new ArrayList<>();
        for (String version : Tls.VERSIONS) {
            for (Client.Kind client : Client.Kind.values()) {
                rows.add(arguments(version, client, Tls.MANAGERS));
                rows.add(arguments(version, client, Tls.TLS_CONTEXT));
            }
        }
        return rows;
    }

    @ParameterizedTest(name = "{0}: {1} on {2}")
    @MethodSource("clients")
    void refusesAWrongNameOfAServerThatItHasAccepted(String version, Client.Kind kind, Tls tls) throws Exception {
        try (Server server = Server.Kind.JETTY.start(pki, context(Tls.JDK, Pki.MISNAMED), version);
                Client client = kind.open(pki, context(tls, Pki.CLIENT))) {
            tls.assertCarried(echo(client, server.uri(Pki.ADDRESS), 1).session().getSessionContext());

            assertThatThrownBy(() -> echo(client, server.uri("localhost"), 1))
                    .isInstanceOf(SSLException.class)
                    .hasMessageContaining("localhost");
        }
    }
}
