package org.libcrypto4j.tls;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.ssl_h.SSL3_RT_MAX_PLAIN_LENGTH;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.BioEvent;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Frame;
import org.libcrypto4j.internal.bio.Retries;

/**
 * A write that TLS did not finish is encrypted already. Given other bytes next, OpenSSL would send the old ones and
 * count them as the new. This listens on the BIO itself, so that it also sees writes from the filters above.
 */
final class UnfinishedWrite {
    private final MemorySegment bio;

    /** Where the running write's bytes are. An event after the write shows only those that were taken. */
    private long address;

    private byte @Nullable [] committed;
    private boolean failed;

    UnfinishedWrite(MemorySegment bio) {
        this.bio = bio;
    }

    boolean exists() {
        return committed != null;
    }

    void on(BioEvent event) throws IOException {
        if (event.operation() != BioEvent.Operation.WRITE) {
            return;
        }
        if (!event.finished()) {
            address = event.data().address();
            requireSameStart(event.data());
        } else if (event.result() > 0) {
            forget();
        } else {
            failed = Retries.of(bio) == RetryReason.NONE || Frame.isFailing();
            if (committed == null) {
                long length = Math.min(event.argument(), SSL3_RT_MAX_PLAIN_LENGTH());
                committed = MemorySegment.ofAddress(address).reinterpret(length).toArray(JAVA_BYTE);
            }
        }
    }

    void forget() {
        if (committed != null) {
            Arrays.fill(committed, (byte) 0);
            committed = null;
        }
    }

    private void requireSameStart(MemorySegment offered) throws IOException {
        long difference =
                committed == null ? -1 : MemorySegment.ofArray(committed).mismatch(offered);
        if (committed == null || difference < 0 || difference == committed.length) {
            return;
        }
        if (failed) {
            throw new IOException("Cannot write over TLS: an earlier write failed");
        }
        throw new IllegalStateException("After a TLS write that did not finish, the next must start with the same "
                + committed.length + " bytes");
    }
}
