package org.libcrypto4j.internal.bio.handler;

import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.BioFilter;

/** The part of a {@link BioFilter} that only the library may set. */
public final class FilterSlot {
    private static @Nullable Function<BioFilter, FilterSlot> finder;

    private final BooleanSupplier endsOnFlush;
    private final AtomicBoolean bound = new AtomicBoolean();

    /** Set only while a method runs, so that the filter does not keep a dropped chain from being collected. */
    @Nullable
    Bio next;

    public FilterSlot(BooleanSupplier endsOnFlush) {
        this.endsOnFlush = endsOnFlush;
    }

    /** Lets {@link BioFilter} share its slot with this package, and not with users. */
    public static void findWith(Function<BioFilter, FilterSlot> function) {
        finder = function;
    }

    static FilterSlot claim(BioFilter filter) {
        FilterSlot slot = Objects.requireNonNull(finder).apply(filter);
        if (!slot.bound.compareAndSet(false, true)) {
            throw new IllegalArgumentException("This BioFilter serves another BIO already");
        }
        return slot;
    }

    public @Nullable Bio next() {
        return next;
    }

    boolean endsOnFlush() {
        return endsOnFlush.getAsBoolean();
    }
}
