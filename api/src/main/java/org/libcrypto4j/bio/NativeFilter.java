package org.libcrypto4j.bio;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Link;

/** One of OpenSSL's filters, untouched, for use inside a checked one. */
final class NativeFilter extends Bio {
    static final BioKind IN_MEMORY = new BioKind() {
        @Override
        public boolean inMemory() {
            return true;
        }
    };

    NativeFilter(MemorySegment method) {
        super(Link.newBio(method), IN_MEMORY);
    }
}
