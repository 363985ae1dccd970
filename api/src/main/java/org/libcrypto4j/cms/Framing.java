package org.libcrypto4j.cms;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The text that PEM and S/MIME put around a message. OpenSSL's own writers ignore a source or sink that fails. */
final class Framing {
    private static final Base64.Encoder BASE64 = Base64.getMimeEncoder(64, new byte[] {'\n'});
    private static final SecureRandom RANDOM = new SecureRandom();

    /** RFC 8551's names, by the digest's object identifier. */
    private static final Map<String, String> MICALG = Map.of(
            "1.2.840.113549.2.5", "md5",
            "1.3.14.3.2.26", "sha-1",
            "2.16.840.1.101.3.4.2.4", "sha-224",
            "2.16.840.1.101.3.4.2.1", "sha-256",
            "2.16.840.1.101.3.4.2.2", "sha-384",
            "2.16.840.1.101.3.4.2.3", "sha-512");

    private final OutputStream sink;
    private final boolean isText;

    /** Before the content of a multipart message; empty for any other. */
    private final String preamble;

    private final String header;
    private final String trailer;

    @FunctionalInterface
    interface Body {
        void writeTo(OutputStream out) throws IOException;
    }

    private Framing(OutputStream sink, CmsFormat format, String preamble, String header, String trailer) {
        this.sink = sink;
        isText = format != CmsFormat.DER;
        this.preamble = preamble;
        this.header = header;
        this.trailer = trailer;
    }

    /** For a message that is all in its ASN.1; {@code smimeType} is such as {@code signed-data}. */
    static Framing of(OutputStream sink, CmsFormat format, String smimeType) {
        return switch (format) {
            case DER -> new Framing(sink, format, "", "", "");
            case PEM -> new Framing(sink, format, "", "-----BEGIN CMS-----\n", "\n-----END CMS-----\n");
            case SMIME -> new Framing(sink, format, "", """
                    MIME-Version: 1.0
                    Content-Disposition: attachment; filename="smime.p7m"
                    Content-Type: application/pkcs7-mime; smime-type=%s; name="smime.p7m"
                    Content-Transfer-Encoding: base64

                    """.formatted(smimeType), "\n\n");
        };
    }

    /** For {@code multipart/signed}, given the object identifiers of its digests. */
    static Framing multipart(OutputStream sink, List<String> digests) {
        byte[] random = new byte[16];
        RANDOM.nextBytes(random);
        String boundary = "----" + HexFormat.of().withUpperCase().formatHex(random);
        String micalg = digests.stream()
                .map(oid -> MICALG.getOrDefault(oid, "unknown"))
                .distinct()
                .collect(Collectors.joining(","));
        String preamble = """
                MIME-Version: 1.0
                Content-Type: multipart/signed; protocol="application/pkcs7-signature"; micalg="%s"; boundary="%s"

                This is an S/MIME signed message

                --%s
                """.formatted(micalg, boundary, boundary);
        String header = """

                --%s
                Content-Type: application/pkcs7-signature; name="smime.p7s"
                Content-Transfer-Encoding: base64
                Content-Disposition: attachment; filename="smime.p7s"

                """.formatted(boundary);
        return new Framing(sink, CmsFormat.SMIME, preamble, header, "\n\n--" + boundary + "--\n\n");
    }

    /** Starts a multipart message, and gives the stream for its first part. */
    OutputStream beginContent() throws IOException {
        sink.write(preamble.getBytes(US_ASCII));
        return sink;
    }

    /** Writes the ASN.1, and ends the message only if that succeeds. */
    void write(Body body) throws IOException {
        sink.write(header.getBytes(US_ASCII));
        if (isText) {
            OutputStream lines = BASE64.wrap(new BufferedOutputStream(sink, Pipeline.CHUNK) {
                @Override
                public void close() throws IOException {
                    flush();
                }
            });
            body.writeTo(lines);
            lines.close();
        } else {
            body.writeTo(sink);
        }
        sink.write(trailer.getBytes(US_ASCII));
        // A file on a full device fails only now.
        sink.flush();
    }
}
