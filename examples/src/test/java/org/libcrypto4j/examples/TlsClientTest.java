package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class TlsClientTest {
    @TempDir
    Path directory;

    private Process server;
    private String address;

    @BeforeEach
    void startServer() throws IOException {
        Command.openssl("req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=server.test")
                .with("-addext", "subjectAltName=DNS:server.test", "-keyout", "key.pem", "-out", "cert.pem")
                .in(directory)
                .succeed();
        server = Command.openssl("s_server", "-accept", "127.0.0.1:0", "-naccept", 2, "-rev")
                .with("-cert", "cert.pem", "-key", "key.pem")
                .in(directory)
                .builder()
                .redirectErrorStream(true)
                .start();
        address = server.inputReader()
                .lines()
                .filter(line -> line.startsWith("ACCEPT "))
                .findFirst()
                .orElseThrow()
                .substring("ACCEPT ".length());
    }

    @AfterEach
    void stopServer() {
        server.destroyForcibly();
    }

    private Command client(String... options) {
        return Command.briefJava(Main.class)
                .with("tls-client", "-connect", address)
                .with((Object[]) options)
                .in(directory)
                .input(Samples.utf8("stressed\nCLOSE\n"));
    }

    @Test
    void printsTheReplyUntilThePeerCloses() {
        assertThat(client("-CAfile", "cert.pem", "-servername", "server.test")
                        .succeed()
                        .text())
                .isEqualTo("desserts\n");
    }

    @Test
    void failsForAWrongNameOrAnUntrustedServer() {
        Command.Result wrongName = client("-CAfile", "cert.pem").run();
        assertThat(wrongName.exitCode()).isOne();
        assertThat(wrongName.errors()).hasLineCount(1).contains("it is not for 127.0.0.1");

        Command.Result untrusted = client("-servername", "server.test").run();
        assertThat(untrusted.exitCode()).isOne();
        assertThat(untrusted.text()).isEmpty();
        assertThat(untrusted.errors()).contains("self-signed certificate");
    }
}
