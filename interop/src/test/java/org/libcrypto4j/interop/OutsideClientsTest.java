package org.libcrypto4j.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

/** curl and {@code openssl s_client} against each server on our context. */
class OutsideClientsTest extends Fixture {
    private static final int CURL_PEER_FAILED_VERIFICATION = 60;

    @TempDir
    Path directory;

    static List<Arguments> servers() {
        List<Arguments> rows = new ArrayList<>();
        for (String version : Tls.VERSIONS) {
            for (Server.Kind server : Server.Kind.values()) {
                rows.add(arguments(version, server, Tls.MANAGERS));
                rows.add(arguments(version, server, Tls.TLS_CONTEXT));
            }
        }
        return rows;
    }

    @ParameterizedTest(name = "{0}: {1} on {2}")
    @MethodSource("servers")
    void curlIsServedOnlyWithACertificateAndTheRightName(String version, Server.Kind kind, Tls tls) throws Exception {
        byte[] body = Samples.random(LARGE);
        try (Server server = kind.start(pki, context(tls, Pki.SERVER), version)) {
            for (boolean http2 : List.of(false, true)) {
                Command.Result result = curl(server, "localhost")
                        .with("--cert", pki.pem(Pki.CLIENT), http2 ? "--http2" : "--http1.1")
                        .with("--data-binary", "@-", "--dump-header", "headers")
                        .input(body)
                        .succeed();
                assertSame(result.bytes(), body);
                assertThat(directory.resolve("headers"))
                        .content()
                        .contains(kind.http(http2) + " " + version + " CN=alice");
            }
            tls.assertCarried(server.sessions());

            assertThat(curl(server, "localhost").run().exitCode()).isNotZero();
            assertThat(curl(server, "other.test")
                            .with("--cert", pki.pem(Pki.CLIENT))
                            .run()
                            .exitCode())
                    .isEqualTo(CURL_PEER_FAILED_VERIFICATION);
        }
    }

    @ParameterizedTest(name = "{0}: {1} on {2}")
    @MethodSource("servers")
    void sClientResumesAndIsClosedInOrder(String version, Server.Kind kind, Tls tls) throws Exception {
        try (Server server = kind.start(pki, context(tls, Pki.SERVER), version)) {
            assertThat(sClient(server)
                            .with("-cert", pki.pem(Pki.CLIENT), "-sess_out", "session")
                            .succeed()
                            .text())
                    .contains("New, " + version, "HTTP/1.1 " + version + " CN=alice")
                    .endsWith("closed\n");
            assertThat(sClient(server).with("-sess_in", "session").succeed().text())
                    .contains("Reused, " + version, "HTTP/1.1 " + version + " CN=alice")
                    .endsWith("closed\n");
            tls.assertCarried(server.sessions());
        }
    }

    private Command curl(Server server, String host) {
        return Command.of("curl", "--disable", "--silent", "--show-error", "--noproxy", "*")
                .with("--resolve", host + ":" + server.port() + ":" + Pki.ADDRESS)
                .with("--cacert", pki.pem(Pki.ROOT), server.uri(host))
                .in(directory);
    }

    private Command sClient(Server server) {
        return Command.openssl("s_client", "-connect", Pki.ADDRESS + ":" + server.port(), "-ign_eof")
                .with("-servername", "localhost", "-verify_hostname", "localhost", "-verify_return_error")
                .with("-CAfile", pki.pem(Pki.ROOT))
                .input(Samples.utf8("GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"))
                .in(directory);
    }
}
