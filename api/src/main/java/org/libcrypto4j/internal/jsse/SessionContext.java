package org.libcrypto4j.internal.jsse;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.SequencedSet;
import java.util.Set;
import java.util.function.Predicate;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSessionContext;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.Cleaners;

/**
 * The sessions of one side, with the {@code SSL_SESSION}s that resume them. A server keeps its sessions here and not in
 * the tickets, so that size, timeout and invalidation really decide what is resumed.
 */
final class SessionContext implements SSLSessionContext {
    private static final int TICKETS_A_SESSION = 8;

    /** The key is the server's address and the terms on a client, and the ticket's identifier on a server. */
    record Ticket(Object key, Lineage lineage, KeptSession kept) {}

    /** With a reference to the {@code SSL_SESSION} for the caller. */
    record Found(Ticket ticket, MemorySegment session) {}

    private record Entry(Session first, Deque<Ticket> tickets) {}

    /** By identifier, the least recently used first. */
    private final SequencedMap<ByteBuffer, Entry> entries = new LinkedHashMap<>();

    private final Map<Object, SequencedSet<Ticket>> tickets = new HashMap<>();

    /** Apart from the rest, which leads back to this object and would keep it from the cleaner. */
    private final Set<KeptSession> held =
            Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

    private volatile int timeout = 24 * 60 * 60;
    private volatile int size = Integer.getInteger("javax.net.ssl.sessionCacheSize", 20_480);

    SessionContext() {
        Set<KeptSession> left = held;
        Cleaners.forThisThread().register(this, () -> left.forEach(KeptSession::free));
    }

    /** Lists a session that has its identifier. */
    synchronized void add(Session session) {
        if (!session.lineage.invalidated) {
            ByteBuffer id = ByteBuffer.wrap(session.lineage.id);
            Entry known = entries.get(id);
            if (known != null && !known.first.equals(session)) {
                // A server has given one identifier twice.
                remove(known.first.lineage);
            }
            entries.putLast(id, entries.getOrDefault(id, new Entry(session, new ArrayDeque<>(2))));
            trim();
        }
    }

    /** Takes over {@code kept}. */
    synchronized void keep(Session session, Object key, KeptSession kept) {
        add(session);
        Entry entry = entryOf(session.lineage);
        if (entry == null) {
            kept.free();
            return;
        }
        Ticket ticket = new Ticket(key, session.lineage, kept);
        if (tickets.computeIfAbsent(key, _ -> new LinkedHashSet<>()).add(ticket)) {
            held.add(kept);
            entry.tickets.addLast(ticket);
        } else {
            kept.free();
        }
        if (entry.tickets.size() > TICKETS_A_SESSION) {
            free(entry.tickets.removeFirst());
        }
    }

    /** The newest ticket whose session is good and suits. */
    synchronized Optional<Found> find(Object key, Predicate<Lineage> suits) {
        SequencedSet<Ticket> known = tickets.get(key);
        for (Ticket ticket : known == null ? List.<Ticket>of() : known.reversed()) {
            if (isValid(ticket.lineage) && Instant.now().isBefore(ticket.lineage.end) && suits.test(ticket.lineage)) {
                return Optional.of(new Found(ticket, ticket.kept.open())).filter(found -> found.session.address() != 0);
            }
        }
        return Optional.empty();
    }

    /** False if another thread has dropped it first. */
    synchronized boolean drop(Ticket ticket) {
        Entry entry = entryOf(ticket.lineage);
        boolean present = entry != null && entry.tickets.remove(ticket);
        if (present) {
            free(ticket);
        }
        return present;
    }

    synchronized void remove(Lineage lineage) {
        Entry entry = entryOf(lineage);
        if (entry != null) {
            entries.remove(ByteBuffer.wrap(lineage.id));
            entry.tickets.forEach(this::free);
        }
    }

    boolean isValid(Lineage lineage) {
        return lineage.established && !lineage.invalidated && !hasExpired(lineage);
    }

    @Override
    public synchronized @Nullable SSLSession getSession(byte[] id) {
        Entry entry = entries.get(ByteBuffer.wrap(id));
        return entry != null && isValid(entry.first.lineage) ? entry.first : null;
    }

    @Override
    public synchronized Enumeration<byte[]> getIds() {
        return Collections.enumeration(entries.values().stream()
                .map(Entry::first)
                .filter(Session::isValid)
                .map(Session::getId)
                .toList());
    }

    @Override
    public void setSessionTimeout(int seconds) {
        timeout = requireNotNegative(seconds);
    }

    @Override
    public int getSessionTimeout() {
        return timeout;
    }

    @Override
    public synchronized void setSessionCacheSize(int entries) {
        size = requireNotNegative(entries);
        trim();
    }

    @Override
    public int getSessionCacheSize() {
        return size;
    }

    private @Nullable Entry entryOf(Lineage lineage) {
        Entry entry = entries.get(ByteBuffer.wrap(lineage.id));
        return entry != null && entry.first.lineage.equals(lineage) ? entry : null;
    }

    private boolean hasExpired(Lineage lineage) {
        return timeout > 0 && System.currentTimeMillis() - lineage.creationTime >= 1000L * timeout;
    }

    private void trim() {
        while (!entries.isEmpty()
                && ((size > 0 && entries.size() > size)
                        || hasExpired(entries.firstEntry().getValue().first.lineage))) {
            entries.pollFirstEntry().getValue().tickets.forEach(this::free);
        }
    }

    private void free(Ticket ticket) {
        tickets.computeIfPresent(ticket.key, (_, known) -> known.remove(ticket) && known.isEmpty() ? null : known);
        held.remove(ticket.kept);
        ticket.kept.free();
    }

    private static int requireNotNegative(int value) {
        if (value < 0) {
            throw new IllegalArgumentException("A session context's limit cannot be negative: " + value);
        }
        return value;
    }
}
