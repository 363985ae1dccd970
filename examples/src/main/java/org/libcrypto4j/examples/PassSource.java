package org.libcrypto4j.examples;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The passphrase arguments of the {@code openssl} command: {@code pass:}, {@code env:}, {@code file:}, {@code stdin}. */
final class PassSource {
    static final String FORMS = "pass:TEXT, env:VARIABLE, file:PATH or stdin";

    /** How much of a line {@code openssl} reads. */
    private static final int LIMIT = 1023;

    private static final int KEY_FILE_LIMIT = 127;

    private PassSource() {}

    static char[] chars(String source) throws IOException {
        try {
            CharBuffer decoded = StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes(source)));
            char[] passphrase = new char[decoded.remaining()];
            decoded.get(passphrase);
            return passphrase;
        } catch (CharacterCodingException e) {
            throw new IOException("The passphrase is not UTF-8", e);
        }
    }

    static byte[] bytes(String source) throws IOException {
        if (source.startsWith("pass:")) {
            return decodedByTheJvm(source.substring("pass:".length()));
        }
        if (source.startsWith("env:")) {
            String name = source.substring("env:".length());
            String value = System.getenv(name);
            if (value == null) {
                throw new IOException("The environment has no variable " + name);
            }
            return decodedByTheJvm(value);
        }
        if (source.startsWith("file:")) {
            try (InputStream in = Files.newInputStream(Path.of(source.substring("file:".length())))) {
                return firstLine(in, LIMIT);
            }
        }
        if (source.equals("stdin")) {
            return firstLine(System.in, LIMIT);
        }
        // The argument may be the passphrase itself, so it stays out of the message.
        throw new IOException("A passphrase source is " + FORMS);
    }

    /** The older {@code -kfile} of {@code openssl enc}, which reads less, and drops a CR. */
    static byte[] keyFile(Path file) throws IOException {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] line = firstLine(in, KEY_FILE_LIMIT);
            int length = line.length;
            while (length > 0 && line[length - 1] == '\r') {
                length--;
            }
            if (length == 0) {
                throw new IOException(file + ": the passphrase is empty");
            }
            return Arrays.copyOf(line, length);
        }
    }

    // The JVM has replaced whatever the locale could not decode, and different passphrases would become one.
    private static byte[] decodedByTheJvm(String text) throws IOException {
        if (text.indexOf('\uFFFD') >= 0) {
            throw new IOException("The passphrase is not valid in this locale's encoding: give it with file: or stdin");
        }
        return text.getBytes(Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8")));
    }

    // As openssl does, this stops at LF, keeps a CR, and cuts at a NUL or the limit: else its files would not open.
    private static byte[] firstLine(InputStream in, int limit) throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        int next = in.read();
        if (next <= 0) {
            throw new IOException("The passphrase source is empty, or starts with a NUL");
        }
        for (; next > 0 && next != '\n' && line.size() < limit; next = in.read()) {
            line.write(next);
        }
        if (next >= 0 && next != '\n') {
            System.err.println("warning: as in openssl, only the first " + line.size() + " bytes are the passphrase");
        }
        return line.toByteArray();
    }
}
