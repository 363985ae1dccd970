package org.libcrypto4j.internal.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_IO_SPECIAL;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_READ;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_RWS;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_SHOULD_RETRY;
import static org.libcrypto4j.bindings.bio_h.BIO_FLAGS_WRITE;
import static org.libcrypto4j.bindings.bio_h.BIO_RR_ACCEPT;
import static org.libcrypto4j.bindings.bio_h.BIO_RR_CONNECT;
import static org.libcrypto4j.bindings.bio_h.BIO_clear_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_get_retry_reason;
import static org.libcrypto4j.bindings.bio_h.BIO_set_flags;
import static org.libcrypto4j.bindings.bio_h.BIO_set_retry_reason;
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

    /**
     * Whether the attempt that just gave {@code result} would only have blocked. If so, the link now has the reason.
     * What our callbacks noted counts first: some filters drop the flags, and one that has ended copies stale ones.
     */
    public static boolean take(Link link, long result) {
        RetryReason reason = link.chain().attempt().blocked();
        Link next = link.next();
        if (reason == RetryReason.NONE && (result < 0 || link.shape().transport() == null)) {
            reason = of(link.pointer());
        }
        // Before 3.2, the handshake's own buffer does not pass the flags of a flush up.
        if (reason == RetryReason.NONE
                && link.kind().has(Trait.SESSION)
                && next != null
                && link.shape().transport() == null
                && of(next.pointer()) == RetryReason.WRITE) {
            reason = RetryReason.WRITE;
        }
        clearBeneath(link);
        link.setRetry(reason);
        if (reason != RetryReason.NONE) {
            link.tail().ledger().blocked();
        }
        return reason != RetryReason.NONE;
    }

    public static void clear(MemorySegment bio) {
        BIO_clear_flags(bio, ALL);
    }

    public static void set(MemorySegment bio, RetryReason reason) {
        clear(bio);
        if (reason == RetryReason.READ || reason == RetryReason.WRITE) {
            int direction = reason == RetryReason.READ ? BIO_FLAGS_READ() : BIO_FLAGS_WRITE();
            BIO_set_flags(bio, BIO_FLAGS_SHOULD_RETRY() | direction);
        } else if (reason != RetryReason.NONE) {
            BIO_set_flags(bio, BIO_FLAGS_SHOULD_RETRY() | BIO_FLAGS_IO_SPECIAL());
            BIO_set_retry_reason(
                    bio,
                    switch (reason) {
                        case CONNECT -> BIO_RR_CONNECT();
                        case ACCEPT -> BIO_RR_ACCEPT();
                        default -> 0;
                    });
        }
    }

    static void clearBeneath(Link link) {
        for (Link member = link.next(); member != null; member = member.next()) {
            clear(member.pointer());
        }
    }
}
