package org.libcrypto4j.internal;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Numbers that stand for Java objects in C's {@code void *} arguments. A key is never 0, and a stale key never finds
 * a newer object. Look-ups take no lock; threads add to different stripes, so they rarely share one.
 */
public final class HandleTable {
    private static final int STRIPE_BITS = 4;
    private static final Stripe[] STRIPES = new Stripe[1 << STRIPE_BITS];

    static {
        for (int i = 0; i < STRIPES.length; i++) {
            STRIPES[i] = new Stripe(i);
        }
    }

    /** A key is a serial number, a slot and a stripe, from the high bits down. */
    private record Entry(long key, Object value) {}

    private HandleTable() {}

    /** Holds {@code value} strongly until it is {@linkplain #remove removed}. */
    public static MemorySegment add(Object value) {
        return MemorySegment.ofAddress(stripe(Thread.currentThread().threadId()).add(value));
    }

    public static <T> T get(MemorySegment key, Class<T> type) {
        return get(key.address(), type);
    }

    public static <T> T get(long key, Class<T> type) {
        Object value = find(key);
        if (value == null) {
            throw new IllegalStateException("OpenSSL called a Java object that is closed");
        }
        return type.cast(value);
    }

    public static @Nullable Object find(long key) {
        @Nullable Entry[] entries = stripe(key).entries;
        int slot = slot(key);
        Entry entry = slot < entries.length ? entries[slot] : null;
        return entry != null && entry.key == key ? entry.value : null;
    }

    /** Does nothing for a key that is not in the table. */
    public static void remove(MemorySegment key) {
        stripe(key.address()).remove(key.address());
    }

    public static int size() {
        return Arrays.stream(STRIPES).mapToInt(Stripe::size).sum();
    }

    /** What the table holds, for the report of a leak. */
    public static List<String> contents() {
        return Arrays.stream(STRIPES)
                .flatMap(stripe -> Arrays.stream(stripe.entries))
                .filter(Objects::nonNull)
                .map(entry -> Objects.requireNonNull(entry).value.toString())
                .toList();
    }

    private static Stripe stripe(long number) {
        return STRIPES[(int) number & (STRIPES.length - 1)];
    }

    private static int slot(long key) {
        return (int) key >>> STRIPE_BITS;
    }

    private static final class Stripe {
        private final int index;
        private volatile @Nullable Entry[] entries = new Entry[32];
        private int[] freeSlots = new int[32];
        private int freeCount;
        private int slotsUsed;
        private long serial;

        Stripe(int index) {
            this.index = index;
        }

        synchronized long add(Object value) {
            if (freeCount == 0 && slotsUsed == entries.length) {
                freeSlots = new int[2 * slotsUsed];
                entries = Arrays.copyOf(entries, 2 * slotsUsed);
            }
            int slot = freeCount > 0 ? freeSlots[--freeCount] : slotsUsed++;
            serial = serial % Integer.MAX_VALUE + 1;
            long key = (serial << Integer.SIZE) | ((long) slot << STRIPE_BITS) | index;
            entries[slot] = new Entry(key, value);
            return key;
        }

        synchronized void remove(long key) {
            if (find(key) != null) {
                entries[slot(key)] = null;
                freeSlots[freeCount++] = slot(key);
            }
        }

        synchronized int size() {
            return slotsUsed - freeCount;
        }
    }
}
