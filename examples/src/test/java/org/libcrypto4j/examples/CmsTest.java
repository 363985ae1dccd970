package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.testing.Samples.utf8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Command;

class CmsTest {
    private static final byte[] TEXT = utf8("one\ntwo\r\nthree\n");
    private static final byte[] CANONICAL = utf8("one\r\ntwo\r\nthree\r\n");
    private static final String SIGNERS = "-signer alice.pem -signer bob.crt -inkey bob.key -passin pass:secret ";

    private static Workshop workshop;

    @BeforeAll
    static void makeFiles(@TempDir Path directory) throws IOException {
        workshop = Workshop.in(directory);
        Files.write(directory.resolve("text"), TEXT);
    }

    private static void assertEachReadsTheOther(String writing, String reading) {
        byte[] expected = writing.contains("-binary") ? TEXT : CANONICAL;
        workshop.example("cms -in text -out ours " + writing).succeed();
        byte[] theirs = workshop.openssl("cms " + writing).input(TEXT).succeed().bytes();

        assertThat(workshop.openssl("cms -in ours " + reading).succeed().bytes())
                .isEqualTo(expected);
        assertThat(workshop.example("cms " + reading).input(theirs).succeed().bytes())
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({
        "'', ''",
        "-binary -outform DER, -binary -inform DER -content text",
        "-outform PEM, -inform PEM -content text",
        "-binary -stream -outform DER, -binary -inform DER",
        "-binary -nodetach -stream -outform PEM, -binary -inform PEM"
    })
    void signaturesPassBothWays(String signing, String verifying) {
        assertEachReadsTheOther("-sign " + SIGNERS + signing, "-verify -CAfile root.pem " + verifying);
    }

    @ParameterizedTest
    @CsvSource({
        "-aes256 alice.pem bob.crt, -recip bob.crt -inkey bob.key -passin pass:secret",
        "-aes-128-gcm -binary -stream -outform DER -recip alice.pem, -inform DER -inkey alice.pem"
    })
    void encryptedMessagesPassBothWays(String encrypting, String decrypting) {
        assertEachReadsTheOther("-encrypt " + encrypting, "-decrypt " + decrypting);
    }

    @ParameterizedTest
    @CsvSource({
        "4, -verify -CAfile root.pem -binary -in signature -content root.pem",
        "4, -verify -CAfile issuer.pem -binary -in signature -content text",
        "4, -decrypt -recip alice.pem -in damaged",
        "4, -decrypt -recip alice.pem -inkey bob.plain -in damaged",
        "2, -verify -CAfile root.pem -in text",
        "2, -verify -CAfile missing -in signature",
        "2, -verify -CAfile root.pem -in signature -content missing",
        "2, -decrypt -recip alice.pem -in text",
        "2, -sign -signer bob.crt -in text",
        "2, -sign -signer alice.pem -in missing",
        "3, -sign -signer alice.pem -inkey bob.plain -in text",
        "1, -encrypt -unknown -in text alice.pem",
        "1, -encrypt -in text",
        "1, -sign -in text"
    })
    @Tag("sweep")
    void aFailureLeavesNoOutput(int status, String arguments) throws IOException {
        workshop.openssl("cms -sign -binary -signer alice.pem -in text -outform DER -out signature")
                .succeed();
        byte[] damaged = workshop.openssl("cms -encrypt -aes-128-gcm -in text -outform DER alice.pem")
                .succeed()
                .bytes();
        damaged[damaged.length - 1] ^= 1;
        Files.write(workshop.directory().resolve("damaged"), damaged);
        Path empty = Files.createTempDirectory(workshop.directory(), "out");

        Command.Result toFile = workshop.example("cms -out " + empty.getFileName() + "/result " + arguments)
                .run();

        assertThat(toFile.exitCode()).isEqualTo(status);
        assertThat(toFile.errors()).startsWith("error: ").doesNotContain("\tat ");
        assertThat(empty).isEmptyDirectory();
        assertThat(workshop.openssl("cms -inform DER " + arguments).run().exitCode())
                .isEqualTo(status);
        if (status == 4) {
            assertThat(workshop.example("cms " + arguments).run().bytes()).isEmpty();
        }
    }

    @Test
    void aSourceOrSinkThatFailsLeavesNoOutput() {
        String signing = "cms -sign -signer alice.pem -stream -nodetach ";

        assertThat(workshop.example(signing + "-in hashed -out never").run().exitCode())
                .isEqualTo(6);
        assertThat(workshop.example(signing + "-in text -out /dev/full").run().exitCode())
                .isEqualTo(6);
        assertThat(workshop.directory().resolve("never")).doesNotExist();
    }

    @Test
    void verifyingWritesTheSignersAndADashIsTheStandardStream() {
        byte[] signed =
                workshop.openssl("cms -sign -in text " + SIGNERS).succeed().bytes();
        String verifying = "cms -verify -CAfile root.pem -in - -out - -signer ";

        assertThat(workshop.example(verifying + "ours.pem")
                        .input(signed)
                        .succeed()
                        .bytes())
                .isEqualTo(workshop.openssl(verifying + "theirs.pem")
                        .input(signed)
                        .succeed()
                        .bytes())
                .isEqualTo(CANONICAL);
        assertThat(workshop.directory().resolve("ours.pem"))
                .hasSameBinaryContentAs(workshop.directory().resolve("theirs.pem"));
    }
}
