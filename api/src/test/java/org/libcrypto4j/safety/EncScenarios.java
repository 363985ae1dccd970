package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import org.libcrypto4j.enc.EncFormat;
import org.libcrypto4j.testing.Samples;

final class EncScenarios {
    private static final byte[] DATA = Samples.random(1_000);
    private static final char[] PASSPHRASE = "secret".toCharArray();

    private EncScenarios() {}

    static List<Scenario> all() throws IOException {
        EncFormat format = EncFormat.of("AES-256-CBC").pbkdf2("SHA256", 2);
        EncFormat old = format.legacyDerivation("MD5").base64();
        byte[] file = encrypt(format);
        OutputStream closed = OutputStream.nullOutputStream();
        closed.close();
        return List.of(
                new Scenario("PBKDF2", () -> decrypt(format, encrypt(format))),
                new Scenario("the old derivation, in base64", () -> decrypt(old, encrypt(old))),
                failing("a cut file", IOException.class, () -> decrypt(format, Arrays.copyOf(file, 100))),
                failing("no header", IOException.class, () -> decrypt(format, DATA)),
                failing("an unknown digest", IOException.class, () -> encrypt(format.pbkdf2("none", 1))),
                failing(
                        "a sink that fails",
                        IOException.class,
                        () -> format.encrypt(closed, PASSPHRASE).close()));
    }

    private static byte[] encrypt(EncFormat format) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        try (OutputStream out = format.encrypt(file, PASSPHRASE)) {
            out.write(DATA);
        }
        return file.toByteArray();
    }

    private static void decrypt(EncFormat format, byte[] file) throws IOException {
        try (InputStream in = format.decrypt(new ByteArrayInputStream(file), PASSPHRASE)) {
            assertThat(in.readAllBytes()).isEqualTo(DATA);
        }
    }
}
