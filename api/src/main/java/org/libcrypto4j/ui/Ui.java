package org.libcrypto4j.ui;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.libcrypto4j.bindings.crypto_h.CRYPTO_free;
import static org.libcrypto4j.bindings.ui_h.UI_ctrl;
import static org.libcrypto4j.bindings.ui_h.UI_get0_user_data;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Resource;

/**
 * A {@code UI}: a list of questions and messages, which a {@link UiMethod} presents together.
 *
 * {@snippet :
 * try (Ui ui = Ui.create(UiMethod.console())) {
 *     Ui.Input password = ui.addPassword("Pass phrase:", 4, 1023);
 *     if (ui.process() == Ui.Outcome.COMPLETED) use(password.result());
 * }
 * }
 *
 * <p>Sizes count UTF-8 bytes. Closing wipes the answers. Threads take turns, and a callback may close its {@code Ui}
 * but not otherwise use it.
 */
public final class Ui extends NativeHandle {
    private static final int MAX_ANSWER_BYTES = 1 << 20;

    private final SharedMethod method;
    private final UiMemory memory = new UiMemory();
    private boolean completed;
    private volatile boolean printErrors;
    private List<OpenSslError> lastErrors = List.of();

    /** How {@link #process()} ended, when it did not fail. */
    public enum Outcome {
        /** Every question has its answer. */
        COMPLETED,
        /** The user or the method declined to answer. */
        CANCELLED
    }

    private Ui(MemorySegment pointer, SharedMethod method) {
        super(pointer, Ui::free);
        this.method = method;
        Resource.of(this).afterFree(method::release);
        Resource.of(this).afterFree(memory::free);
    }

    /**
     * Creates an empty list, by {@code UI_new_method}.
     *
     * @param method who answers; it lives as long as the result, even if you close it
     * @return the {@code Ui}, for you to close
     */
    public static Ui create(UiMethod method) {
        return Call.get(call -> {
            MemorySegment ui = call.require(ui_h.UI_new_method(call.use(method)), "create a UI");
            // Again, as a UI that is born with the default method is kept from prompting, and here it was asked for.
            ui_h.UI_set_method(ui, call.use(method));
            return new Ui(ui, method.share());
        });
    }

    /**
     * Takes over a {@code UI} that native code made. Its strings stay in it.
     *
     * @param pointer a {@code UI *}, whose method must outlive it if that is native
     * @return a handle that frees it
     */
    public static Ui adopt(MemorySegment pointer) {
        if (pointer.address() == 0) {
            throw new IllegalArgumentException("A Ui cannot be NULL");
        }
        return new Ui(pointer, SharedMethod.of(ui_h.UI_get_method(pointer), false));
    }

    /**
     * Adds a question whose answer is hidden, by {@code UI_add_input_string}.
     *
     * @param text the prompt
     * @param minSize the least length of the answer
     * @param maxSize the greatest length of the answer, at most 1,048,576
     * @param flags requests to the method
     * @return where the answer will be
     */
    public Input addPassword(String text, int minSize, int maxSize, UiFlag... flags) {
        return add(text, UiFlag.combine(flags), minSize, maxSize, null);
    }

    /**
     * As {@link #addPassword}, with {@link UiFlag#ECHO}: the answer shows while it is typed.
     *
     * @param text the prompt
     * @param minSize the least length of the answer
     * @param maxSize the greatest length of the answer, at most 1,048,576
     * @param flags more requests to the method
     * @return where the answer will be
     */
    public Input addInput(String text, int minSize, int maxSize, UiFlag... flags) {
        return add(text, UiFlag.combine(flags) | UiFlag.ECHO.mask(), minSize, maxSize, null);
    }

    /**
     * Adds a question that must get the same answer as an earlier one, by {@code UI_add_verify_string}.
     *
     * @param text the prompt
     * @param original a question of this {@code Ui}, whose limits and flags apply
     */
    public void addVerify(String text, Input original) {
        if (!original.owner().equals(this)) {
            throw new IllegalArgumentException("The input to verify belongs to another Ui");
        }
        add(text, original.flags, original.minSize, original.maxSize, original);
    }

    /**
     * Adds a question that {@code y} or {@code n} answers, in either case and with echo.
     *
     * @param text the question
     * @return where the answer will be
     */
    public Choice addYesNo(String text) {
        return addYesNo(text, " [y/n] ", "yY", "nN", UiFlag.ECHO);
    }

    /**
     * Adds a question with two answers, by {@code UI_add_input_boolean}.
     *
     * @param text the question
     * @param action how to answer, which consoles show after the question
     * @param yes the ASCII characters that mean yes
     * @param no other ASCII characters, which mean no
     * @param flags requests to the method
     * @return where the answer will be
     */
    public Choice addYesNo(String text, String action, String yes, String no, UiFlag... flags) {
        // OpenSSL matches single bytes, and goes on after it has found an overlap.
        if (yes.isEmpty()
                || no.isEmpty()
                || (yes + no).chars().anyMatch(c -> c > Byte.MAX_VALUE)
                || yes.chars().anyMatch(c -> no.indexOf(c) >= 0)) {
            throw new IllegalArgumentException(
                    "Yes and no each need ASCII characters of their own, not \"" + yes + "\" and \"" + no + "\"");
        }
        return Call.get(call -> {
            MemorySegment ui = call.useExclusively(this);
            MemorySegment buffer = newAnswerBuffer(call, 1);
            call.require(
                    ui_h.UI_add_input_boolean(
                            ui,
                            memory.text(call, text),
                            memory.text(call, action),
                            memory.text(call, yes),
                            memory.text(call, no),
                            UiFlag.combine(flags),
                            buffer),
                    "add a question");
            return new Choice(buffer, yes.charAt(0));
        });
    }

    /**
     * Adds a message, by {@code UI_add_info_string}.
     *
     * @param text the message
     */
    public void addInfo(String text) {
        Call.run(call -> call.require(
                ui_h.UI_add_info_string(call.useExclusively(this), memory.text(call, text)), "add a message"));
    }

    /**
     * Adds an error message, by {@code UI_add_error_string}.
     *
     * @param text the message
     */
    public void addError(String text) {
        Call.run(call -> call.require(
                ui_h.UI_add_error_string(call.useExclusively(this), memory.text(call, text)), "add a message"));
    }

    /**
     * Has the method word a prompt, by {@code UI_construct_prompt}.
     *
     * @param description what is asked for, such as {@code pass phrase}
     * @param object what it is for, such as a file name, or null
     * @return by default {@code Enter description for object:}
     * @throws IOException if the method fails
     */
    public String constructPrompt(String description, @Nullable String object) throws IOException {
        return Call.get(call -> {
            MemorySegment prompt = call.own(
                    ui_h.UI_construct_prompt(
                            call.useExclusively(this),
                            call.string(Objects.requireNonNull(description)),
                            call.string(object)),
                    pointer -> CRYPTO_free(pointer, NULL, 0));
            return CStrings.read(call.check(prompt, "construct a prompt"));
        });
    }

    /**
     * Presents the strings and collects the answers, by {@code UI_process}. It may be called again, and then forgets
     * the earlier answers.
     *
     * @return whether the questions were answered
     * @throws IOException if the method fails, an answer breaks its limits or a verification differs
     */
    public Outcome process() throws IOException {
        List<OpenSslError> queued = printErrors ? ErrorQueue.drain() : List.of();
        return Call.get(call -> {
            MemorySegment ui = call.useExclusively(this);
            List<OpenSslError> toPrint = queued.isEmpty() && printErrors ? lastErrors : queued;
            lastErrors = List.of();
            forgetAnswers();
            try {
                Outcome outcome = Processing.run(call, ui, toPrint);
                completed = outcome == Outcome.COMPLETED;
                return outcome;
            } catch (OpenSslException e) {
                lastErrors = e.errors();
                throw e;
            } finally {
                if (!completed) {
                    forgetAnswers();
                }
            }
        });
    }

    /** {@return whether {@link #process()} failed on an answer's length, and is worth repeating: {@code UI_CTRL_IS_REDOABLE}} */
    public boolean isRedoable() {
        return Call.get(call -> UI_ctrl(call.useExclusively(this), ui_h.UI_CTRL_IS_REDOABLE(), 0, NULL, NULL) > 0);
    }

    /**
     * Sets whether {@link #process()} starts by showing an error, by {@code UI_CTRL_PRINT_ERRORS}. That is the oldest one
     * which native code left in this thread's queue, or else the one that failed the previous {@code process()}.
     *
     * @param print false at first
     */
    public void setPrintErrors(boolean print) {
        Call.run(call -> {
            UI_ctrl(call.useExclusively(this), ui_h.UI_CTRL_PRINT_ERRORS(), print ? 1 : 0, NULL, NULL);
            printErrors = print;
        });
    }

    /**
     * Gives the handler an object to find in {@link UiSession#userData()}, by {@code UI_add_user_data}.
     *
     * @param data any object, or null for none
     * @throws IllegalStateException if the method is native, and would take the object for a pointer
     */
    public void setUserData(@Nullable Object data) {
        Call.run(call -> {
            MemorySegment ui = useWithJavaMethod(call);
            UserData.release(ui_h.UI_add_user_data(ui, UserData.register(data)));
        });
    }

    /**
     * As {@link #setUserData}, with a copy that the handler makes and later destroys, by {@code UI_dup_user_data}.
     *
     * @param data the argument of {@link UiHandler#duplicateData}
     * @throws IOException if the copy fails; the earlier data stays
     */
    public void duplicateUserData(Object data) throws IOException {
        Call.run(call -> {
            MemorySegment ui = useWithJavaMethod(call);
            MemorySegment previous = UI_get0_user_data(ui);
            MemorySegment original = call.own(UserData.register(Objects.requireNonNull(data)), UserData::release);
            if (ui_h.UI_dup_user_data(ui, original) < 0) {
                throw call.failure("duplicate the user data");
            }
            UserData.release(previous);
        });
    }

    /** {@return the user data, as {@link UiSession#userData()} gives it, by {@code UI_get0_user_data}} */
    public Optional<Object> userData() {
        return Call.get(
                call -> Optional.ofNullable(UserData.resolveNullable(UI_get0_user_data(call.useExclusively(this)))));
    }

    /** {@return a handle of your own to the method, by {@code UI_get_method}; it need not be closed} */
    public UiMethod method() {
        return Call.get(call -> {
            call.use(this);
            return UiMethod.unreported(method.acquire());
        });
    }

    private Input add(String text, int flags, int minSize, int maxSize, @Nullable Input original) {
        if (minSize < 0 || minSize > maxSize || maxSize > MAX_ANSWER_BYTES) {
            throw new IllegalArgumentException("Sizes must satisfy 0 <= minSize <= maxSize <= " + MAX_ANSWER_BYTES
                    + ", not " + minSize + " and " + maxSize);
        }
        return Call.get(call -> {
            MemorySegment ui = call.useExclusively(this);
            MemorySegment prompt = memory.text(call, text);
            MemorySegment buffer = newAnswerBuffer(call, maxSize);
            int count = original == null
                    ? ui_h.UI_add_input_string(ui, prompt, flags, buffer, minSize, maxSize)
                    : ui_h.UI_add_verify_string(ui, prompt, flags, buffer, minSize, maxSize, original.buffer);
            call.require(count, "add a question");
            return new Input(count - 1, buffer, flags, minSize, maxSize);
        });
    }

    private MemorySegment newAnswerBuffer(Call call, int maxSize) {
        completed = false;
        return memory.answerBuffer(call, maxSize);
    }

    private void forgetAnswers() {
        completed = false;
        memory.wipeAnswers();
    }

    private MemorySegment useCompleted(Call call) {
        MemorySegment ui = call.useExclusively(this);
        if (!completed) {
            throw new IllegalStateException("There are no answers until process() returns COMPLETED");
        }
        return ui;
    }

    private MemorySegment useWithJavaMethod(Call call) {
        MemorySegment ui = call.useExclusively(this);
        if (method.handler() == null) {
            throw new IllegalStateException("Only a method that is written in Java can take a Java object");
        }
        return ui;
    }

    private static void free(MemorySegment ui) {
        MemorySegment userData = UI_get0_user_data(ui);
        ui_h.UI_free(ui);
        UserData.release(userData);
    }

    /** The answer to a question, from when {@link #process()} completes until the {@code Ui} changes or closes. */
    public final class Input {
        private final int index;
        private final MemorySegment buffer;
        private final int flags;
        private final int minSize;
        private final int maxSize;

        private Input(int index, MemorySegment buffer, int flags, int minSize, int maxSize) {
            this.index = index;
            this.buffer = buffer;
            this.flags = flags;
            this.minSize = minSize;
            this.maxSize = maxSize;
        }

        /**
         * Returns the answer, by {@code UI_get0_result} and {@code UI_get_result_length}.
         *
         * @return a copy, for you to wipe
         * @throws java.io.UncheckedIOException if it is not UTF-8; see {@link #resultBytes()}
         */
        public char[] result() {
            return Answers.decode(resultBytes());
        }

        /** {@return the answer as the method gave it, in a copy for you to wipe} */
        public byte[] resultBytes() {
            return Call.get(call -> {
                MemorySegment ui = useCompleted(call);
                return Answers.copy(ui_h.UI_get0_result(ui, index), ui_h.UI_get_result_length(ui, index));
            });
        }

        private Ui owner() {
            return Ui.this;
        }
    }

    /** The answer to a yes/no question, for as long as that of an {@link Input}. */
    public final class Choice {
        private final MemorySegment buffer;
        private final char yes;

        private Choice(MemorySegment buffer, char yes) {
            this.buffer = buffer;
            this.yes = yes;
        }

        /** {@return true for yes, false for no, and nothing if the reply meant neither} */
        public Optional<Boolean> result() {
            return Call.get(call -> {
                useCompleted(call);
                byte chosen = buffer.get(JAVA_BYTE, 0);
                return chosen == 0 ? Optional.empty() : Optional.of(chosen == yes);
            });
        }
    }
}
