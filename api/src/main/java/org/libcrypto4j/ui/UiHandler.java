package org.libcrypto4j.ui;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The callbacks of a {@code UI_METHOD}, in Java. Only {@link #read} is needed, so a lambda will do.
 *
 * {@snippet :
 * UiMethod vault = UiMethod.of("vault", string -> {
 *     if (string instanceof UiString.Prompt prompt) prompt.answer(lookUp(prompt.text()));
 * });
 * }
 *
 * <p>{@code UI_process} takes five steps: {@link #open}, {@link #write} for each string, {@link #flush}, {@link #read}
 * for each string, and {@link #close}. A failure or a cancellation skips to the last.
 *
 * <p>Whatever a callback throws comes out of the Java call that led to it, as the same object. If that call was not
 * this library's, OpenSSL reports a failure and the exception is logged.
 *
 * <p>One handler serves every session of its method, on the threads that start them. Keep what belongs to one session
 * in its {@linkplain UiSession#attach attachment}.
 */
@FunctionalInterface
public interface UiHandler {
    /**
     * Starts a session: the opener of {@code UI_method_set_opener}.
     *
     * @param session the session, which is the same object until {@link #close}
     * @throws IOException to fail the session
     */
    default void open(UiSession session) throws IOException {}

    /**
     * Shows or collects one string, before any is read: the writer of {@code UI_method_set_writer}.
     *
     * @param string a question or a message, valid until this method returns
     * @throws IOException to fail the session
     */
    default void write(UiString string) throws IOException {}

    /**
     * Presents all that was written, as a dialog box would: the flusher of {@code UI_method_set_flusher}.
     *
     * @param session the session
     * @throws IOException to fail the session
     */
    default void flush(UiSession session) throws IOException {}

    /**
     * Answers one string: the reader of {@code UI_method_set_reader}. Messages come here too, and need no answer. A
     * question that is left unanswered cancels the session.
     *
     * @param string a question or a message, valid until this method returns
     * @throws IOException to fail the session
     */
    void read(UiString string) throws IOException;

    /**
     * Ends a session, even one that {@link #open} failed: the closer of {@code UI_method_set_closer}.
     *
     * @param session the session
     * @throws IOException to fail the session
     */
    default void close(UiSession session) throws IOException {}

    /**
     * Words a prompt: the constructor of {@code UI_method_set_prompt_constructor}.
     *
     * @param session a session that lasts for this call alone
     * @param description what is asked for, such as {@code pass phrase}
     * @param object what it is for, such as a file name, or null
     * @return by default OpenSSL's wording, {@code Enter description for object:}
     * @throws IOException if there is no prompt to give
     */
    default String constructPrompt(UiSession session, String description, @Nullable String object) throws IOException {
        return "Enter " + description + (object == null ? "" : " for " + object) + ":";
    }

    /**
     * Copies user data for {@link Ui#duplicateUserData}: the duplicator of {@code UI_method_set_data_duplicator}.
     *
     * @param data the original, as {@link UiSession#userData()} would give it
     * @return the copy, which later goes to {@link #destroyData}
     * @throws IOException if the copy fails
     * @throws UnsupportedOperationException by default
     */
    default Object duplicateData(Object data) throws IOException {
        throw new UnsupportedOperationException("This UiHandler does not override duplicateData");
    }

    /**
     * Disposes of a copy once it is replaced or its {@code UI} is freed: the destructor of
     * {@code UI_method_set_data_duplicator}.
     *
     * @param copy what {@link #duplicateData} returned
     */
    default void destroyData(Object copy) {}
}
