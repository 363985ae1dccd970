package org.libcrypto4j.internal.jca;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.jca_h.RAND_priv_bytes_ex;

import java.io.Serial;
import java.lang.foreign.MemorySegment;
import java.security.SecureRandomSpi;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;

/** A {@code SecureRandom}, by {@code RAND_priv_bytes_ex}. OpenSSL seeds its generators itself. */
final class RandomService extends SecureRandomSpi {
    @Serial
    private static final long serialVersionUID = 1;

    /** Null once deserialised: only a provider on the system context can be. */
    private final transient @Nullable LibraryContext library;

    RandomService(LibraryContext library) {
        this.library = library;
    }

    @Override
    protected void engineSetSeed(byte[] seed) {
        // A seed may only add to the randomness, so it may also be passed over.
    }

    @Override
    protected void engineNextBytes(byte[] bytes) {
        MemorySegment context = library == null ? NULL : library.segment();
        Failures.unlikely(call -> {
            MemorySegment part = call.secret(Math.min(bytes.length, Evp.PART));
            for (int done = 0, length; done < bytes.length; done += length) {
                length = Math.min(bytes.length - done, Evp.PART);
                call.check(RAND_priv_bytes_ex(context, part, length, 0), "make random bytes");
                MemorySegment.copy(part, JAVA_BYTE, 0, bytes, done, length);
            }
            return bytes;
        });
    }

    @Override
    protected byte[] engineGenerateSeed(int length) {
        byte[] seed = new byte[length];
        engineNextBytes(seed);
        return seed;
    }
}
