package org.libcrypto4j.pki;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.asn1.Der;
import org.libcrypto4j.internal.pem.Labels;

/** The DER structures that key and certificate files hold, each with its PEM label. */
enum Form {
    CERTIFICATE("CERTIFICATE"),
    REQUEST("CERTIFICATE REQUEST"),
    CRL("X509 CRL"),
    PRIVATE_KEY("PRIVATE KEY"),
    ENCRYPTED_PRIVATE_KEY("ENCRYPTED PRIVATE KEY"),
    RSA_PRIVATE_KEY("RSA PRIVATE KEY"),
    EC_PRIVATE_KEY("EC PRIVATE KEY"),
    DSA_PRIVATE_KEY("DSA PRIVATE KEY"),
    PUBLIC_KEY("PUBLIC KEY"),
    RSA_PUBLIC_KEY("RSA PUBLIC KEY"),
    DSA_PUBLIC_KEY("DSA PUBLIC KEY"),
    DH_PARAMETERS("DH PARAMETERS"),
    DHX_PARAMETERS("X9.42 DH PARAMETERS"),
    EC_PARAMETERS("EC PARAMETERS"),
    DSA_PARAMETERS("DSA PARAMETERS"),
    PKCS7("PKCS7"),
    PKCS12("PKCS12");

    /** Enough fields to tell any two forms apart. */
    private static final int FIELDS = 9;

    private static final byte LONGEST_LENGTH = (byte) 0x84;

    final String label;

    Form(String label) {
        this.label = label;
    }

    /** Judges by the types of the first fields. Whether the rest is sound is for OpenSSL to say. */
    static Optional<Form> of(Der element) {
        if (element.tag() != Der.SEQUENCE) {
            return Optional.empty();
        }
        String shape = shape(element);
        return Optional.ofNullable(
                switch (shape) {
                    case "SSB" -> ofSigned(shape(element.child(0)));
                    case "SO" -> ENCRYPTED_PRIVATE_KEY;
                    case "SB" -> PUBLIC_KEY;
                    case "D0" -> PKCS7;
                    case "IS", "ISS" -> shape(element.child(1)).startsWith("D") ? PKCS12 : null;
                    case "ISSOI", "ISSOII" -> EC_PARAMETERS;
                    case "IO", "IO0", "IO1", "IO01" -> EC_PRIVATE_KEY;
                    case "II", "III", "IIII" -> Numbers.formOf(element.fields());
                    case "IIIS", "IIIIS" -> DHX_PARAMETERS;
                    case "IIIIII" -> DSA_PRIVATE_KEY;
                    case "IIIIIIIII" -> RSA_PRIVATE_KEY;
                    default -> shape.startsWith("ISO") ? PRIVATE_KEY : null;
                });
    }

    /** As {@link #of}, but where only the values of some numbers could tell, the label does. */
    static Optional<Form> of(Der element, String label) {
        return switch (Labels.squeeze(label)) {
            case "RSAPUBLICKEY" -> shape(element).equals("II") ? Optional.of(RSA_PUBLIC_KEY) : of(element);
            case "DSAPUBLICKEY" -> shape(element).equals("IIII") ? Optional.of(DSA_PUBLIC_KEY) : of(element);
            default -> of(element);
        };
    }

    /** As {@link #of}, for bytes that may be anything. */
    static Optional<Form> ofWhole(byte[] bytes) {
        try {
            return of(Der.of(bytes));
        } catch (Der.MalformedException _) {
            return Optional.empty();
        }
    }

    /** As {@link #ofWhole}, whatever follows the first element. */
    static Optional<Form> ofFirst(byte[] bytes) {
        try {
            return of(Der.at(bytes, 0));
        } catch (Der.MalformedException _) {
            return Optional.empty();
        }
    }

    /** Text may start with the digit 0, which is also a SEQUENCE's tag, but not with a long length after it. */
    static boolean isDer(byte[] input) {
        return input.length >= 2
                && input[0] == Der.SEQUENCE
                && (input[1] <= LONGEST_LENGTH || ofFirst(input).isPresent() || DerSearch.isStructure(input, 0));
    }

    boolean isParameters() {
        return label.endsWith("PARAMETERS");
    }

    /** Whether OpenSSL reads this form under that label. */
    boolean hasLabel(String other) {
        return label.equals(other)
                || switch (other) {
                    case "X509 CERTIFICATE" -> this == CERTIFICATE;
                    case "NEW CERTIFICATE REQUEST" -> this == REQUEST;
                    case "CERTIFICATE", "PKCS #7 SIGNED DATA", "CMS" -> this == PKCS7;
                    default -> false;
                };
    }

    private static @Nullable Form ofSigned(String shape) {
        if (shape.startsWith("0ISSSSS") || shape.startsWith("ISSSSS")) {
            return CERTIFICATE;
        }
        if (shape.startsWith("ISST") || shape.startsWith("SST")) {
            return CRL;
        }
        return shape.equals("ISS0") || shape.equals("ISS") ? REQUEST : null;
    }

    /** One letter for the type of each of the first fields. */
    static String shape(Der element) {
        StringBuilder shape = new StringBuilder(FIELDS);
        for (Der field : element.head(FIELDS)) {
            shape.append(
                    switch (field.tag()) {
                        case Der.SEQUENCE -> 'S';
                        case Der.INTEGER -> 'I';
                        case Der.BIT_STRING -> 'B';
                        case Der.OCTET_STRING -> 'O';
                        case Der.OID -> 'D';
                        case Der.ENUMERATED -> 'E';
                        case Der.UTC_TIME, Der.GENERALIZED_TIME -> 'T';
                        case Der.CONTEXT_0 -> '0';
                        case Der.CONTEXT_1 -> '1';
                        default -> '?';
                    });
        }
        return shape.toString();
    }
}
