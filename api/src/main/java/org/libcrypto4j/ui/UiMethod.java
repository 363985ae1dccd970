package org.libcrypto4j.ui;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.NativeHandle;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.Resource;

/**
 * A {@code UI_METHOD}: the way questions reach a person or a program. It is also this library's passphrase source.
 *
 * {@snippet :
 * Optional<char[]> passphrase = UiMethod.console().askPassphrase("server.key");
 * }
 *
 * <p>A method may be used many times, and by many threads if its handler allows. Closing it does not disturb a
 * {@link Ui}, a running session or the process default: {@code UI_destroy_method} waits for the last of them. A
 * {@code UI} that native code made from {@link #segment()} needs the method open for as long as it lives.
 */
public final class UiMethod extends NativeHandle {
    /** {@code PEM_BUFSIZE}, the room that OpenSSL gives a passphrase. */
    private static final int MAX_PASSPHRASE_BYTES = 1024;

    private final SharedMethod shared;

    private static final class Console {
        static final SharedMethod METHOD = SharedMethod.create("console", new ConsoleHandler());
    }

    private UiMethod(SharedMethod shared) {
        super(shared.pointer(), _ -> shared.release());
        this.shared = shared;
    }

    /**
     * Creates a method that is written in Java, by {@code UI_create_method}.
     *
     * @param name a name for diagnostics
     * @param handler the callbacks
     * @return the method, for you to close
     */
    public static UiMethod of(String name, UiHandler handler) {
        return new UiMethod(SharedMethod.create(Objects.requireNonNull(name), Objects.requireNonNull(handler)));
    }

    /**
     * Creates a method that answers without asking anyone, for servers and tests. Every session starts again at the
     * first answer, and each question takes the next. When none is left, a verification succeeds and any other question
     * cancels. So {@code fixed(passphrase)} serves any number of loads and saves, on any threads.
     *
     * @param answers the answers, which may be empty; they are copied, and the copies are wiped on close
     * @return the method, for you to close
     * @throws IllegalArgumentException if an answer has a NUL or a lone surrogate
     */
    public static UiMethod fixed(char[]... answers) {
        return of("fixed", new FixedAnswers(answers));
    }

    /**
     * Returns the method that asks on {@link java.io.Console}. End of input cancels. It fails with an
     * {@link IOException} unless standard input and output are both a terminal.
     *
     * @return the method, which need not be closed
     */
    public static UiMethod console() {
        return unreported(Console.METHOD.acquire());
    }

    /**
     * Returns OpenSSL's own console method, {@code UI_OpenSSL}. It asks on {@code /dev/tty}, and so works when standard
     * input or output is redirected; with no terminal it reads standard input.
     *
     * <p>Prefer {@link #console()} where it works. While this method waits for an answer it replaces the process's signal
     * handlers, those of the JVM too: other threads may stall, and Ctrl-C cancels only once Enter is pressed.
     *
     * @return the method, which need not be closed
     */
    public static UiMethod openSslConsole() {
        return unreported(SharedMethod.of(ui_h.UI_OpenSSL(), false));
    }

    /** {@return {@code UI_null}, which shows nothing and cancels at the first string; it need not be closed} */
    public static UiMethod none() {
        return unreported(SharedMethod.of(ui_h.UI_null(), false));
    }

    /**
     * Returns the method that native code gets from {@code UI_new}, by {@code UI_get_default_method}. At first it is
     * {@link #openSslConsole()}. This library never uses it unless you pass it in.
     *
     * @return a handle of your own, which need not be closed
     */
    public static UiMethod getDefault() {
        return unreported(SharedMethod.acquireDefault());
    }

    /**
     * Sets the default for all native code in the process, by {@code UI_set_default_method}.
     *
     * @param method the method, which lives until it is replaced even if you close it
     */
    public static void setDefault(UiMethod method) {
        Call.run(call -> {
            call.use(method);
            method.shared.makeDefault();
        });
    }

    /**
     * Takes over a native method, such as one from {@code UI_UTIL_wrap_read_pem_callback}.
     *
     * @param pointer a {@code UI_METHOD *}
     * @return a handle that destroys the method
     */
    public static UiMethod adopt(MemorySegment pointer) {
        return new UiMethod(SharedMethod.of(pointer, true));
    }

    /**
     * Uses a native method that stays its owner's.
     *
     * @param pointer a {@code UI_METHOD *} that outlives the handle and every {@link Ui} made from it
     * @return a handle that leaves the method alone when closed
     */
    public static UiMethod borrow(MemorySegment pointer) {
        return new UiMethod(SharedMethod.of(pointer, false));
    }

    /**
     * Asks for an existing passphrase, in the words and with the limit of 1,024 bytes that OpenSSL uses.
     *
     * @param object what it unlocks, such as a file name, or null
     * @return the passphrase, for you to wipe; nothing if the question was cancelled
     * @throws IOException if the method fails or the answer is refused
     */
    public Optional<char[]> askPassphrase(@Nullable String object) throws IOException {
        return ask(object, false);
    }

    /**
     * Asks twice for a new passphrase.
     *
     * @param object what it will protect, such as a file name, or null
     * @return the passphrase, for you to wipe; nothing if a question was cancelled
     * @throws IOException if the method fails, an answer is refused or the two differ
     */
    public Optional<char[]> askNewPassphrase(@Nullable String object) throws IOException {
        return ask(object, true);
    }

    /**
     * Returns the Java side of this method, which it keeps by {@code UI_method_set_ex_data}. Another handler may
     * delegate to it while this method is open, where C would call {@code UI_method_get_reader} and its like.
     *
     * @return the handler, or nothing for a native method
     */
    public Optional<UiHandler> handler() {
        Resource.of(this).requireOpen();
        return Optional.ofNullable(shared.handler());
    }

    @Override
    public String toString() {
        return "UiMethod[" + shared.name() + "]";
    }

    /** A reference of the caller's own, who must have this handle in use. */
    SharedMethod share() {
        return shared.acquire();
    }

    /** A handle whose loss costs nothing, so that dropping it is not reported. */
    static UiMethod unreported(SharedMethod shared) {
        UiMethod method = new UiMethod(shared);
        Resource.of(method).reportLeak(false);
        return method;
    }

    private Optional<char[]> ask(@Nullable String object, boolean verify) throws IOException {
        try (Ui ui = Ui.create(this)) {
            String prompt = ui.constructPrompt("pass phrase", object);
            Ui.Input passphrase = ui.addPassword(prompt, 0, MAX_PASSPHRASE_BYTES, UiFlag.DEFAULT_PASSWORD);
            if (verify) {
                ui.addVerify(prompt, passphrase);
            }
            if (ui.process() == Ui.Outcome.CANCELLED) {
                return Optional.empty();
            }
            try {
                return Optional.of(passphrase.result());
            } catch (UncheckedIOException notUtf8) {
                throw Objects.requireNonNull(notUtf8.getCause());
            }
        }
    }
}
