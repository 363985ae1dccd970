package org.libcrypto4j.ui;

import static org.libcrypto4j.bindings.ui_h.UI_get0_action_string;
import static org.libcrypto4j.bindings.ui_h.UI_get0_output_string;
import static org.libcrypto4j.bindings.ui_h.UI_get0_result_string;
import static org.libcrypto4j.bindings.ui_h.UI_get_input_flags;
import static org.libcrypto4j.bindings.ui_h.UI_get_result_maxsize;
import static org.libcrypto4j.bindings.ui_h.UI_get_result_minsize;
import static org.libcrypto4j.bindings.ui_h.UI_get_result_string_length;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Optional;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.CStrings;

/**
 * A {@code UI_STRING}: one question or message, lent to a {@link UiHandler}. Its class is its
 * {@code UI_get_string_type}.
 *
 * <p>Any thread may use it while the callback that received it runs. After that its methods throw
 * {@link IllegalStateException}.
 */
public abstract sealed class UiString {
    final LentString lent;

    private UiString(LentString lent) {
        this.lent = lent;
    }

    static UiString of(LentString lent) {
        int type = lent.get(ui_h::UI_get_string_type);
        if (type == ui_h.UIT_PROMPT()) {
            return new Prompt(lent);
        } else if (type == ui_h.UIT_VERIFY()) {
            return new Verify(lent);
        } else if (type == ui_h.UIT_BOOLEAN()) {
            return new YesNo(lent);
        } else if (type == ui_h.UIT_INFO()) {
            return new Info(lent);
        } else if (type == ui_h.UIT_ERROR()) {
            return new ErrorMessage(lent);
        }
        throw new UnsupportedOperationException("OpenSSL sent a UI_STRING of the unknown type " + type);
    }

    /** {@return the text to show, by {@code UI_get0_output_string}} */
    public final String text() {
        return lent.get(string -> CStrings.read(UI_get0_output_string(string)));
    }

    /**
     * Tests a flag, by {@code UI_get_input_flags}.
     *
     * @param flag the flag
     * @return whether the caller set it; never for a message
     */
    public final boolean has(UiFlag flag) {
        return lent.get(string -> (UI_get_input_flags(string) & flag.mask()) != 0);
    }

    /** {@return the session that this string is part of} */
    public final UiSession session() {
        return lent.session();
    }

    /** Cancels the {@linkplain UiSession#cancel session}. */
    public final void cancel() {
        session().cancel();
    }

    /** A request for text, {@code UIT_PROMPT}. A handler that answers these answers every {@link Verify} too. */
    public static sealed class Prompt extends UiString {
        private Prompt(LentString lent) {
            super(lent);
        }

        /** {@return the least length of an answer in UTF-8 bytes, by {@code UI_get_result_minsize}} */
        public final int minSize() {
            return lent.get(string -> UI_get_result_minsize(string));
        }

        /** {@return the greatest length of an answer in UTF-8 bytes, by {@code UI_get_result_maxsize}} */
        public final int maxSize() {
            return lent.get(string -> UI_get_result_maxsize(string));
        }

        /**
         * Gives the answer as UTF-8, by {@code UI_set_result_ex}. An empty answer is an answer.
         *
         * @param answer the text, which stays yours to wipe
         * @throws OpenSslException if it is too short or too long, or a {@link Verify} finds it different; catch this
         *     to ask again
         * @throws IllegalArgumentException if it has a NUL or a lone surrogate
         * @throws IllegalStateException outside {@link UiHandler#read}
         */
        public final void answer(char[] answer) throws OpenSslException {
            byte[] encoded = CStrings.encodeSecret(answer);
            try {
                answer(encoded);
            } finally {
                Arrays.fill(encoded, (byte) 0);
            }
        }

        /**
         * As {@link #answer(char[])}, for a passphrase in another encoding.
         *
         * @param answer the bytes, which stay yours to wipe
         * @throws OpenSslException if it is too short or too long, or a {@link Verify} finds it different
         */
        public final void answer(byte[] answer) throws OpenSslException {
            lent.answer(answer);
        }

        /**
         * Returns the answer that was accepted, by {@code UI_get0_result_string} and
         * {@code UI_get_result_string_length}.
         *
         * @return a copy for you to wipe, or nothing if this callback has not answered
         */
        public final Optional<char[]> result() {
            return lent.get(string -> lent.isAnswered()
                    ? Optional.of(Answers.decode(
                            Answers.copy(UI_get0_result_string(string), UI_get_result_string_length(string))))
                    : Optional.empty());
        }
    }

    /**
     * A request to repeat an answer, {@code UIT_VERIFY}. C leaves the comparison to each method; here {@code answer}
     * makes it.
     */
    public static final class Verify extends Prompt {
        private Verify(LentString lent) {
            super(lent);
        }

        /** {@return a copy, for you to wipe, of what the answer must equal, by {@code UI_get0_test_string}} */
        public char[] expected() {
            return Answers.decode(lent.expected());
        }
    }

    /** A question with two answers, {@code UIT_BOOLEAN}. */
    public static final class YesNo extends UiString {
        private YesNo(LentString lent) {
            super(lent);
        }

        /** {@return how to answer, such as {@code " [y/n] "}, by {@code UI_get0_action_string}; it may be empty} */
        public String action() {
            return lent.get(string -> CStrings.read(UI_get0_action_string(string)));
        }

        /**
         * Gives the reply, by {@code UI_set_result}. OpenSSL does not tell a method which characters mean yes and no;
         * the first one in the reply that means either decides.
         *
         * @param reply what the user typed, such as {@code y} or {@code no}
         * @throws OpenSslException if OpenSSL refuses it
         * @throws IllegalStateException outside {@link UiHandler#read}
         */
        public void answer(String reply) throws OpenSslException {
            lent.answer(reply.getBytes(StandardCharsets.UTF_8));
        }
    }

    /** A message to show, {@code UIT_INFO}. */
    @SuppressWarnings("AvoidCommonTypeNames") // Named after its C type, and always written UiString.Info.
    public static final class Info extends UiString {
        private Info(LentString lent) {
            super(lent);
        }
    }

    /** An error to show, {@code UIT_ERROR}. */
    public static final class ErrorMessage extends UiString {
        private ErrorMessage(LentString lent) {
            super(lent);
        }
    }
}
