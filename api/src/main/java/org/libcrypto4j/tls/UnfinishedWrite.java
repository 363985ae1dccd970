package org.libcrypto4j.tls;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.ssl_h.SSL3_RT_MAX_PLAIN_LENGTH;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.bio.Gate;
import org.libcrypto4j.internal.bio.Retries;

/**
 * A write that TLS did not finish is encrypted already. Given other bytes next, OpenSSL would send the old ones and
 * count them as the new. This listens on the BIO itself, so that it also sees writes from the filters above.
 */
final class UnfinishedWrite {
    private final MemorySegment bio;

    private byte @Nullable [] committed;
    private boolean failed;

    UnfinishedWrite(MemorySegment bio) {
        this.bio = bio;
    }

    boolean exists() {
        return committed != null;
    }

    void note(Gate.Request write, long result) {
        if (result > 0) {
            forget();
            return;
        }
        failed = Retries.of(bio) == RetryReason.NONE || Frame.isFailing();
        if (committed == null) {
            committed = firstRecord(write).toArray(JAVA_BYTE);
        }
    }

    void forget() {
        if (committed != null) {
            Arrays.fill(committed, (byte) 0);
            committed = null;
        }
    }

    void requireSameStart(Gate.Request write) throws IOException {
        long difference =
                committed == null ? -1 : MemorySegment.ofArray(committed).mismatch(firstRecord(write));
        if (committed == null || difference < 0 || difference == committed.length) {
            return;
        }
        if (failed) {
            throw new IOException("Cannot write over TLS: an earlier write failed");
        }
        throw new IllegalStateException("After a TLS write that did not finish, the next must start with the same "
                + committed.length + " bytes");
    }

    private static MemorySegment firstRecord(Gate.Request write) {
        return MemorySegment.ofAddress(write.data()).reinterpret(Math.min(write.length(), SSL3_RT_MAX_PLAIN_LENGTH()));
    }
}
