package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Block;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.Labels;
import org.libcrypto4j.internal.pem.PemHeaders;

/**
 * One PEM block of any label: its headers, and its content as bytes, neither parsed nor decrypted.
 *
 * {@snippet :
 * for (PemBlock block : Bundle.reader().readBlocks(path)) {
 *     System.out.println(block.label() + ": " + block.content().length + " bytes");
 * }
 * }
 *
 * <p>A block is immutable until it is {@linkplain #wipe() wiped}.
 */
public final class PemBlock {
    private static final Base64.Encoder BASE64 = Base64.getMimeEncoder(64, new byte[] {'\n'});

    /**
     * A line such as {@code Proc-Type: 4,ENCRYPTED}.
     *
     * @param name printable ASCII, without a space or a colon
     * @param value text of one line
     */
    public record Header(String name, String value) {
        /**
         * Creates a header.
         *
         * @param name printable ASCII, without a space or a colon
         * @param value text of one line
         * @throws IllegalArgumentException if either would break out of the line
         */
        public Header {
            if (name.isEmpty() || !name.chars().allMatch(PemHeaders::isNameCharacter)) {
                throw new IllegalArgumentException("A PEM header's name is printable ASCII without a space or a colon");
            }
            if (value.chars().anyMatch(c -> c == '\n' || c == '\r' || c == 0)) {
                throw new IllegalArgumentException("A PEM header's value cannot hold a line end or a NUL");
            }
        }
    }

    private final String label;
    private final List<Header> headers;
    private final byte[] content;
    private final int line;
    private volatile boolean wiped;

    /** Keeps {@code content} itself. */
    PemBlock(String label, List<Header> headers, byte[] content, int line) {
        this.label = label;
        this.headers = List.copyOf(headers);
        this.content = content;
        this.line = line;
    }

    /** Keeps the content itself. */
    PemBlock(Block block) {
        this(
                block.label(),
                block.headers().stream()
                        .map(header -> new Header(header.getKey(), header.getValue()))
                        .toList(),
                block.content(),
                block.line());
    }

    /**
     * Creates a block without headers.
     *
     * @param label the words after {@code BEGIN}
     * @param content the bytes, which are copied
     * @return the block
     * @throws IllegalArgumentException if RFC 7468 does not allow the label, or it is over 100 characters
     */
    public static PemBlock of(String label, byte[] content) {
        return of(label, List.of(), content);
    }

    /**
     * Creates a block with headers.
     *
     * @param label the words after {@code BEGIN}
     * @param headers the headers, in order
     * @param content the bytes, which are copied
     * @return the block
     * @throws IllegalArgumentException if RFC 7468 does not allow the label, it is over 100 characters, or a header
     *     holds a BEGIN or END marker
     */
    public static PemBlock of(String label, List<Header> headers, byte[] content) {
        if (!Labels.isValid(label)) {
            throw new IllegalArgumentException("A PEM label is up to " + Labels.MAX_LENGTH
                    + " printable ASCII characters, with single spaces or hyphens inside");
        }
        for (Header header : headers) {
            String text = header.name + " " + header.value;
            if (text.contains("---BEGIN") || text.contains("---END")) {
                throw new IllegalArgumentException("A PEM header cannot hold a BEGIN or END marker");
            }
        }
        return new PemBlock(label, headers, content.clone(), 0);
    }

    /**
     * Creates a block with the label that fits the structure of its content.
     *
     * @param der a certificate, request, CRL, key in any form, DH or DSA parameters, PKCS#7 or PKCS#12; white space or
     *     NULs after it are left out
     * @return the block
     * @throws PkiFormatException if it is none of these
     */
    public static PemBlock fromDer(byte[] der) throws PkiFormatException {
        Optional<Form> form = Form.ofFirst(der);
        if (form.isEmpty() || Bytes.skipFiller(der, Der.at(der, 0).end()) != der.length) {
            throw new PkiFormatException(Input.UNNAMED, ForeignFormats.describeAsDer(der));
        }
        return new PemBlock(form.get().label, List.of(), Der.at(der, 0).encoded(), 0);
    }

    /** {@return the words after {@code BEGIN}} */
    public String label() {
        return label;
    }

    /** {@return the headers, in order} */
    public List<Header> headers() {
        return headers;
    }

    /** {@return a copy of the decoded bytes} */
    public byte[] content() {
        return sharedContent().clone();
    }

    /** {@return the block as {@code PEM_write_bio} lays it out, in a new array} */
    public byte[] toPem() {
        StringBuilder opening = new StringBuilder("-----BEGIN " + label + "-----\n");
        headers.forEach(header ->
                opening.append(header.name).append(": ").append(header.value).append('\n'));
        byte[] head = opening.append(headers.isEmpty() ? "" : "\n").toString().getBytes(UTF_8);
        byte[] tail = ((content.length == 0 ? "" : "\n") + "-----END " + label + "-----\n").getBytes(UTF_8);
        byte[] body = BASE64.encode(sharedContent());
        try {
            return ByteBuffer.allocate(head.length + body.length + tail.length)
                    .put(head)
                    .put(body)
                    .put(tail)
                    .array();
        } finally {
            Arrays.fill(body, (byte) 0);
        }
    }

    /**
     * Writes {@link #toPem()} to a BIO, which is neither flushed nor closed.
     *
     * @param sink any BIO or chain
     * @throws IOException if writing fails
     */
    public void writeTo(Bio sink) throws IOException {
        writeAndWipe(toPem(), sink);
    }

    /** Overwrites the content, as one should for a private key. Using it afterwards throws {@link IllegalStateException}. */
    public void wipe() {
        wiped = true;
        Arrays.fill(content, (byte) 0);
    }

    /** {@return whether {@code other} is a block with the same label, headers and content} */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PemBlock that
                && label.equals(that.label)
                && headers.equals(that.headers)
                && MessageDigest.isEqual(content, that.content);
    }

    @Override
    public int hashCode() {
        return Objects.hash(label, headers, content.length);
    }

    /** {@return the label and the size, and nothing of the content} */
    @Override
    public String toString() {
        return "PemBlock[" + label + ", " + content.length + " bytes]";
    }

    byte[] sharedContent() {
        if (wiped) {
            throw new IllegalStateException("This PemBlock is wiped");
        }
        return content;
    }

    /** The line of the input on which this block began. */
    int line() {
        return line;
    }

    Optional<String> header(String name) {
        for (Header header : headers) {
            if (header.name.equalsIgnoreCase(name)) {
                return Optional.of(header.value);
            }
        }
        return Optional.empty();
    }

    static void writeAndWipe(byte[] secret, Bio sink) throws IOException {
        try {
            sink.outputStream().write(secret);
        } finally {
            Arrays.fill(secret, (byte) 0);
        }
    }
}
