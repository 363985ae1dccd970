package org.libcrypto4j.internal.ssl;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.libcrypto4j.internal.Call;

/**
 * The identities and the trust of a context from one renewal to the next, and the sessions made under them. They are
 * set on each connection, since an {@code SSL_CTX} must not change while threads use it.
 */
final class Credentials {
    private static final AtomicLong SERIAL = new AtomicLong();

    final List<Identity> identities;
    final Anchors anchors;
    final SessionCache sessions = new SessionCache();

    /** Unique, so that no session passes from one client-certificate rule or trust to another. */
    final byte[] sessionContext = newSessionContext();

    /** Whether the identities are those that the {@code SSL_CTX} was built with. */
    final boolean isOriginal;

    private final List<Runnable> cleanup = new ArrayList<>();
    private final AtomicInteger users = new AtomicInteger(1);

    /** Takes references of its own. The caller is its first user. */
    Credentials(Call call, List<Identity> identities, Anchors anchors, boolean isOriginal) {
        this.isOriginal = isOriginal;
        try {
            this.identities =
                    identities.stream().map(each -> each.share(call, cleanup)).toList();
            this.anchors = anchors.share(call, cleanup);
        } catch (Throwable t) {
            cleanup.forEach(Runnable::run);
            throw t;
        }
    }

    // Another process cannot open our tickets, so a number is unique enough.
    static byte[] newSessionContext() {
        return ByteBuffer.allocate(Long.BYTES).putLong(SERIAL.incrementAndGet()).array();
    }

    void retain() {
        users.incrementAndGet();
    }

    void release() {
        if (users.decrementAndGet() == 0) {
            sessions.close();
            cleanup.forEach(Runnable::run);
        }
    }
}
