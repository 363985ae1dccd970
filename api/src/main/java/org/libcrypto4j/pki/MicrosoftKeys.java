package org.libcrypto4j.pki;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Optional;
import org.libcrypto4j.internal.pem.Bytes;

/** The headers of PVK and MSBLOB keys. OpenSSL's decoders read one key and pass over whatever follows it. */
final class MicrosoftKeys {
    static final String PVK_MAGIC = "\u001e\u00f1\u00b5\u00b0";

    private static final List<String> BLOB_MAGICS = List.of("RSA1", "RSA2", "DSS1", "DSS2");
    private static final int BLOB_MAGIC_OFFSET = 8;
    private static final int BLOB_BITS_OFFSET = 12;
    private static final int BLOB_HEADER = 16;
    private static final int PVK_SALT_LENGTH_OFFSET = 16;
    private static final int PVK_KEY_LENGTH_OFFSET = 20;
    private static final int PVK_HEADER = 24;

    private static final int RSA_EXPONENT = 4;
    private static final int DSA_ORDER = 20;
    private static final int DSA_SEED = 24;

    private MicrosoftKeys() {}

    /** The decoder's input type, if the input is such a key. */
    static Optional<String> typeOf(byte[] input) {
        if (Bytes.startsWith(input, 0, PVK_MAGIC)) {
            return Optional.of("PVK");
        }
        boolean isBlob = (Bytes.startsWith(input, 0, "\6\2") || Bytes.startsWith(input, 0, "\7\2"))
                && BLOB_MAGICS.stream().anyMatch(magic -> Bytes.startsWith(input, BLOB_MAGIC_OFFSET, magic));
        return isBlob ? Optional.of("MSBLOB") : Optional.empty();
    }

    /** Where the key ends, which must have been decoded. */
    static int end(byte[] input) {
        ByteBuffer header = ByteBuffer.wrap(input).order(ByteOrder.LITTLE_ENDIAN);
        if (Bytes.startsWith(input, 0, PVK_MAGIC)) {
            return PVK_HEADER + header.getInt(PVK_SALT_LENGTH_OFFSET) + header.getInt(PVK_KEY_LENGTH_OFFSET);
        }
        int modulus = Math.ceilDiv(header.getInt(BLOB_BITS_OFFSET), Byte.SIZE);
        return BLOB_HEADER
                + switch (new String(input, BLOB_MAGIC_OFFSET, Integer.BYTES, ISO_8859_1)) {
                    case "RSA1" -> RSA_EXPONENT + modulus;
                    case "RSA2" -> RSA_EXPONENT + 2 * modulus + 5 * Math.ceilDiv(modulus, 2);
                    case "DSS1" -> 3 * modulus + DSA_ORDER + DSA_SEED;
                    default -> 2 * modulus + 2 * DSA_ORDER + DSA_SEED;
                };
    }
}
