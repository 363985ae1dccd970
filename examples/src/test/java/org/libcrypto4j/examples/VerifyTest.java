package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Command;

class VerifyTest {
    private static final String CHAIN = "-CAfile root.pem -untrusted issuer.pem ";

    private static Workshop workshop;

    @BeforeAll
    static void makeFiles(@TempDir Path directory) throws IOException {
        workshop = Workshop.in(directory);
    }

    private static List<String> verdict(Command command) {
        Command.Result result = command.run();
        Stream<String> errors =
                result.errors().lines().filter(line -> line.matches("error (\\d+ at |\\w+\\.pem: verif).*"));
        return Stream.concat(errors, Stream.of(result.text(), "exit " + result.exitCode()))
                .toList();
    }

    @ParameterizedTest
    @CsvSource({
        "0, " + CHAIN + "-purpose sslserver -verify_hostname web.example -verify_ip 192.0.2.1 -x509_strict web.pem",
        "0, -CApath hashed -untrusted issuer.pem -CRLfile crls.pem -crl_check web.pem",
        "0, -CAfile issuer.pem -partial_chain -CRLfile crls.pem web.pem",
        "2, -CAfile issuer.pem web.pem",
        "2, root.pem",
        "2, " + CHAIN + "-CRLfile crls.pem -crl_check_all web.pem",
        "2, " + CHAIN + "-crl_check web.pem",
        "2, " + CHAIN + "-purpose sslclient -attime 99999999999 web.pem",
        "2, " + CHAIN + "-verify_hostname other.example web.pem",
        "2, " + CHAIN + "-verify_ip ::1 web.pem",
        "2, " + CHAIN + "-verify_ip ::ffff:192.0.2.1 web.pem",
        "1, " + CHAIN + "-verify_ip 3221225985 web.pem",
        "2, " + CHAIN + "-auth_level 4 web.pem",
        "2, " + CHAIN + "-x509_strict -attime 99999999999 lax.pem web.pem",
        "2, " + CHAIN + "missing web.pem",
        "1, -CAfile missing.pem web.pem",
        "1, -purpose none web.pem",
        "1, -unknown web.pem"
    })
    @Tag("sweep")
    void givesTheCommandsLinesAndStatus(int status, String arguments) {
        assertThat(verdict(workshop.example("verify " + arguments)))
                .isEqualTo(verdict(workshop.openssl("verify " + arguments)))
                .endsWith("exit " + status);
    }

    @Test
    void readsStandardInput() throws IOException {
        byte[] leaf = Files.readAllBytes(workshop.directory().resolve("web.pem"));

        assertThat(workshop.example("verify " + CHAIN).input(leaf).succeed().text())
                .isEqualTo("stdin: OK\n");
    }

    @ParameterizedTest
    @CsvSource({
        "2, SSL_CERT_FILE, root.pem, -CAfile alice.pem",
        "0, SSL_CERT_FILE, root.pem, -CApath .",
        "0, SSL_CERT_DIR, hashed, -CAfile alice.pem"
    })
    void eachOptionReplacesItsHalfOfTheSystemsStore(int status, String variable, String value, String options) {
        String arguments = "verify " + options + " issuer.pem";

        assertThat(verdict(workshop.example(arguments).environment(variable, value)))
                .isEqualTo(verdict(workshop.openssl(arguments).environment(variable, value)))
                .endsWith("exit " + status);
    }
}
