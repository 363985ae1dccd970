package org.libcrypto4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Samples;
import org.libcrypto4j.testing.Terminal;

/** The same flags go to the example, in a child JVM, and to the {@code openssl} command. */
class EncTest {
    private static final String AES = "-aes-256-cbc -pbkdf2 ";
    private static final String BLOCK = "000102030405060708090a0b0c0d0e0f";
    private static final byte[] PLAIN = Samples.random(1000);

    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({
        "0,-aes-256-cbc -pass pass:secret",
        "200001,-aes256 -base64 -pbkdf2 -md sha512 -pass env:SECRET",
        "17,-des3 -a -A -md md5 -nosalt -salt -pass file:crlf"
    })
    void eachReadsWhatTheOtherWrites(int size, String flags) throws IOException {
        Files.writeString(directory.resolve("crlf"), "keeps its CR\r\nsecond line\n");
        byte[] plain = Samples.random(size);

        byte[] ours = output(example(flags), plain);

        assertThat(output(openssl("-d " + flags), ours)).isEqualTo(plain);
        assertThat(output(example("-e -d " + flags), output(openssl(flags), plain)))
                .isEqualTo(plain);
    }

    @ParameterizedTest
    @CsvSource({
        "-S 01 -pass file:crlf,-S 01,ends with a carriage return",
        "-a -pass pass:secret,-salt,the input is binary"
    })
    void aFailedDecryptionNamesASlipOfTheUser(String reading, String writing, String cause) throws IOException {
        Files.writeString(directory.resolve("crlf"), "secret\r\n");
        Files.write(directory.resolve("in"), output(openssl(AES + writing + " -pass pass:secret"), PLAIN));

        assertThat(example(AES + "-d -in in " + reading).run().errors()).contains(cause);
    }

    @ParameterizedTest
    @CsvSource({
        "0,-aes-128-cbc -K " + BLOCK + " -iv " + BLOCK,
        "33,-d -e -aes-256-ctr -K abc -iv " + BLOCK + "ff -in - -out -",
        "1,-aes-128-ecb -iter 9 -iter 3 -S 0102 -a -pass pass:",
        "99,-bf -provider legacy -provider default -nosalt -iv 0001020304050607 -pass pass:x",
        "32,-aes-128-cbc -nopad -pbkdf2 -S 0102030405060708 -pass pass:outranked -k secret",
        "5000,-a",
        "5000,-a -A"
    })
    @Tag("sweep")
    void withNothingRandomTheBytesAreTheSame(int size, String flags) {
        byte[] plain = Samples.random(size);
        byte[] theirs = output(openssl(flags), plain);

        assertThat(output(example(flags), plain)).isEqualTo(theirs);
        assertThat(output(example(flags + " -d"), theirs)).isEqualTo(plain);
    }

    @ParameterizedTest
    @CsvSource({"-pass file:nul", "-pass file:long", "-kfile long", "-kfile crlf"})
    @Tag("sweep")
    void derivesTheCommandsKeyFromAPasswordFile(String source) throws IOException {
        Files.write(directory.resolve("nul"), new byte[] {'a', (byte) 0xff, 0, 'b', '\n'});
        Files.writeString(directory.resolve("long"), "x".repeat(2000));
        Files.writeString(directory.resolve("crlf"), "secret\r\n");
        String flags = AES + "-P -S 0102030405060708 " + source;

        assertThat(example(flags).succeed().text())
                .startsWith("salt=0102030405060708\nkey=")
                .isEqualTo(openssl(flags).succeed().text());
    }

    @Test
    void aSpaceWithinPlainBase64IsAnError() {
        assertFails(example("-d -a").input(Samples.utf8("AA BBB C DDDDD E\n")), "spaces");
    }

    @Test
    void printsTheKeyOfARandomSaltAndGoesOn() {
        byte[] printed = output(example(AES + "-p -k secret -out secret"), PLAIN);

        assertThat(printed)
                .isEqualTo(openssl(AES + "-d -P -k secret -in secret").succeed().bytes());
        assertThat(openssl(AES + "-d -k secret -in secret").succeed().bytes()).isEqualTo(PLAIN);
    }

    @Test
    void decryptsInPlaceAFileSavedOnWindows() throws IOException {
        String clean = Samples.text(output(openssl(AES + "-a -pass pass:secret"), PLAIN));
        Path file = Files.writeString(
                directory.resolve("file"), "\uFEFF" + clean.strip().replace("\n", "\r\n"));

        output(example(AES + "-d -a -pass stdin -in file -out file"), Samples.utf8("secret\n"));

        assertThat(file).hasBinaryContent(PLAIN);
    }

    @Test
    void aFailureLeavesNoPartialFileAndAnOldOneAsItWas() throws IOException {
        Files.write(directory.resolve("in"), output(openssl(AES + "-S 01 -pass pass:right"), Samples.random(200_000)));
        Path old = Files.writeString(directory.resolve("old"), "precious");

        for (String name : new String[] {"old", "new"}) {
            assertFails(
                    example(AES + "-d -S 0100000000000000 -pass pass:wrong -in in -out " + name),
                    "passphrase, the key derivation");
        }

        assertThat(old).hasContent("precious");
        assertThat(directory.toFile().list()).containsExactlyInAnyOrder("in", "old");
    }

    @ParameterizedTest
    @CsvSource({
        "-aes-256-gcm -pbkdf2 -pass pass:x,AEAD",
        "-aes-999 -pass pass:x,-aes-999 is neither an option nor a cipher",
        "-aes256 -pass pass:x notes.txt,-in and -out",
        "-aes256 -bufsize 100 -k x,lacks the flag -bufsize",
        "-aes128 -K " + BLOCK + ",needs -iv",
        "-aes128 -K xyz -iv 00,hexadecimal",
        "-aes128 -iter 0 -pass pass:x,at least 1",
        "-aes128 -pass pass:x -in missing,missing: no such file",
        "-aes128 -pass pass:x -out /dev/full,No space left"
    })
    @Tag("sweep")
    void aMistakeIsOneLine(String flags, String message) {
        assertFails(example(flags), message);
    }

    @Test
    void neverTakesThePassphraseFromTheData() {
        Command detached = example(AES).input(Samples.utf8("data\ndata\ndata\n"));
        detached.builder().command().addAll(0, List.of("setsid", "--wait"));
        assertFails(detached, "no terminal");
    }

    @ParameterizedTest
    @CsvSource({"-in plain -out secret,''", "'',<plain >secret"})
    void asksOnTheTerminal(String flags, String redirections) throws IOException {
        Files.write(directory.resolve("plain"), PLAIN);
        try (Terminal terminal = Terminal.start(example(AES + flags), redirections)) {
            terminal.typeHidden("enter AES-256-CBC encryption password:", "typed in\n");
            terminal.typeHidden("Verifying - enter AES-256-CBC encryption password:", "typed in\n");
            assertThat(terminal.finish()).doesNotContain("typed");
            assertThat(terminal.exitCode()).isZero();
        }
        assertThat(openssl(AES + "-d -in secret")
                        .with("-pass", "pass:typed in")
                        .succeed()
                        .bytes())
                .isEqualTo(PLAIN);
    }

    @Test
    void showsProgressOnATerminal() throws IOException {
        Path pipe = directory.resolve("pipe");
        Command.of("mkfifo", pipe).succeed();
        try (Terminal terminal = Terminal.start(example(AES + "-pass pass:x -in pipe -out secret"))) {
            try (RandomAccessFile unfinished = new RandomAccessFile(pipe.toFile(), "rw")) {
                unfinished.write(PLAIN);
                terminal.type("0 MiB", "");
            }
            assertThat(terminal.finish()).endsWith("\r\033[K");
        }
        assertThat(openssl(AES + "-d -pass pass:x -in secret").succeed().bytes())
                .isEqualTo(PLAIN);
    }

    private static void assertFails(Command command, String message) {
        Command.Result result = command.run();
        assertThat(result.exitCode()).isNotZero();
        assertThat(result.bytes()).isEmpty();
        assertThat(result.errors()).startsWith("error: ").contains(message).hasLineCount(1);
    }

    private static byte[] output(Command command, byte[] input) {
        return command.input(input).succeed().bytes();
    }

    private Command example(String flags) {
        return enc(Command.briefJava(Main.class), flags);
    }

    private Command openssl(String flags) {
        return enc(Command.openssl(), flags);
    }

    private Command enc(Command program, String flags) {
        return program.with("enc")
                .with((Object[]) flags.split(" "))
                .environment("SECRET", "from the environment")
                .in(directory);
    }
}
