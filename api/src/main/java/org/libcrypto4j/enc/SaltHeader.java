package org.libcrypto4j.enc;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.libcrypto4j.bindings.evp_h.RAND_bytes_ex;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.libcrypto4j.LibraryContext;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;

/** The start of a file whose salt is random: {@code Salted__}, then the salt. */
final class SaltHeader {
    private static final String MAGIC = "Salted__";
    private static final String MAGIC_IN_BASE64 = "U2FsdGVk";

    static final int MAGIC_LENGTH = MAGIC.length();

    private SaltHeader() {}

    static byte[] randomSalt(LibraryContext context, int length) throws OpenSslException {
        return Call.get(call -> {
            MemorySegment salt = call.allocate(length);
            call.check(RAND_bytes_ex(context.segment(), salt, length, 0), "generate a salt");
            return salt.toArray(JAVA_BYTE);
        });
    }

    static void write(OutputStream out, byte[] salt) throws IOException {
        out.write(MAGIC.getBytes(ISO_8859_1));
        out.write(salt);
    }

    /** For a file that should be base64: its decoder would only point at the header's underscore. */
    static void refuseBinary(PushbackInputStream file) throws IOException {
        byte[] start = file.readNBytes(MAGIC_LENGTH);
        if (new String(start, ISO_8859_1).equals(MAGIC)) {
            throw new IOException("Cannot decrypt: the input is binary, so leave out the base64 setting (-a)");
        }
        file.unread(start);
    }

    /** For a salt that was given: the rest of the input, after the header that OpenSSL wrote even so before 3.0. */
    static InputStream skipIfPresent(InputStream in, byte[] salt) throws IOException {
        byte[] start = in.readNBytes(MAGIC_LENGTH + salt.length);
        PushbackInputStream rest = new PushbackInputStream(in, MAGIC_LENGTH + salt.length);
        if (!new String(start, ISO_8859_1).startsWith(MAGIC)) {
            rest.unread(start);
        } else if (salt.length == 0 || !Arrays.equals(start, MAGIC_LENGTH, start.length, salt, 0, salt.length)) {
            throw new IOException("Cannot decrypt: the input has a header with a salt of its own, so leave out the salt"
                    + " setting (-S or -nosalt)");
        }
        return rest;
    }

    static byte[] read(InputStream in, int saltLength) throws IOException {
        byte[] header = in.readNBytes(MAGIC_LENGTH + saltLength);
        String text = new String(header, ISO_8859_1);
        if (!text.startsWith(MAGIC) && text.contains(MAGIC_IN_BASE64)) {
            throw new IOException("Cannot decrypt: the input is base64, which needs the base64 setting (-a)");
        }
        if (!text.startsWith(MAGIC) && !MAGIC.startsWith(text)) {
            throw new IOException("Cannot decrypt: bad magic number: the input does not start with " + MAGIC
                    + ". It was written with no salt (-nosalt), a given salt (-S) or a raw key (-K), or not by"
                    + " openssl enc");
        }
        if (header.length < MAGIC_LENGTH + saltLength) {
            throw new EOFException(
                    header.length == 0
                            ? "Cannot decrypt: the input is empty"
                            : "Cannot decrypt: the input is cut short in its header, after " + header.length
                                    + " bytes");
        }
        return Arrays.copyOfRange(header, MAGIC_LENGTH, header.length);
    }
}
