package org.libcrypto4j.pki;

import java.util.HexFormat;
import org.libcrypto4j.internal.asn1.Der;

/**
 * {@code openssl rsa} writes an RSA-PSS key as plain PKCS#1, and only the PEM label records its type. This puts the
 * type back into the DER.
 */
final class RsaPss {
    static final String LABEL_PREFIX = "RSA-PSS";

    private static final String ALGORITHM = "300b06092a864886f70d01010a";
    private static final String VERSION = "020100";

    private RsaPss() {}

    /** Gives PKCS#8 or SubjectPublicKeyInfo in a new array. */
    static byte[] withType(byte[] pkcs1) {
        HexFormat hex = HexFormat.of();
        Form form = Form.ofWhole(pkcs1).orElse(null);
        if (form == Form.RSA_PRIVATE_KEY) {
            return Der.wrap(Der.SEQUENCE, hex.parseHex(VERSION + ALGORITHM), Der.wrap(Der.OCTET_STRING, pkcs1.clone()));
        }
        if (form == Form.RSA_PUBLIC_KEY) {
            return Der.wrap(
                    Der.SEQUENCE, hex.parseHex(ALGORITHM), Der.wrap(Der.BIT_STRING, new byte[1], pkcs1.clone()));
        }
        return pkcs1.clone();
    }
}
