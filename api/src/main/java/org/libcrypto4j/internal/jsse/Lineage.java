package org.libcrypto4j.internal.jsse;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What a full handshake established, and every connection that resumes its session shares. */
final class Lineage {
    final long creationTime = System.currentTimeMillis();
    final Map<String, Object> values = new ConcurrentHashMap<>();

    volatile byte[] id = new byte[0];
    volatile String suite = Session.NO_SUITE;

    /** The names and settings under which it may be resumed. */
    volatile List<@Nullable Object> terms = List.of();

    volatile @Nullable CertificateChain peerChain;
    volatile @Nullable CertificateChain localChain;

    /** When the peer's certificate ends. */
    volatile Instant end = Instant.MAX;

    volatile long lastAccessedTime = creationTime;
    volatile boolean established;
    volatile boolean invalidated;
}
