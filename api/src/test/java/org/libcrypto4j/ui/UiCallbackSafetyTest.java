package org.libcrypto4j.ui;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.libcrypto4j.ui.UiTest.answeredBy;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.internal.HandleTable;
import org.libcrypto4j.internal.Upcalls;

class UiCallbackSafetyTest {
    static Stream<Arguments> failures() {
        return Stream.of("open", "write", "flush", "read", "close", "constructPrompt", "duplicate", "destroy")
                .flatMap(callback -> Stream.of(new IOException(), new IllegalStateException(), new OutOfMemoryError())
                        .map(thrown -> Arguments.of(callback, thrown)));
    }

    @ParameterizedTest
    @MethodSource("failures")
    void whatACallbackThrowsComesBackAsTheSameObject(String failing, Throwable thrown) {
        int handles = HandleTable.size();
        RecordingHandler handler = new RecordingHandler((callback, _) -> {
            if (callback.equals(failing)) {
                throw Upcalls.rethrow(thrown);
            }
        });

        assertThatThrownBy(() -> {
                    try (Ui ui = answeredBy(handler)) {
                        ui.addPassword(ui.constructPrompt("PIN", null), 0, 9);
                        ui.duplicateUserData("data");
                        ui.process();
                    }
                })
                .isSameAs(thrown);

        assertThat(handler.calls.contains("close")).isEqualTo(handler.calls.contains("open"));
        assertThat(HandleTable.size()).isLessThanOrEqualTo(handles);
    }

    @Test
    void aSecondFailureIsSuppressedByTheFirst() {
        IOException first = new IOException();
        IOException second = new IOException();
        RecordingHandler handler = new RecordingHandler((callback, _) -> {
            throw callback.equals("open") ? first : second;
        });
        try (Ui ui = answeredBy(handler)) {
            assertThatThrownBy(ui::process).isSameAs(first);
        }
        assertThat(first.getSuppressed()).containsExactly(second);
    }

    @Test
    void endlessRecursionIsAStackOverflowError() {
        AtomicReference<UiMethod> self = new AtomicReference<>();
        try (UiMethod method = UiMethod.of("recursive", _ -> self.get().askPassphrase(null))) {
            self.set(method);
            assertThatThrownBy(() -> method.askPassphrase(null)).isInstanceOf(StackOverflowError.class);
        }
    }

    @Test
    void stringsAndSessionsDieWithTheirCallback() throws IOException {
        List<UiString> kept = new ArrayList<>();
        List<UiSession> sessions = new ArrayList<>();
        UiHandler hoarder = new UiHandler() {
            @Override
            public void write(UiString string) {
                kept.add(string);
                sessions.add(string.session());
                assertThatIllegalStateException()
                        .isThrownBy(() -> ((UiString.Prompt) string).answer(new char[0]))
                        .withMessageContaining("UiHandler.read");
            }

            @Override
            public void read(UiString string) throws IOException {
                assertThatIllegalStateException().isThrownBy(kept.getFirst()::text);
                kept.add(string);
                ((UiString.Prompt) string).answer(new char[0]);
            }
        };
        try (Ui ui = answeredBy(hoarder)) {
            ui.addPassword("a", 0, 9);
            ui.process();
        }
        assertThat(kept).hasSize(2).allSatisfy(string -> {
            UiString.Prompt prompt = (UiString.Prompt) string;
            assertThatIllegalStateException().isThrownBy(prompt::text);
            assertThatIllegalStateException().isThrownBy(prompt::maxSize);
            assertThatIllegalStateException().isThrownBy(prompt::result);
            assertThatIllegalStateException().isThrownBy(prompt::cancel);
            assertThatIllegalStateException().isThrownBy(() -> prompt.answer(new char[0]));
        });
        assertThatIllegalStateException().isThrownBy(sessions.getFirst()::userData);
    }

    @Test
    void anotherThreadMayAnswerWhileTheCallbackWaits() throws IOException {
        UiHandler dialog = string -> {
            FutureTask<Void> task = new FutureTask<>(() -> {
                ((UiString.Prompt) string).answer("from afar".toCharArray());
                return null;
            });
            Thread.ofPlatform().start(task);
            assertThat(task).succeedsWithin(Duration.ofMinutes(1));
        };
        try (UiMethod method = UiMethod.of("dialog", dialog)) {
            assertThat(method.askPassphrase(null).map(String::new)).contains("from afar");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"open", "write", "flush", "read", "close"})
    void aCallbackMayCloseItsUi(String step) throws IOException {
        AtomicReference<Ui> ui = new AtomicReference<>();
        RecordingHandler handler = new RecordingHandler((callback, _) -> {
            if (callback.equals(step)) {
                ui.get().close();
            }
        });
        ui.set(answeredBy(handler));
        Ui.Input password = ui.get().addPassword("a", 0, 9);
        ui.get().duplicateUserData("data");

        ui.get().process();

        assertThat(handler.calls).endsWith("read a", "close", "destroy copy of data");
        assertThatIllegalStateException().isThrownBy(password::result).withMessage("This Ui is closed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"open", "write", "flush", "read", "close"})
    void aCallbackMayNotUseItsUi(String step) throws IOException {
        AtomicReference<Ui> self = new AtomicReference<>();
        List<String> refused = new ArrayList<>();
        RecordingHandler handler = new RecordingHandler((callback, _) -> {
            if (callback.equals(step)) {
                assertThatIllegalStateException().isThrownBy(self.get()::process);
                assertThatIllegalStateException().isThrownBy(() -> self.get().addInfo("more"));
                refused.add(callback);
            }
        });
        try (Ui ui = answeredBy(handler)) {
            self.set(ui);
            ui.addPassword("a", 0, 9);
            assertThat(ui.process()).isEqualTo(Ui.Outcome.COMPLETED);
        }
        assertThat(refused).containsExactly(step);
    }
}
