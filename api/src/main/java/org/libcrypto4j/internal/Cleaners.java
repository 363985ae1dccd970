package org.libcrypto4j.internal;

import java.lang.ref.Cleaner;
import org.jspecify.annotations.Nullable;

/** A few cleaners, made as threads need them. Each has one lock, which every new and every closed handle takes. */
public final class Cleaners {
    private static final @Nullable Cleaner[] ALL = new Cleaner[4];

    private Cleaners() {}

    public static Cleaner forThisThread() {
        int index = (int) Thread.currentThread().threadId() & (ALL.length - 1);
        // A cleaner's fields are final, so one that is seen without the lock is seen whole.
        Cleaner cleaner = ALL[index];
        return cleaner != null ? cleaner : create(index);
    }

    private static synchronized Cleaner create(int index) {
        Cleaner cleaner = ALL[index];
        if (cleaner == null) {
            cleaner = Cleaner.create();
            ALL[index] = cleaner;
        }
        return cleaner;
    }
}
