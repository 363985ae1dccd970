package org.libcrypto4j.examples;

import java.io.Console;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSsl;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.CipherBio;
import org.libcrypto4j.bio.DigestBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.ui.Ui;
import org.libcrypto4j.ui.UiHandler;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.ui.UiString;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** A UI method and two BIO methods written in Java, driven by the system's libcrypto. */
@Command(name = "tour", description = "Sends a file through native filters into a Java BIO, and reads it back.")
final class Tour implements Callable<Integer> {
    private static final String CIPHER = "AES-256-CBC";
    private static final SecureRandom RANDOM = new SecureRandom();

    @Parameters(paramLabel = "FILE", arity = "0..1", description = "The file; by default the system's CA bundle.")
    @Nullable
    Path file;

    /** The UI_METHOD: asks on a terminal, and makes a passphrase up anywhere else. */
    @SuppressWarnings("SystemConsoleNull") // Java 25 gives null again where there is no terminal.
    private static final class Prompter implements UiHandler {
        private final @Nullable Console console = System.console();

        boolean asks() {
            return console != null && console.isTerminal();
        }

        @Override
        public void read(UiString string) throws IOException {
            if (string instanceof UiString.Prompt prompt) {
                char[] answer = console != null && asks() ? console.readPassword("%s", prompt.text()) : generate();
                if (answer == null) {
                    throw new IOException("No passphrase was given");
                }
                prompt.answer(answer);
                Arrays.fill(answer, '\0');
            }
        }

        private static char[] generate() {
            char[] letters = new char[32];
            for (int i = 0; i < letters.length; i++) {
                letters[i] = (char) RANDOM.nextInt('a', 'z' + 1);
            }
            return letters;
        }
    }

    /** The BIO_METHOD: a sink and then a source, over a scratch file so that any size fits. */
    private static final class Spool implements BioHandler {
        private final FileChannel channel;
        private long readPosition;

        Spool(FileChannel channel) {
            this.channel = channel;
        }

        @Override
        public int write(MemorySegment data) throws IOException {
            return channel.write(data.asByteBuffer());
        }

        @Override
        public int read(MemorySegment destination) throws IOException {
            int count = channel.read(destination.asByteBuffer(), readPosition);
            readPosition += Math.max(count, 0);
            return count;
        }
    }

    @Override
    public Integer call() throws IOException, GeneralSecurityException {
        Path source = file != null ? file : systemBundle();
        if (Files.isDirectory(source)) {
            throw new IOException(source + ": is a directory");
        }
        String version = OpenSsl.version();
        try (InputStream input = Files.newInputStream(source);
                FileChannel scratch = FileChannel.open(
                        Files.createTempFile("tour", ".b64"),
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE)) {
            Prompter prompter = new Prompter();
            byte[] key = deriveKey(askPassphrase(prompter));
            byte[] iv = random(16);
            show("OpenSSL", version);
            show("File", source);
            show("Passphrase", (prompter.asks() ? "asked" : "generated") + " by a UI method written in Java");

            Spool spool = new Spool(scratch);
            byte[] sent = send(input, key, iv, spool);
            show("Bytes stored", scratch.size());
            byte[] received = receive(key, iv, spool);
            Arrays.fill(key, (byte) 0);

            show("SHA-256 in", HexFormat.of().formatHex(sent));
            show("SHA-256 out", HexFormat.of().formatHex(received));
            if (!Arrays.equals(sent, received)) {
                throw new IOException("The data came back changed");
            }
        }
        return 0;
    }

    private static char[] askPassphrase(Prompter prompter) throws IOException {
        try (UiMethod method = UiMethod.of("tour", prompter);
                Ui ui = Ui.create(method)) {
            Ui.Input passphrase = ui.addPassword("Pass phrase: ", 0, 1023);
            if (ui.process() != Ui.Outcome.COMPLETED) {
                throw new IOException("No passphrase was given");
            }
            return passphrase.result();
        }
    }

    private static byte[] send(InputStream input, byte[] key, byte[] iv, Spool spool) throws IOException {
        DigestBio digest = DigestBio.of("SHA256");
        try (Bio chain = Bio.chain(digest, CipherBio.encrypt(CIPHER, key, iv), Base64Bio.create(), JavaBio.of(spool))) {
            show("Chain", chain);
            show("Bytes in", input.transferTo(chain.outputStream()));
            return digest.digest();
        }
    }

    private static byte[] receive(byte[] key, byte[] iv, Spool spool) throws IOException {
        DigestBio digest = DigestBio.of("SHA256");
        try (Bio chain = Bio.chain(digest, CipherBio.decrypt(CIPHER, key, iv), Base64Bio.create(), JavaBio.of(spool))) {
            show("Bytes out", chain.inputStream().transferTo(OutputStream.nullOutputStream()));
            return digest.digest();
        }
    }

    private static byte[] deriveKey(char[] passphrase) throws GeneralSecurityException {
        PBEKeySpec settings = new PBEKeySpec(passphrase, random(16), 10_000, 256);
        Arrays.fill(passphrase, '\0');
        try {
            return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                    .generateSecret(settings)
                    .getEncoded();
        } finally {
            settings.clearPassword();
        }
    }

    private static Path systemBundle() throws IOException {
        return Stream.of("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem")
                .map(Path::of)
                .filter(Files::isRegularFile)
                .findFirst()
                .orElseThrow(() -> new IOException("This system has no CA bundle in a usual place: name a file"));
    }

    private static byte[] random(int length) {
        byte[] bytes = new byte[length];
        RANDOM.nextBytes(bytes);
        return bytes;
    }

    private static void show(String label, Object value) {
        System.out.printf("%-13s %s%n", label + ":", value);
    }
}
