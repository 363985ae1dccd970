package org.libcrypto4j.pki;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Bytes;
import org.libcrypto4j.internal.pem.Labels;
import org.libcrypto4j.internal.pem.TextCleanup;

/** Names the files that people take for certificates and keys, and says what to do about them. */
final class ForeignFormats {
    static final String MIXED = "it joins DER and PEM; convert the DER part to PEM first";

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

    private static final List<Sign> MAGIC = List.of(
            new Sign("it is a JKS" + KEYTOOL, "\u00fe\u00ed\u00fe\u00ed"),
            new Sign("it is a JCEKS" + KEYTOOL, "\u00ce\u00ce\u00ce\u00ce"),
            new Sign("it is a ZIP archive; unpack it first", "PK\3\4"),
            new Sign("it is compressed with gzip; unpack it first", "\u001f\u008b"),
            new Sign("it is a PDF document", "%PDF-"),
            new Sign("it is the output of openssl enc; decrypt it first", "Salted__", "U2FsdGVkX1"),
            new Sign("it is a Git LFS pointer, not the file itself", "version https://git-lfs"),
            new Sign(OPENSSH_PRIVATE, "openssh-key-v1"));

    private static final List<Sign> TEXT = List.of(
            new Sign("it is a PuTTY key; export it with puttygen FILE -O private-openssh", "PuTTY-User-Key-File-"),
            new Sign("it is an SSH2 key; import it with ssh-keygen -i -f FILE", "---- BEGIN SSH2 "),
            new Sign(OPENSSH_PUBLIC, "ssh-rsa ", "ssh-ed25519", "ssh-dss ", "ecdsa-sha2-", "ssh-rsa-cert"),
            new Sign(
                    "it is an HTML page, perhaps an error or login page saved in the file's place",
                    "<!DOCTYPE html",
                    "<!doctype html",
                    "<!DOCTYPE HTML",
                    "<html",
                    "<HTML"),
            new Sign("it is a JSON Web Key", "\"kty\""),
            new Sign(
                    "it is an S/MIME message; extract it with openssl smime -pk7out -in FILE",
                    "pkcs7-signature",
                    "pkcs7-mime"),
            new Sign("it is an XML document without a PEM block", "<?xml"),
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

    /** OpenPGP's armour fails as PEM, because of its checksum line. */
    static Optional<String> describeArmour(byte[] input) {
        return Bytes.containsAny(input, "-----BEGIN PGP ") ? Optional.of(OPENPGP) : Optional.empty();
    }

    /** Whether a line opens as every DER form does: SEQUENCEs, then a version or an identifier. Text never does. */
    static boolean hasDerAmongText(byte[] input) {
        for (int i = 1; i < input.length; i++) {
            if (input[i] == Der.SEQUENCE && (input[i - 1] == '\n' || input[i - 1] == '-') && opensDer(input, i)) {
                return true;
            }
        }
        return false;
    }

    private static boolean opensDer(byte[] input, int start) {
        int position = start;
        for (int depth = 0; depth < 3 && position < input.length - 1 && input[position] == Der.SEQUENCE; depth++) {
            byte length = input[position + 1];
            position += 2 + (length < 0 ? length & 0x7f : 0);
        }
        return Bytes.startsWith(input, position, "\2")
                || Bytes.startsWith(input, position, "\6")
                || Bytes.startsWith(input, position, "\u00a0\3");
    }

    private static Optional<String> recognise(byte[] input) {
        byte[] sample = Arrays.copyOf(input, Math.min(input.length, SAMPLE));
        byte[] text = TextCleanup.clean(sample);
        try {
            if (input.length <= SAMPLE && Bytes.skipSpace(text, 0, text.length) == text.length) {
                return Optional.of("it is empty");
            }
            return Stream.concat(
                            MAGIC.stream()
                                    .filter(sign -> Arrays.stream(sign.patterns)
                                            .anyMatch(magic -> Bytes.startsWith(input, 0, magic))),
                            TEXT.stream().filter(sign -> Bytes.containsAny(text, sign.patterns)))
                    .map(Sign::description)
                    .findFirst();
        } finally {
            Arrays.fill(sample, (byte) 0);
            Arrays.fill(text, (byte) 0);
        }
    }
}
