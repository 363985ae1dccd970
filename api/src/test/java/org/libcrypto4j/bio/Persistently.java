package org.libcrypto4j.bio;

import java.io.ByteArrayOutputStream;
import java.io.IOException;

/** Transfers that try again after would-block, which must come with its reason and must not go on for ever. */
final class Persistently {
    private static final int MOST_TRIES = 1_000_000;

    private Persistently() {}

    static void write(Bio bio, byte[] data, int chunk) throws IOException {
        for (int written = 0, tries = 0; written < data.length; tries++) {
            int count = bio.write(data, written, Math.min(chunk, data.length - written));
            requireReason(bio, count == 0, RetryReason.WRITE, tries);
            written += count;
        }
    }

    static void flush(Bio bio) throws IOException {
        for (int tries = 0; !bio.flush(); tries++) {
            requireReason(bio, true, RetryReason.WRITE, tries);
        }
    }

    static byte[] readAll(Bio bio, int chunk) throws IOException {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        byte[] buffer = new byte[chunk];
        for (int count, tries = 0; (count = bio.read(buffer)) >= 0; tries++) {
            requireReason(bio, count == 0, RetryReason.READ, tries);
            all.write(buffer, 0, count);
        }
        return all.toByteArray();
    }

    private static void requireReason(Bio bio, boolean blocked, RetryReason reason, int tries) {
        if (tries > MOST_TRIES || bio.retryReason() != (blocked ? reason : RetryReason.NONE)) {
            throw new AssertionError(
                    "%s, at try %d, blocked: %s, for %s".formatted(bio, tries, blocked, bio.retryReason()));
        }
    }
}
