package org.libcrypto4j.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.ui.UiMethod;

class LimitsTest {
    private static final String KEY = "pkcs8 -topk8 -in leaf.key -passout pass:secret ";
    private static final String STORE = "pkcs12 -export -in leaf.pem -inkey leaf.key -passout pass:secret ";

    @ParameterizedTest
    @CsvSource({
        KEY + "-iter 100,100",
        KEY + "-iter 100 -v1 PBE-SHA1-3DES -outform DER,100",
        KEY + "-scrypt -scrypt_N 16 -scrypt_r 2 -scrypt_p 3,96",
        STORE + "-iter 100,300",
        STORE + "-iter 100 -keypbe NONE -certpbe NONE,100"
    })
    void aFileLoadsWithinItsTotalAndNotBelow(String command, long total) throws IOException {
        Path file = Files.write(Fixtures.path("limited"), Fixtures.openssl(command));
        try (UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            BundleReader reader = Bundle.reader().passphrase(secret);
            Store store = Store.of(file.toString()).passphrase(secret);

            assertThat(Fixtures.contents(reader.iterationLimit(total).read(file)))
                    .containsAll(Fixtures.contentsOf("leaf.key"));
            assertRefused(() -> reader.iterationLimit(total - 1).read(file));
            assertRefused(() -> reader.strict().read(file));
            assertRefused(store.iterationLimit(total - 1)::load);
        }
    }

    @Test
    void theBlocksOfAFileShareTheLimit() throws IOException {
        byte[] file =
                Samples.utf8(Samples.text(Fixtures.openssl(KEY + "-iter 100")).repeat(3));
        try (UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            assertRefused(
                    () -> Bundle.reader().passphrase(secret).iterationLimit(299).read(file));
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {Integer.MAX_VALUE, -2_147_483_649L, Long.MAX_VALUE})
    void everyReaderRefusesAHugeCountByDefault(long count) throws IOException {
        Der key = Der.of(Fixtures.openssl(KEY + "-v1 PBE-SHA1-3DES -outform DER"));
        byte[] parameters = Der.sequence(
                key.child(0).child(1).child(0).encoded(),
                Der.element(Der.INTEGER, BigInteger.valueOf(count).toByteArray()));
        byte[] der = Der.sequence(
                Der.sequence(key.child(0).child(0).encoded(), parameters),
                key.child(1).encoded());

        try (UiMethod secret = UiMethod.fixed("secret".toCharArray());
                DecoderContext chain = DecoderContext.create()) {
            chain.add(Decoder.fetch("EC", "input=der,structure=PrivateKeyInfo"))
                    .addExtra()
                    .passphrase(secret);
            for (byte[] file :
                    List.of(der, PemBlock.of("ENCRYPTED PRIVATE KEY", der).toPem())) {
                assertRefused(() -> Bundle.read(file, secret));
                assertRefused(() -> KeyDecoder.create().passphrase(secret).decode(file));
                assertRefused(() -> chain.decode(file, DecodedObject::isExportable));
            }
        }
    }

    @Test
    void eachPasswordThatIsTriedCounts() throws IOException {
        byte[] file = Fixtures.openssl(STORE + "-iter 100");
        try (UiMethod asked = Fixtures.counting(new AtomicInteger(), "secret")) {
            BundleReader reader = Bundle.reader().passphrase(asked);

            reader.iterationLimit(500).read(file).close();
            assertRefused(() -> reader.iterationLimit(499).read(file));
        }
    }

    @Test
    void aCostCannotBeHiddenFromTheLimit() throws IOException {
        byte[] der = Fixtures.openssl(KEY + "-iter 100 -outform DER");
        Der algorithm = Der.of(der).child(0);
        byte[] longTag = Der.sequence(
                Der.sequence(
                        new byte[] {Der.LONG_TAG},
                        algorithm.child(0).encoded(),
                        algorithm.child(1).encoded()),
                Der.of(der).child(1).encoded());
        String iv = "0".repeat(32);
        byte[] twice = PemBlock.of(
                        "ENCRYPTED PRIVATE KEY",
                        List.of(
                                new PemBlock.Header("Proc-Type", "4,ENCRYPTED"),
                                new PemBlock.Header("DEK-Info", "AES-128-CBC," + iv)),
                        Fixtures.openssl("enc -aes-128-cbc -md md5 -k secret -S 0000000000000000 -iv " + iv, der))
                .toPem();

        try (UiMethod secret = UiMethod.fixed("secret".toCharArray())) {
            KeyDecoder decoder = KeyDecoder.create().passphrase(secret).iterationLimit(99);
            assertThatThrownBy(() -> decoder.decode(longTag)).hasMessageContaining("not read here");
            assertRefused(() -> decoder.decode(twice));
        }
    }

    @Test
    void anEndlessInputIsRefusedInASmallHeap() {
        assertThat(Command.java(Endless.class, "-Xmx128m", "-XX:+ExitOnOutOfMemoryError")
                        .run()
                        .errors())
                .contains("PkiFormatException: Cannot read /dev/zero: it is larger than the limit");
    }

    static final class Endless {
        private Endless() {}

        static void main() throws IOException {
            Bundle.read(Path.of("/dev/zero")).close();
        }
    }

    private static void assertRefused(ThrowingCallable load) {
        assertThatThrownBy(load).isInstanceOf(PkiFormatException.class).hasMessageContaining("iterationLimit");
    }
}
