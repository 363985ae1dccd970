package org.libcrypto4j.internal.x509;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.net.InetAddress;
import java.net.URI;
import org.libcrypto4j.internal.asn1.Der;

/** Alternative names, as {@code GeneralName} DER and as something to check a certificate for. */
public final class Names {
    private static final int EMAIL_TAG = 0x81;
    private static final int DNS_TAG = 0x82;
    private static final int URI_TAG = 0x86;
    private static final int IP_TAG = 0x87;

    private Names() {}

    public static byte[] email(String address) {
        return element(EMAIL_TAG, address);
    }

    public static byte[] dns(String name) {
        return element(DNS_TAG, name);
    }

    public static byte[] uri(URI uri) {
        if (!uri.isAbsolute()) {
            throw new IllegalArgumentException("A URI in a certificate needs a scheme: " + uri);
        }
        return element(URI_TAG, uri.toASCIIString());
    }

    public static byte[] address(InetAddress address) {
        return Der.element(IP_TAG, address.getAddress());
    }

    /** Also refuses the empty name, for which OpenSSL would skip its check. */
    public static String requireAscii(String name) {
        if (!name.matches("\\p{Graph}+")) {
            throw new IllegalArgumentException("An alternative name is printable ASCII without spaces, not \""
                    + name.replaceAll("\\p{Cntrl}", "?") + '"');
        }
        return name;
    }

    private static byte[] element(int tag, String name) {
        return Der.element(tag, requireAscii(name).getBytes(US_ASCII));
    }
}
