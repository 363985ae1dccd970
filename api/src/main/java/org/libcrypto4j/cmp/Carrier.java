package org.libcrypto4j.cmp;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.Call;

/** Takes one transaction's messages to the server. */
interface Carrier {
    /** Makes the carrier for one transaction. */
    interface Factory {
        Carrier create(Context context, Worker worker) throws IOException;
    }

    /** What came back: an {@code OSSL_CMP_MSG} that the receiver frees, and its HTTP status. */
    record Response(MemorySegment message, int httpStatus) {}

    Response exchange(Call call, MemorySegment request) throws IOException, InterruptedException;

    /** OpenSSL's connect callback: the BIO to use in place of {@code bio}. */
    default MemorySegment update(MemorySegment bio, boolean connecting) throws IOException {
        return bio;
    }
}
