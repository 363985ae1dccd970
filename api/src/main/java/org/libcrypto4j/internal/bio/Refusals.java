package org.libcrypto4j.internal.bio;

import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;

/** A member that cannot go on exactly where it was refuses every later transfer, until it is reset or moved. */
public final class Refusals {
    private Refusals() {}

    /** Some bytes of one direction were lost or went uncounted at {@code link}. */
    public static void spoil(Link link, boolean writing, Throwable cause) {
        change(link, () -> link.ledger().spoil(writing, cause));
    }

    /** The output of {@code link} has been ended on purpose, and a later write is a mistake. */
    public static void seal(Link link, String message) {
        change(link, () -> link.ledger().seal(message));
    }

    public static boolean isSealed(Link link) {
        return link.ledger().sealed() != null;
    }

    /** Throws if a member from {@code link} down has been spoilt. */
    public static void requireUnspoilt(Link link, boolean writing) throws IOException {
        Throwable cause = cause(link, writing);
        if (cause instanceof OpenSslException same && !writing) {
            throw same;
        } else if (cause != null) {
            throw new IOException(
                    "Cannot " + (writing ? "write to " : "read from ") + link.describeChain()
                            + ": an earlier call failed part of the way, with " + cause,
                    cause);
        }
    }

    static void requireUnsealed(Link link) {
        for (Link member = link; member != null; member = member.next()) {
            String message = member.ledger().sealed();
            if (message != null) {
                throw new IllegalStateException(message);
            }
        }
    }

    static @Nullable Throwable cause(Link link, boolean writing) {
        Throwable cause = link.ledger().failure(writing);
        Link next = link.next();
        return cause != null || next == null ? cause : cause(next, writing);
    }

    private static void change(Link link, Runnable change) {
        Chain chain = link.lock();
        try {
            change.run();
            link.refresh();
        } finally {
            chain.lock.unlock();
        }
    }
}
