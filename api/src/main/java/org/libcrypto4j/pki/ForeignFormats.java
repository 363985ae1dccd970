package org.libcrypto4j.pki;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.Labels;
import org.libcrypto4j.internal.pem.TextCleanup;

/** Names the files that people take for certificates and keys, and says what to do about them. */
final class ForeignFormats {
    private static final int SAMPLE = 4096;

    private static final String OPENSSH_PRIVATE =
            "it is an OpenSSH private key; convert a copy with ssh-keygen -p -m PKCS8 -f FILE";
    private static final String OPENSSH_PUBLIC =
            "it is an OpenSSH public key; convert it with ssh-keygen -e -m PKCS8 -f FILE";
    private static final String OPENPGP = "it is OpenPGP data, which is for gpg";
    private static final String KEYTOOL =
            " keystore; load it as a java.security.KeyStore, or convert it with keytool -importkeystore";

    @SuppressWarnings("ArrayRecordComponent") // Private constants, never compared.
    private record Sign(String description, String... patterns) {}

    private static final String XML = "<?xml";
    private static final String RTF = "it is an RTF document; save it as plain text";

    /** The first bytes of binary files. No text has them anywhere. */
    private static final List<Sign> BINARY = List.of(
            new Sign("it is a JKS" + KEYTOOL, "\u00fe\u00ed\u00fe\u00ed"),
            new Sign("it is a JCEKS" + KEYTOOL, "\u00ce\u00ce\u00ce\u00ce"),
            new Sign("it is a ZIP archive; unpack it first", "PK\3\4"),
            new Sign("it is compressed with gzip; unpack it first", "\u001f\u008b\b"),
            new Sign(
                    "it is compressed with bzip2; unpack it first",
                    IntStream.rangeClosed(1, 9)
                            .mapToObj(level -> "BZh" + level + "1AY&SY")
                            .toArray(String[]::new)),
            new Sign("it is compressed with xz; unpack it first", "\u00fd7zXZ"),
            new Sign("it is compressed with zstd; unpack it first", "(\u00b5/\u00fd"),
            new Sign(OPENSSH_PRIVATE, "openssh-key-v1\0"),
            new Sign(
                    "it is a key in one of Microsoft's binary forms",
                    MicrosoftKeys.PVK_MAGIC,
                    "\0\0RSA1",
                    "\0\0RSA2",
                    "\0\0DSS1",
                    "\0\0DSS2"));

    /** The usual curves' identifiers, which certificates and keys hold too. */
    private static final List<Sign> CURVE = List.of(new Sign(
            "it holds only EC PARAMETERS: the name of a curve, with no key",
            "\6\b*\u0086H\u00ce=\3",
            "\6\5+\u0081\4\0",
            "\6\t+$\3\3\2\b"));

    /** First bytes that prose may also mention, but not at the start of a line. */
    private static final List<Sign> OPENINGS = List.of(
            new Sign("it is a PDF document", "%PDF-"),
            new Sign(RTF, "{\\rtf"),
            new Sign("it is the output of openssl enc; decrypt it first", "Salted__", "U2FsdGVkX1"),
            new Sign("it is a Git LFS pointer, not the file itself", "version https://git-lfs"));

    /** Keys and certificates in the text formats of other worlds. */
    private static final List<Sign> TEXT = List.of(
            new Sign("it is a PuTTY key; export it with puttygen FILE -O private-openssh", "PuTTY-User-Key-File-"),
            new Sign("it is an SSH2 key; import it with ssh-keygen -i -f FILE", "---- BEGIN SSH2 ", "---- END SSH2 "),
            new Sign(
                    OPENSSH_PUBLIC,
                    "ssh-rsa AAAA",
                    "ssh-ed25519 AAAA",
                    "ssh-dss AAAA",
                    "@openssh.com AAAA",
                    "nistp256 AAAA",
                    "nistp384 AAAA",
                    "nistp521 AAAA"),
            new Sign(
                    "it is an encrypted key whose BEGIN line is misspelt or lost",
                    "Proc-Type: 4,ENCRYPTED\nDEK-Info: "),
            new Sign("it is a JSON Web Key", "\"kty\""),
            new Sign(
                    "it is an S/MIME message; extract it with openssl smime -pk7out -in FILE",
                    "/pkcs7-signature",
                    "/x-pkcs7-signature",
                    "application/pkcs7-mime",
                    "/x-pkcs7-mime"));

    private static final List<Sign> MARKUP = List.of(
            new Sign(
                    "it is an HTML page, perhaps an error or login page saved in the file's place",
                    "<!DOCTYPE html",
                    "<!doctype html",
                    "<!DOCTYPE HTML",
                    "<html",
                    "<HTML"),
            new Sign("it is an XML document without a PEM block", XML));

    /** Guesses that are safe only where nothing else was found. */
    private static final List<Sign> HINTS = List.of(
            new Sign(OPENSSH_PUBLIC, "ssh-rsa ", "ssh-ed25519", "ssh-dss ", "ecdsa-sha2-"),
            new Sign("its BEGIN line is commented out, inside a sentence, or not at the start of a line", "-----BEGIN"),
            new Sign(
                    "it has base64 values among other text, as a Kubernetes secret does; give one value alone",
                    "LS0tLS1CRUdJTi",
                    ": MII",
                    "=MII",
                    "\"MII",
                    "'MII"),
            new Sign("its BEGIN line is misspelt; it must start with -----BEGIN", "-begin ", "-Begin ", "-BEGIN "));

    private ForeignFormats() {}

    /** For input in which nothing was found. */
    static String describe(byte[] input) {
        return recognise(input).orElse("it holds no PEM block, and is not DER, PKCS#7 or PKCS#12");
    }

    /** For input that should have been one DER object. */
    static String describeAsDer(byte[] input) {
        if (Bytes.containsAny(input, "-----BEGIN")) {
            return "it is PEM, not DER";
        }
        return recognise(input).orElse("it is not one whole certificate, request, CRL, key or container in DER");
    }

    /** For a label that announces a key of another world. */
    static Optional<String> describeLabel(String label) {
        if (Labels.squeeze(label).equals("OPENSSHPRIVATEKEY")) {
            return Optional.of(OPENSSH_PRIVATE);
        }
        return label.startsWith("PGP") ? Optional.of(OPENPGP) : Optional.empty();
    }

    /** For text whose blocks look damaged: OpenPGP adds a checksum line, and RTF adds its commands. */
    static Optional<String> describeWrapping(byte[] input) {
        if (Bytes.containsAny(input, "-----BEGIN PGP ")) {
            return Optional.of(OPENPGP);
        }
        return Bytes.containsAny(input, "{\\rtf") ? Optional.of(RTF) : Optional.empty();
    }

    /** For sound DER that has none of the known {@link Form}s. */
    static String describe(Der element) {
        String shape = Form.shape(element);
        String first = shape.startsWith("S") ? Form.shape(element.child(0)) : "";
        String kind;
        if (shape.equals("E") || shape.equals("E0")) {
            kind = "an OCSP response";
        } else if (shape.matches("S0?") && first.matches("0?1?S\\??")) {
            kind = "an OCSP request";
        } else if (shape.equals("SSB") && first.matches("IS[S0]SIS.*")) {
            kind = "an attribute certificate";
        } else if (shape.equals("SS") && Form.shape(element.child(1)).equals("D0")) {
            kind = "a time-stamp response";
        } else if (shape.startsWith("IS") && Form.shape(element.child(1)).equals("SO")) {
            kind = "a time-stamp request";
        } else if (shape.startsWith("IIOOO")) {
            kind = "a TLS session";
        } else if (shape.startsWith("S") && first.startsWith("I??")) {
            kind = "a CMP message";
        } else {
            return "The DER data is of another kind: no certificate, request, CRL, key, PKCS#7 or PKCS#12";
        }
        return "It is " + kind + ", which is not read here";
    }

    /** Names a binary file that lies anywhere in the input. */
    static Optional<String> findBinary(byte[] input) {
        return find(BINARY, pattern -> Bytes.containsAny(input, pattern));
    }

    static boolean hasCurve(byte[] input) {
        return find(CURVE, pattern -> Bytes.containsAny(input, pattern)).isPresent();
    }

    /** Names a file of another kind that lies among prose. */
    static Optional<String> findText(byte[] prose) {
        return find(
                        OPENINGS,
                        pattern -> Bytes.startsWith(prose, 0, pattern)
                                || Bytes.containsAny(prose, "\n" + pattern, "}" + pattern, ">" + pattern))
                .or(() -> find(TEXT, pattern -> Bytes.containsAny(prose, pattern)));
    }

    /** Names a page that both begins and ends in this text. One that encloses a block is only its wrapping. */
    static Optional<String> findWholePage(byte[] prose, boolean markupEndsLater) {
        return find(MARKUP, opening -> {
            int start = Bytes.indexOf(prose, 0, prose.length, opening);
            List<String> endings = opening.equals(XML) ? List.of("</", "/>") : List.of("</html>", "</HTML>");
            return start >= 0
                    && !(opening.equals(XML) && markupEndsLater)
                    && endings.stream().anyMatch(ending -> Bytes.indexOf(prose, start, prose.length, ending) >= 0);
        });
    }

    /** Names a page that begins a line of this text, whether or not it ends. */
    static Optional<String> findOpenPage(byte[] prose) {
        return find(MARKUP, opening -> Bytes.startsWith(prose, 0, opening) || Bytes.containsAny(prose, "\n" + opening));
    }

    private static Optional<String> find(List<Sign> signs, Predicate<String> isThere) {
        return signs.stream()
                .filter(sign -> Arrays.stream(sign.patterns).anyMatch(isThere))
                .map(Sign::description)
                .findFirst();
    }

    private static Optional<String> recognise(byte[] input) {
        byte[] sample = Arrays.copyOf(input, Math.min(input.length, SAMPLE));
        byte[] text = TextCleanup.clean(sample);
        try {
            if (input.length <= SAMPLE && Bytes.skipSpace(text, 0, text.length) == text.length) {
                return Optional.of("it is empty");
            }
            Predicate<String> opensWith = pattern -> Bytes.startsWith(input, 0, pattern);
            Predicate<String> has = pattern -> Bytes.containsAny(text, pattern);
            return find(BINARY, opensWith)
                    .or(() -> find(CURVE, opensWith))
                    .or(() -> find(OPENINGS, opensWith))
                    .or(() -> find(TEXT, has))
                    .or(() -> find(MARKUP, has))
                    .or(() -> find(HINTS, has));
        } finally {
            Arrays.fill(sample, (byte) 0);
            Arrays.fill(text, (byte) 0);
        }
    }
}
