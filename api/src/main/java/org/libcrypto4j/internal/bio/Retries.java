package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_READ;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_RWS;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_SHOULD_RETRY;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_WRITE;
import static org.libcrypto4j.bindings.bio_h.BIO_RR_ACCEPT;
import static org.libcrypto4j.bindings.bio_h.BIO_RR_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_get_retry_reason;
import static org.libcrypto4j.bindings.bio_h.BIO_set_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_test_flags;

import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bio.RetryReason;

/** A BIO's retry flags. */
public final class Retries {
    private static final int ALL = BIO_FLAGS_RWS() | BIO_FLAGS_SHOULD_RETRY();

    private Retries() {}

    public static RetryReason of(MemorySegment bio) {
        int flags = BIO_test_flags(bio, ALL);
        if ((flags & BIO_FLAGS_SHOULD_RETRY()) == 0) {
            return RetryReason.NONE;
        } else if ((flags & BIO_FLAGS_READ()) != 0) {
            return RetryReason.READ;
        } else if ((flags & BIO_FLAGS_WRITE()) != 0) {
            return RetryReason.WRITE;
        }
        int reason = BIO_get_retry_reason(bio);
        if (reason == BIO_RR_CONNECT()) {
            return RetryReason.CONNECT;
        }
        return reason == BIO_RR_ACCEPT() ? RetryReason.ACCEPT : RetryReason.OTHER;
    }

    /** Whether the call that just failed would only have blocked. If so, the link now has the reason. */
    public static boolean take(Link link) {
        link.retry = of(link.pointer);
        if (link.retry == RetryReason.NONE
                && link.kind().hidesBlockedFlush()
                && link.next != null
                && of(link.next.pointer) == RetryReason.WRITE) {
            link.retry = RetryReason.WRITE;
        }
        // A filter that has ended copies the flags beneath it without a call, and would block for ever.
        for (Link member = link.next; member != null; member = member.next) {
            clear(member.pointer);
        }
        return link.retry != RetryReason.NONE;
    }

    public static void clear(MemorySegment bio) {
        BIO_clear_flags(bio, ALL);
    }

    public static void set(MemorySegment bio, boolean writing) {
        BIO_set_flags(bio, BIO_FLAGS_SHOULD_RETRY() | (writing ? BIO_FLAGS_WRITE() : BIO_FLAGS_READ()));
    }
}
