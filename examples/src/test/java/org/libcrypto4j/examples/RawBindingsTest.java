package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.libcrypto4j.testing.Command;

class RawBindingsTest {
    @Test
    void whatCWritesReachesJava() {
        Command.Result result = Command.briefJava(Main.class)
                .with("raw-bindings", "0123456789abcdef%s")
                .succeed();

        assertThat(result.text()).isEqualTo("30:31:32:33:34:35:36:37:38:39:61:62:63:64:65:66:\n25:73\n");
        assertThat(result.errors()).matches("C wrote to the Java BIO [1-9]\\d* times\n");
    }

    @Test
    void emptyTextGivesAnEmptyLine() {
        assertThat(Command.briefJava(Main.class)
                        .with("raw-bindings", "")
                        .succeed()
                        .text())
                .isEqualTo("\n");
    }
}
