package org.libcrypto4j.x509;

import java.util.Collection;
import java.util.Collections;
import org.libcrypto4j.internal.asn1.Der;

/** The bits of the key usage extension, in RFC 5280's order. */
public enum KeyUsage {
    /** {@code digitalSignature}. */
    DIGITAL_SIGNATURE,
    /** {@code nonRepudiation}. */
    NON_REPUDIATION,
    /** {@code keyEncipherment}. */
    KEY_ENCIPHERMENT,
    /** {@code dataEncipherment}. */
    DATA_ENCIPHERMENT,
    /** {@code keyAgreement}. */
    KEY_AGREEMENT,
    /** {@code keyCertSign}. */
    CERTIFICATE_SIGNING,
    /** {@code cRLSign}. */
    CRL_SIGNING,
    /** {@code encipherOnly}. */
    ENCIPHER_ONLY,
    /** {@code decipherOnly}. */
    DECIPHER_ONLY;

    /** A BIT STRING of at least one usage, without the zeros at its end, as DER has it. */
    @SuppressWarnings("EnumOrdinal") // The order is the standard's.
    static byte[] encode(Collection<KeyUsage> usages) {
        int last = Collections.max(usages).ordinal();
        byte[] content = new byte[2 + last / Byte.SIZE];
        content[0] = (byte) (7 - last % Byte.SIZE);
        usages.forEach(
                usage -> content[1 + usage.ordinal() / Byte.SIZE] |= (byte) (0x80 >> (usage.ordinal() % Byte.SIZE)));
        return Der.element(Der.BIT_STRING, content);
    }
}
