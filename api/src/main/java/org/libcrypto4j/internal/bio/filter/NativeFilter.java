package org.libcrypto4j.internal.bio.filter;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.internal.bio.Link;

/** One of OpenSSL's filters, untouched, for use inside a checked one. */
final class NativeFilter extends Bio {
    NativeFilter(MemorySegment method) {
        super(Link.newBio(method));
    }
}
