package org.libcrypto4j.cms;

import java.util.List;
import org.libcrypto4j.OpenSslException;

/** The most bytes to take where OpenSSL must hold a whole message. */
record Limit(int bytes) {
    static final Limit DEFAULT = new Limit(256 << 20);

    /** OpenSSL's memory BIO stops at about 1,600 MiB, and its lengths are {@code int}. */
    private static final int MAX = 1 << 30;

    Limit {
        if (bytes < 1 || bytes > MAX) {
            throw new IllegalArgumentException("A limit is from 1 byte to 1 GiB, not " + bytes);
        }
    }

    void require(long size, String subject) throws OpenSslException {
        if (size > bytes) {
            String amount = bytes % (1 << 20) == 0 ? (bytes >> 20) + " MiB" : bytes + " bytes";
            throw new OpenSslException(
                    subject + " must be held in memory, and is larger than the limit of " + amount, List.of());
        }
    }
}
