package org.libcrypto4j.ui;

import static java.lang.foreign.MemorySegment.NULL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.bindings.ui_h.UI_add_input_string;
import static org.libcrypto4j.bindings.ui_h.UI_add_verify_string;
import static org.libcrypto4j.bindings.ui_h.UI_get0_result;
import static org.libcrypto4j.bindings.ui_h.UI_new_method;
import static org.libcrypto4j.bindings.ui_h.UI_process;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.Libraries;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bindings.pem_password_cb;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.tls.TlsContext;

/** C code, here the raw bindings, drives a method that is written in Java. */
class NativeCallerTest {
    private final Arena arena = Arena.ofConfined();
    private final MemorySegment prompt = arena.allocateFrom("PIN:");
    private final MemorySegment buffer = arena.allocate(64);
    private final Logger logger = Logger.getLogger("org.libcrypto4j");
    private final List<LogRecord> logged = new ArrayList<>();

    @BeforeEach
    void captureLog() {
        logger.setFilter(entry -> {
            if (entry.getThrown() != null) {
                logged.add(entry);
            }
            return false;
        });
    }

    @AfterEach
    void restore() {
        logger.setFilter(null);
        arena.close();
    }

    private MemorySegment newUi(UiMethod method) {
        return UI_new_method(method.segment()).reinterpret(arena, ui_h::UI_free);
    }

    @Test
    void indexesAndUserDataAreCs() {
        MemorySegment data = arena.allocateFrom("from C");
        UiHandler handler = string -> {
            MemorySegment pointer = (MemorySegment) string.session().userData().orElseThrow();
            ((UiString.Prompt) string).answer(CStrings.read(pointer).toCharArray());
        };
        try (UiMethod method = UiMethod.of("test", handler)) {
            MemorySegment ui = newUi(method);
            ui_h.UI_add_user_data(ui, data);
            assertThat(UI_add_input_string(ui, prompt, 0, buffer, 0, 63)).isEqualTo(1);
            assertThat(UI_process(ui)).isZero();
            assertThat(CStrings.read(UI_get0_result(ui, 0))).isEqualTo("from C");
        }
    }

    @Test
    void cancellationIsMinusTwo() {
        try (UiMethod method = UiMethod.of("test", UiString::cancel)) {
            MemorySegment ui = newUi(method);
            UI_add_input_string(ui, prompt, 0, buffer, 0, 63);
            assertThat(UI_process(ui)).isEqualTo(-2);
        }
        assertThat(logged).isEmpty();
    }

    @Test
    void aDifferentVerificationFailsThoughTheHandlerNeverCompares() {
        try (UiMethod method = UiMethod.of("test", new RecordingHandler())) {
            MemorySegment ui = newUi(method);
            UI_add_verify_string(ui, prompt, 0, buffer, 0, 63, arena.allocateFrom("another"));
            assertThat(UI_process(ui)).isEqualTo(-1);
            assertThat(ErrorQueue.drain()).extracting(OpenSslError::data).containsExactly("while reading strings");
        }
    }

    @Test
    void anExceptionIsLoggedAndCSeesAFailure() {
        IOException thrown = new IOException();
        try (UiMethod method = UiMethod.of("test", _ -> {
            throw thrown;
        })) {
            MemorySegment ui = newUi(method);
            UI_add_input_string(ui, prompt, 0, buffer, 0, 63);
            assertThat(UI_process(ui)).isEqualTo(-1);
            assertThat(ErrorQueue.drain()).isNotEmpty();
        }
        assertThat(logged).extracting(LogRecord::getThrown).containsExactly(thrown);
    }

    @Test
    void aMethodThatClosesItselfLastsToTheEndOfTheSession() {
        AtomicReference<UiMethod> method = new AtomicReference<>();
        RecordingHandler handler = new RecordingHandler((_, _) -> method.get().close());
        method.set(UiMethod.of("test", handler));
        MemorySegment ui = newUi(method.get());
        UI_add_input_string(ui, prompt, 0, buffer, 0, 63);

        assertThat(UI_process(ui)).isZero();

        assertThat(buffer.getString(0)).isEqualTo("secret");
        assertThat(handler.calls).endsWith("close");
    }

    @Test
    void theDefaultMethodAnswersUiUtilAndFailsOnceReplaced() {
        UiMethod original = UiMethod.getDefault();
        MemorySegment straggler;
        try (UiMethod method = UiMethod.fixed("by default".toCharArray())) {
            UiMethod.setDefault(method);
            assertThat(ui_h.UI_UTIL_read_pw_string(buffer, 64, prompt, 1)).isZero();
            assertThat(buffer.getString(0)).isEqualTo("by default");
            straggler = ui_h.UI_new().reinterpret(arena, ui_h::UI_free);
        } finally {
            UiMethod.setDefault(original);
        }
        assertThat(UI_process(straggler)).isEqualTo(-1);
        assertThat(ErrorQueue.drain()).isNotEmpty();
        assertThat(logged)
                .singleElement()
                .satisfies(entry -> assertThat(entry.getThrown()).hasMessageContaining("closed"));
    }

    @Test
    void aDefaultThatTheProgramChoseIsAskedBeneathOurCalls(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("key.pem");
        Command.openssl("genpkey", "-algorithm", "ED25519", "-aes128", "-pass", "pass:secret", "-out", file)
                .succeed();
        RecordingHandler handler = new RecordingHandler();
        UiMethod original = UiMethod.getDefault();
        try (UiMethod method = UiMethod.of("test", handler)) {
            UiMethod.setDefault(method);
            TlsContext.client().command("PrivateKey", file.toString()).build().close();
        } finally {
            UiMethod.setDefault(original);
        }
        assertThat(handler.calls).contains("read Enter PEM pass phrase:");
    }

    @Test
    void theDefaultMethodUnlocksAKeyForPemRead(@TempDir Path directory) throws Throwable {
        Path file = directory.resolve("key.pem");
        Command.openssl("genpkey", "-algorithm", "ED25519", "-aes128", "-pass", "pass:secret", "-out", file)
                .succeed();
        MemorySegment pem = bio_h.BIO_new_mem_buf(arena.allocateFrom(Files.readString(file)), -1);
        MethodHandle readKey =
                function("PEM_read_bio_PrivateKey", FunctionDescriptor.of(ADDRESS, ADDRESS, ADDRESS, ADDRESS, ADDRESS));
        RecordingHandler handler = new RecordingHandler();
        UiMethod original = UiMethod.getDefault();
        try (UiMethod method = UiMethod.of("test", handler)) {
            UiMethod.setDefault(method);
            MemorySegment key = (MemorySegment) readKey.invokeExact(pem, NULL, NULL, NULL);
            assertThat(key.address()).isNotZero();
            function("EVP_PKEY_free", FunctionDescriptor.ofVoid(ADDRESS)).invokeExact(key);
        } finally {
            UiMethod.setDefault(original);
            bio_h.BIO_free(pem);
        }
        assertThat(handler.calls).contains("read Enter PEM pass phrase:");
    }

    @Test
    void printsAnErrorThatNativeCodeLeft() throws IOException {
        RecordingHandler handler = new RecordingHandler();
        try (Ui ui = UiTest.answeredBy(handler)) {
            ui.setPrintErrors(true);
            UI_get0_result(ui.segment(), 7);
            ui.process();
        }
        assertThat(handler.calls).hasSize(4).element(1).asString().contains("write", "index too large");
    }

    @Test
    void adoptsANativeMethodAndUi() throws IOException {
        MemorySegment callback = pem_password_cb.allocate(
                (room, size, _, _) -> {
                    room.reinterpret(size).setString(0, "wrapped");
                    return "wrapped".length();
                },
                arena);
        try (UiMethod method = UiMethod.adopt(ui_h.UI_UTIL_wrap_read_pem_callback(callback, 0))) {
            try (UiMethod borrowed = UiMethod.borrow(method.segment())) {
                assertThat(borrowed.askPassphrase(null).map(String::new)).contains("wrapped");
            }
            MemorySegment pointer = UI_new_method(method.segment());
            UI_add_input_string(pointer, prompt, 0, buffer, 0, 63);
            try (Ui ui = Ui.adopt(pointer)) {
                Ui.Input second = ui.addPassword("Again:", 0, 20);
                ui.process();
                assertThat(new String(second.result())).isEqualTo("wrapped").isEqualTo(buffer.getString(0));
            }
        }
    }

    private static MethodHandle function(String name, FunctionDescriptor descriptor) {
        return Linker.nativeLinker().downcallHandle(Libraries.crypto().findOrThrow(name), descriptor);
    }
}
