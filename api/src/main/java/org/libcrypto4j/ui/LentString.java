package org.libcrypto4j.ui;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.crypto_h.OPENSSL_cleanse;
import static org.libcrypto4j.bindings.ui_h.UI_get0_test_string;
import static org.libcrypto4j.bindings.ui_h.UI_set_result_ex;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.internal.ErrorQueue;

/**
 * The pointer behind a {@link UiString}, for the length of one callback. The lock lets another thread answer, and keeps
 * the callback from returning under it.
 */
final class LentString implements AutoCloseable {
    private final MemorySegment ui;
    private final MemorySegment string;
    private final UiSession session;
    private final boolean answerable;

    private boolean returned;
    private boolean answered;
    private @Nullable OpenSslException refusal;

    LentString(MemorySegment ui, MemorySegment string, UiSession session, boolean answerable) {
        this.ui = ui;
        this.string = string;
        this.session = session;
        this.answerable = answerable;
    }

    synchronized <T> T get(Function<MemorySegment, T> accessor) {
        if (returned) {
            throw new IllegalStateException("A UiString is valid only during the callback that received it");
        }
        return accessor.apply(string);
    }

    UiSession session() {
        return get(_ -> session);
    }

    /** A copy of the answer that a verification must equal. */
    byte[] expected() {
        return get(_ -> Answers.copy(UI_get0_test_string(string)));
    }

    synchronized void answer(byte[] answer) throws OpenSslException {
        boolean verifies = get(_ -> UI_get0_test_string(string).address() != 0);
        if (!answerable) {
            throw new IllegalStateException("Answer in UiHandler.read, not in write");
        }
        Answers.requireNoNul(answer);
        answered = false;
        try {
            setResult(answer);
            if (verifies) {
                requireExpected(answer);
            }
        } catch (OpenSslException e) {
            refusal = e;
            throw e;
        }
        answered = true;
    }

    synchronized boolean isAnswered() {
        return answered;
    }

    /** Throws again if the last answer was refused, so that a handler cannot hide that by catching it. */
    synchronized void requireNotRefused() throws OpenSslException {
        if (!answered && refusal != null) {
            throw refusal;
        }
    }

    @Override
    public synchronized void close() {
        returned = true;
    }

    // Without a Call, which would empty the error queue of the native code that is asking.
    private void setResult(byte[] answer) throws OpenSslException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment copy = arena.allocate(answer.length + 1L);
            MemorySegment.copy(answer, 0, copy, JAVA_BYTE, 0, answer.length);
            int result = UI_set_result_ex(ui, string, copy, answer.length);
            OPENSSL_cleanse(copy, answer.length);
            if (result < 0) {
                throw ErrorQueue.failure("accept the answer", ErrorQueue.drain());
            }
        }
    }

    private void requireExpected(byte[] answer) throws OpenSslException {
        byte[] expected = expected();
        boolean same = MessageDigest.isEqual(expected, answer);
        Arrays.fill(expected, (byte) 0);
        if (!same) {
            throw new OpenSslException("Cannot verify the answer: the two entries differ", List.of());
        }
    }
}
