package org.libcrypto4j.internal;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.crypto_h.ERR_TXT_STRING;
import static org.libcrypto4j.bindings.crypto_h.ERR_clear_error;
import static org.libcrypto4j.bindings.crypto_h.ERR_get_error_all;
import static org.libcrypto4j.bindings.crypto_h.ERR_lib_error_string;
import static org.libcrypto4j.bindings.crypto_h.ERR_peek_error;
import static org.libcrypto4j.bindings.crypto_h.ERR_reason_error_string;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.crypto_h;

/** OpenSSL's error queue. It belongs to the OS thread, so a virtual thread may read it only under a {@link Pin}. */
public final class ErrorQueue {
    private ErrorQueue() {}

    public static boolean isEmpty() {
        return ERR_peek_error() == 0;
    }

    public static void clear() {
        // Peeking costs a fraction of clearing.
        if (!isEmpty()) {
            ERR_clear_error();
        }
    }

    /** Empties the queue into records, oldest first. */
    public static List<OpenSslError> drain() {
        if (Pin.isNeeded()) {
            throw new IllegalStateException("The error queue may be another virtual thread's");
        }
        return drainUnchecked();
    }

    static List<OpenSslError> drainUnchecked() {
        if (isEmpty()) {
            return List.of();
        }
        List<OpenSslError> errors = new ArrayList<>();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment file = arena.allocate(ADDRESS);
            MemorySegment line = arena.allocate(JAVA_INT);
            MemorySegment function = arena.allocate(ADDRESS);
            MemorySegment data = arena.allocate(ADDRESS);
            MemorySegment flags = arena.allocate(JAVA_INT);
            for (long code; (code = ERR_get_error_all(file, line, function, data, flags)) != 0; ) {
                boolean isSystem = (code & Integer.toUnsignedLong(crypto_h.ERR_SYSTEM_FLAG())) != 0;
                errors.add(new OpenSslError(
                        code,
                        CStrings.read(ERR_lib_error_string(code)),
                        isSystem
                                ? Errno.describe((int) code & Integer.MAX_VALUE)
                                : CStrings.read(ERR_reason_error_string(code)),
                        (flags.get(JAVA_INT, 0) & ERR_TXT_STRING()) == 0 ? "" : text(data),
                        text(file),
                        line.get(JAVA_INT, 0),
                        text(function)));
            }
        }
        return errors;
    }

    /** An exception that reads "Cannot {@code action}: reasons". */
    public static OpenSslException failure(String action, List<OpenSslError> errors) {
        return new OpenSslException("Cannot " + action + ": " + reasons(errors), errors);
    }

    /** The distinct reasons on one line, root cause first. */
    public static String reasons(List<OpenSslError> errors) {
        if (errors.isEmpty()) {
            return "OpenSSL gave no reason";
        }
        return errors.stream().map(ErrorQueue::reason).distinct().collect(Collectors.joining("; "));
    }

    private static String reason(OpenSslError error) {
        String reason = error.reason().isEmpty() ? "error %08X".formatted(error.code()) : error.reason();
        String data = error.data().replaceAll("\\p{Cntrl}+", " ").strip();
        return data.isEmpty() ? reason : reason + " (" + data + ")";
    }

    private static String text(MemorySegment cell) {
        return CStrings.read(cell.get(ADDRESS, 0));
    }
}
