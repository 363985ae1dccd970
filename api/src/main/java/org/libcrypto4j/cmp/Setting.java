package org.libcrypto4j.cmp;

import java.io.IOException;

/** One choice of a client or a request, to be made on each new context. */
@FunctionalInterface
interface Setting {
    void apply(Context context) throws IOException;
}
