package org.libcrypto4j.examples;

import java.io.IOException;
import java.util.Arrays;
import java.util.Optional;

/** Names what an editor adds unseen to a passphrase file. Like {@code openssl}, the examples take it as it is. */
final class EditorMarks {
    private static final byte[] MARK_IN_UTF8 = {(byte) 0xef, (byte) 0xbb, (byte) 0xbf};

    private EditorMarks() {}

    static Optional<String> in(CharSequence passphrase) {
        int length = passphrase.length();
        return describe(
                length > 0 && passphrase.charAt(0) == 0xfeff, length > 0 && passphrase.charAt(length - 1) == '\r');
    }

    static Optional<String> in(byte[] passphrase) {
        return describe(
                Arrays.mismatch(passphrase, MARK_IN_UTF8) == MARK_IN_UTF8.length,
                passphrase.length > 0 && passphrase[passphrase.length - 1] == '\r');
    }

    static IOException explain(IOException failure, Optional<String> marks) {
        return marks.map(note -> new IOException(failure.getMessage() + "; " + note, failure))
                .orElse(failure);
    }

    private static Optional<String> describe(boolean hasMark, boolean hasReturn) {
        if (!hasMark && !hasReturn) {
            return Optional.empty();
        }
        return Optional.of(
                "the passphrase " + (hasMark ? "starts with a byte-order mark" : "ends with a carriage return")
                        + ", which counts as part of it, as in openssl");
    }
}
