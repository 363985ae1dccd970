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

/** The passphrase arguments of the {@code openssl} command: {@code pass:}, {@code env:}, {@code file:}, {@code stdin}. */
final class PassSource {
    static final String FORMS = "pass:TEXT, env:VARIABLE, file:PATH or stdin";

    /** The longest line that {@code openssl} reads; it would cut a longer one. */
    private static final int LIMIT = 1023;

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
                return firstLine(in);
            }
        }
        if (source.equals("stdin")) {
            return firstLine(System.in);
        }
        // The argument may be the passphrase itself, so it stays out of the message.
        throw new IOException("A passphrase source is " + FORMS);
    }

    // The JVM has replaced whatever the locale could not decode, and different passphrases would become one.
    private static byte[] decodedByTheJvm(String text) throws IOException {
        if (text.indexOf('\uFFFD') >= 0) {
            throw new IOException("The passphrase is not valid in this locale's encoding: give it with file: or stdin");
        }
        return text.getBytes(Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8")));
    }

    // As openssl does, this stops at LF and keeps a CR.
    private static byte[] firstLine(InputStream in) throws IOException {
        ByteArrayOutputStream line = new ByteArrayOutputStream();
        int next = in.read();
        if (next < 0) {
            throw new IOException("The passphrase source is empty");
        }
        for (; next >= 0 && next != '\n'; next = in.read()) {
            if (next == 0 || line.size() == LIMIT) {
                throw new IOException("The passphrase has a NUL or is over " + LIMIT + " bytes; openssl would cut it");
            }
            line.write(next);
        }
        return line.toByteArray();
    }
}
