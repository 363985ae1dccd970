package org.libcrypto4j.internal.jca;

import java.io.UncheckedIOException;
import java.security.ProviderException;
import java.util.List;
import java.util.function.Function;
import javax.crypto.ShortBufferException;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.x509.Shortage;

/** OpenSSL's failures as the JDK's exceptions, with the cause kept. */
final class Failures {
    private Failures() {}

    static ProviderException unchecked(OpenSslException failure) {
        return new ProviderException(failure.getMessage(), failure);
    }

    /** For the exceptions that have no constructor with a cause. */
    static <E extends Exception> E as(Function<String, E> type, Exception cause) {
        E exception = type.apply(String.valueOf(cause.getMessage()));
        exception.initCause(cause);
        return exception;
    }

    /** Runs a call that fails only when memory runs out, or a provider is broken. */
    static <T extends @Nullable Object> T unlikely(Call.Body<T, OpenSslException> body) {
        try {
            return Call.get(body);
        } catch (OpenSslException e) {
            throw unchecked(e);
        }
    }

    /** Throws before a lack of memory is taken for an answer, such as a bad signature. */
    static void requireMemory(List<OpenSslError> errors, String action) {
        try {
            Shortage.require(errors, action);
        } catch (UncheckedIOException e) {
            throw new ProviderException("Cannot " + action + ": OpenSSL ran out of memory", e.getCause());
        }
    }

    static void requireRoom(long room, int needed) throws ShortBufferException {
        if (room < needed) {
            throw new ShortBufferException("The output needs " + needed + " bytes, and there is room for " + room);
        }
    }
}
