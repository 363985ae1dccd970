package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.Base64;
import java.util.regex.Pattern;

/** One PEM block of any label: its headers, and its content as bytes. It is immutable. */
public final class PemBlock {
    static final int MAX_LABEL = 100;

    private static final Pattern LABEL = Pattern.compile("[!-,.-~]+([- ][!-,.-~]+)*");
    private static final Base64.Encoder BASE64 = Base64.getMimeEncoder(64, new byte[] {'\n'});

    private final String label;
    private final byte[] content;

    private PemBlock(String label, byte[] content) {
        this.label = label;
        this.content = content;
    }

    /**
     * Creates a block without headers.
     *
     * @param label the words after {@code BEGIN}
     * @param content the bytes, which are copied
     * @return the block
     */
    public static PemBlock of(String label, byte[] content) {
        if (label.length() > MAX_LABEL || !LABEL.matcher(label).matches()) {
            throw new IllegalArgumentException("Not a PEM label");
        }
        return new PemBlock(label, content.clone());
    }

    /** {@return the block as ASCII text} */
    public byte[] toPem() {
        return ("-----BEGIN " + label + "-----\n" + BASE64.encodeToString(content) + "\n-----END " + label + "-----\n")
                .getBytes(US_ASCII);
    }
}
