package org.libcrypto4j.testcontainers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ServerKindTest {
    @ParameterizedTest
    @CsvSource({
        "engine.example, engine.example, DNS:engine.example",
        "192.0.2.7, 192.0.2.7, IP:192.0.2.7",
        "2001:db8::7, [2001:db8::7], IP:2001:db8::7",
        "[2001:db8::7], [2001:db8::7], IP:2001:db8::7"
    })
    void aRemoteEnginesHostIsInTheUriAndTheCertificate(String host, String inUri, String inCertificate) {
        assertThat(ServerKind.TLS.uri(host, 32768)).hasToString("https://" + inUri + ":32768/");
        assertThat(ServerKind.CMP.uri(host, 32768)).hasToString("http://" + inUri + ":32768/pkix/");
        assertThat(Credentials.alternativeNames(host))
                .isEqualTo("subjectAltName=DNS:localhost,IP:127.0.0.1,IP:::1," + inCertificate);
    }

    @ParameterizedTest
    @ValueSource(strings = {"-quiet", "-brief", "-accept", "--port=1", "-unix", "-dtls1_2", "h2\0"})
    void anOptionThatCannotWorkIsRefused(String option) {
        assertThatIllegalArgumentException().isThrownBy(() -> ServerKind.TLS.command(false, option));
    }
}
