package org.libcrypto4j.bio;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.libcrypto4j.bindings.bio_h.BIO_dump_indent;

import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * OpenSSL's hex dump: offsets, up to 16 bytes a line, and the same bytes as text.
 *
 * <pre>
 * 0000 - 68 65 6c 6c 6f 0a                                 hello.
 * </pre>
 */
public final class HexDump {
    private static final int MAX_INDENT = 64;

    private HexDump() {}

    /**
     * {@code BIO_dump}.
     *
     * @param bytes what to show
     * @return the lines, each with its line feed
     */
    public static String of(byte[] bytes) {
        return of(bytes, 0);
    }

    /**
     * {@code BIO_dump_indent}. From an indent of 7, lines hold fewer bytes.
     *
     * @param bytes what to show
     * @param indent the spaces before each line, from 0 to 64
     * @return the lines, each with its line feed
     */
    public static String of(byte[] bytes, int indent) {
        if (indent < 0 || indent > MAX_INDENT) {
            throw new IllegalArgumentException("An indent must be from 0 to " + MAX_INDENT + ", not " + indent);
        }
        try (MemoryBio text = MemoryBio.create()) {
            text.link.run((call, bio) -> bytes.length == 0
                    ? 0
                    : call.check(BIO_dump_indent(bio, call.secret(bytes), bytes.length, indent), "make a hex dump"));
            return new String(text.toByteArray(), US_ASCII);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
