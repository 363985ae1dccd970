package org.libcrypto4j.examples;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BufferBio;
import org.libcrypto4j.bio.JavaBio;
import org.libcrypto4j.enc.BadDecryptException;
import org.libcrypto4j.enc.EncFormat;
import org.libcrypto4j.ui.Ui;
import org.libcrypto4j.ui.UiMethod;
import picocli.CommandLine.Command;

/** {@code openssl enc}, on {@link EncFormat}. */
@Command(
        name = "enc",
        description = "Encrypts or decrypts as openssl enc does, with its flags and defaults.",
        customSynopsis = "examples/run enc [-CIPHER] [OPTION...]",
        footer = "%nExample: examples/run enc -aes-256-cbc -pbkdf2 -in notes.txt -out notes.enc",
        separator = " ")
final class Enc extends EncOptions implements Callable<Integer> {
    private static final int BUFFER_SIZE = 64 * 1024;
    private static final int MAX_PASSPHRASE_BYTES = 512;

    @FunctionalInterface
    private interface Filter<T> {
        T around(T stream) throws IOException;
    }

    @Override
    public Integer call() throws IOException {
        EncFormat format = format();
        try (InputStream in = inFile == null ? System.in : open(inFile)) {
            if (format == null) {
                run(in, this::decoding, this::encoding);
            } else if (key != null) {
                byte[] rawKey = key(format);
                byte[] rawIv = iv(format);
                if (printing != Printing.NOTHING) {
                    print(new byte[0], rawKey, rawIv);
                }
                run(
                        in,
                        source -> format.decryptWithKey(source, rawKey, rawIv),
                        sink -> format.encryptWithKey(sink, rawKey, rawIv));
            } else {
                runWithPassphrase(in, printing == Printing.NOTHING ? format : format.keyListener(Enc::print));
            }
        }
        return 0;
    }

    private void runWithPassphrase(InputStream in, EncFormat format) throws IOException {
        Optional<byte[]> given = passphrase();
        byte[] passphrase = given.isPresent() ? given.get() : ask();
        Optional<String> marks = EditorMarks.in(passphrase);
        try {
            run(in, source -> format.decrypt(source, passphrase), sink -> format.encrypt(sink, passphrase));
        } catch (BadDecryptException e) {
            throw EditorMarks.explain(e, marks);
        } finally {
            Arrays.fill(passphrase, (byte) 0);
        }
        if (!decrypt) {
            marks.ifPresent(note -> System.err.println("warning: " + note));
        }
        if (!decrypt && !usesPbkdf2()) {
            System.err.println("warning: the legacy key derivation is weak; -pbkdf2 or -iter would be better");
        }
    }

    private void run(InputStream in, Filter<InputStream> reader, Filter<OutputStream> writer) throws IOException {
        if (printing == Printing.ONLY_KEY) {
            // Opening a stream derives the key.
            (decrypt ? reader.around(in) : writer.around(OutputStream.nullOutputStream())).close();
            return;
        }
        OutputFile.Content content = out -> {
            try (Progress progress = Progress.of(in, inFile, outFile == null);
                    InputStream source = decrypt ? reader.around(progress) : progress;
                    OutputStream sink = decrypt ? out : writer.around(out)) {
                byte[] buffer = new byte[BUFFER_SIZE];
                for (int count; (count = source.read(buffer)) >= 0; ) {
                    sink.write(buffer, 0, count);
                }
            }
        };
        if (outFile == null) {
            // System.out would hide a full disk or a closed pipe.
            content.writeTo(new FileOutputStream(FileDescriptor.out));
        } else {
            OutputFile.write(outFile, content);
        }
    }

    private static void print(byte[] salt, byte[] key, byte[] iv) {
        print("salt=", salt);
        print("key=", key);
        print("iv =", iv);
    }

    private static void print(String name, byte[] value) {
        if (value.length > 0) {
            System.out.println(name + HexFormat.of().withUpperCase().formatHex(value));
        }
    }

    /** By the null cipher, since the bare filter would pass over a space that was a plus sign. */
    private InputStream decoding(InputStream source) throws IOException {
        return base64 ? EncFormat.of("NULL").base64().decryptWithKey(source, new byte[0], new byte[0]) : source;
    }

    private OutputStream encoding(OutputStream sink) {
        if (!base64) {
            return sink;
        }
        Bio encoder = singleLine ? Base64Bio.singleLine() : Base64Bio.create();
        return Bio.chain(encoder, BufferBio.create(BUFFER_SIZE, BUFFER_SIZE), JavaBio.of(sink))
                .outputStream();
    }

    private byte[] ask() throws IOException {
        String prompt = "enter " + cipherName() + (decrypt ? " decryption" : " encryption") + " password:";
        try (Ui ui = Ui.create(terminal())) {
            Ui.Input passphrase = ui.addPassword(prompt, 1, MAX_PASSPHRASE_BYTES);
            if (!decrypt) {
                ui.addVerify(prompt, passphrase);
            }
            if (ui.process() == Ui.Outcome.CANCELLED) {
                throw new IOException("No passphrase was given");
            }
            return passphrase.resultBytes();
        }
    }

    @SuppressWarnings("SystemConsoleNull") // Java 25 answers null when input or output is redirected.
    private static UiMethod terminal() throws IOException {
        if (System.console() != null) {
            return UiMethod.console();
        }
        // With no terminal at all, OpenSSL would take the passphrase from the data on standard input.
        try (InputStream _ = Files.newInputStream(Path.of("/dev/tty"))) {
            return UiMethod.openSslConsole();
        } catch (IOException e) {
            throw new IOException("There is no terminal to ask for a passphrase: give -pass " + PassSource.FORMS, e);
        }
    }

    private static InputStream open(Path file) throws IOException {
        if (Files.isDirectory(file)) {
            throw new IOException(file + ": is a directory");
        }
        return Files.newInputStream(file);
    }
}
