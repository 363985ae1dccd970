package org.libcrypto4j.examples;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;

class HttpsGetTest {
    @TempDir
    Path directory;

    private Process server;
    private String port;

    @BeforeEach
    void startServer() throws IOException {
        Command.openssl("req", "-x509", "-newkey", "ed25519", "-nodes", "-subj", "/CN=server.test")
                .with("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", "cert.pem")
                .in(directory)
                .succeed();
        // It sends the file that is asked for as the whole reply.
        server = Command.openssl("s_server", "-accept", "127.0.0.1:0", "-HTTP")
                .with("-cert", "cert.pem", "-key", "key.pem")
                .in(directory)
                .builder()
                .redirectErrorStream(true)
                .start();
        port = server.inputReader()
                .lines()
                .filter(line -> line.startsWith("ACCEPT "))
                .findFirst()
                .orElseThrow()
                .replaceFirst(".*:", "");
    }

    @AfterEach
    void stopServer() {
        server.destroyForcibly();
    }

    private Command get(String arguments) {
        return new Workshop(directory).example("https-get " + arguments.replace("PORT", port));
    }

    @Test
    void followsARedirectAndPrintsTheBodyExactly() throws IOException {
        byte[] body = Samples.random(300_000);
        Files.writeString(directory.resolve("old"), "HTTP/1.0 301 Moved\r\nLocation: /new\r\n\r\n");
        Files.write(Files.writeString(directory.resolve("new"), "HTTP/1.0 200 OK\r\n\r\n"), body, APPEND);

        assertThat(get("https://127.0.0.1:PORT/old -CAfile cert.pem").succeed().bytes())
                .isEqualTo(body);
    }

    @ParameterizedTest
    @CsvSource({
        "https://localhost:PORT/gone -CAfile cert.pem, it is not for localhost",
        "https://127.0.0.1:PORT/gone, self-signed certificate",
        "https://127.0.0.1:PORT/gone -CAfile cert.pem, status 404",
        "https://127.0.0.1:PORT/cut -CAfile cert.pem, content-length: 9",
        "http://127.0.0.1:PORT/gone, Not an https URL"
    })
    void failsWithOneLine(String arguments, String reason) throws IOException {
        Files.writeString(directory.resolve("gone"), "HTTP/1.0 404 Not Found\r\n\r\nNo such page");
        Files.writeString(directory.resolve("cut"), "HTTP/1.0 200 OK\r\nContent-Length: 9\r\n\r\n");

        Command.Result result = get(arguments).run();

        assertThat(result.exitCode()).isOne();
        assertThat(result.text()).isEmpty();
        assertThat(result.errors()).hasLineCount(1).contains(reason);
    }
}
