package org.libcrypto4j.ui;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;

class UiTest {
    static Ui answeredBy(UiHandler handler) {
        try (UiMethod method = UiMethod.of("test", handler)) {
            return Ui.create(method);
        }
    }

    private static Ui answering(String... answers) {
        try (UiMethod method =
                UiMethod.fixed(Arrays.stream(answers).map(String::toCharArray).toArray(char[][]::new))) {
            return Ui.create(method);
        }
    }

    @Test
    void eachInputGetsItsOwnAnswerWhateverComesBetween() throws IOException {
        try (Ui ui = answering("ada", "y", "pässwörd 🔑", "")) {
            Ui.Input name = ui.addInput("Name:", 1, 20);
            ui.addInfo("Nearly there");
            Ui.Choice sure = ui.addYesNo("Sure?");
            Ui.Input password = ui.addPassword("Password:", 4, 1023);
            ui.addError("Optional");
            Ui.Input empty = ui.addPassword("More:", 0, 0);

            assertThat(ui.process()).isEqualTo(Ui.Outcome.COMPLETED);

            assertThat(new String(name.result())).isEqualTo("ada");
            assertThat(sure.result()).contains(true);
            assertThat(new String(password.result())).isEqualTo("pässwörd 🔑");
            assertThat(empty.result()).isEmpty();
        }
    }

    @Test
    void takesTheFiveStepsInOrder() throws IOException {
        RecordingHandler handler = new RecordingHandler();
        try (Ui ui = answeredBy(handler)) {
            ui.addInfo("a");
            ui.addPassword("b", 0, 9);
            ui.process();
        }
        assertThat(handler.calls).containsExactly("open", "write a", "write b", "flush", "read a", "read b", "close");
    }

    @Test
    void everyAccessorGivesWhatWasAdded() throws IOException {
        List<String> seen = new ArrayList<>();
        UiHandler handler = string -> {
            String details = switch (string) {
                case UiString.Verify verify -> {
                    verify.answer(verify.expected());
                    yield "verify " + new String(verify.result().orElseThrow()) + " " + verify.maxSize();
                }
                case UiString.Prompt prompt -> {
                    assertThat(prompt.result()).isEmpty();
                    prompt.answer("four".toCharArray());
                    yield "prompt " + prompt.minSize() + ".." + prompt.maxSize();
                }
                case UiString.YesNo question -> {
                    question.answer("j");
                    yield "yes/no " + question.action();
                }
                case UiString.Info _ -> "info";
                case UiString.ErrorMessage _ -> "error";
            };
            seen.add(string.text() + ": " + details
                    + (string.has(UiFlag.ECHO) ? " echo" : "")
                    + (string.has(UiFlag.DEFAULT_PASSWORD) ? " default" : "")
                    + (string.has(UiFlag.custom(15)) ? " custom" : ""));
        };
        try (Ui ui = answeredBy(handler)) {
            ui.addVerify("b", ui.addPassword("a", 2, 7, UiFlag.DEFAULT_PASSWORD));
            ui.addInput("ç %s", 0, 4, UiFlag.custom(15));
            ui.addYesNo("d", "j/n", "j", "n");
            ui.addInfo("e");
            ui.addError("f");
            ui.process();
        }
        assertThat(seen)
                .containsExactly(
                        "a: prompt 2..7 default",
                        "b: verify four 7 default",
                        "ç %s: prompt 0..4 echo custom",
                        "d: yes/no j/n",
                        "e: info",
                        "f: error");
    }

    @ParameterizedTest
    @CsvSource({"y,true", "Yes,true", "no,false", "N,false", "what,", "'',"})
    void theFirstMeaningfulCharacterDecides(String reply, Boolean expected) throws IOException {
        try (Ui ui = answering(reply)) {
            Ui.Choice choice = ui.addYesNo("Sure?");
            ui.process();
            assertThat(choice.result().orElse(null)).isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"secreT", "secre", "secrets", ""})
    void aDifferentVerificationFails(String second) {
        try (Ui ui = answering("secret", second)) {
            Ui.Input password = ui.addPassword("Password:", 0, 20);
            ui.addVerify("Again:", password);

            assertThatThrownBy(ui::process)
                    .isInstanceOf(OpenSslException.class)
                    .hasMessage("Cannot verify the answer: the two entries differ");
            assertThatIllegalStateException().isThrownBy(password::result);
        }
    }

    @Test
    void aHandlerCannotSwallowARefusal() {
        UiHandler careless = string -> {
            try {
                ((UiString.Prompt) string).answer(string.text().toCharArray());
            } catch (OpenSslException expected) {
                assertThat(string).isInstanceOf(UiString.Verify.class);
            }
        };
        try (Ui ui = answeredBy(careless)) {
            ui.addVerify("two", ui.addPassword("one", 0, 20));
            assertThatThrownBy(ui::process).hasMessageContaining("differ");
        }
    }

    @Test
    void aHandlerMayAnswerAgainAfterARefusal() throws IOException {
        UiHandler persistent = string -> {
            UiString.Prompt prompt = (UiString.Prompt) string;
            assertThatThrownBy(() -> prompt.answer(new char[0])).isInstanceOf(OpenSslException.class);
            prompt.answer("enough".toCharArray());
        };
        try (Ui ui = answeredBy(persistent)) {
            Ui.Input password = ui.addPassword("Password:", 4, 8);
            ui.process();
            assertThat(new String(password.result())).isEqualTo("enough");
        }
    }

    @ParameterizedTest
    @CsvSource({"abc,too small", "abcdefghi,too large", "ééééé,too large"})
    void sizesAreEnforcedInBytes(String answer, String reason) {
        try (Ui ui = answering(answer)) {
            ui.addPassword("Password:", 4, 8);
            assertThat(ui.isRedoable()).isFalse();

            assertThatThrownBy(ui::process)
                    .isInstanceOfSatisfying(
                            OpenSslException.class,
                            e -> assertThat(e.errors())
                                    .extracting(OpenSslError::reason)
                                    .containsExactly("result " + reason))
                    .hasMessageContaining("4 to 8")
                    .hasMessageNotContaining(answer);
            assertThat(ui.isRedoable()).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aSecondTryShowsTheFirstOnesErrorOnRequest(boolean print) throws IOException {
        Iterator<String> answers = List.of("x", "12345678", "1234").iterator();
        List<String> shown = new ArrayList<>();
        UiHandler handler = new UiHandler() {
            @Override
            public void write(UiString string) {
                if (string instanceof UiString.ErrorMessage) {
                    shown.add(string.text());
                }
            }

            @Override
            public void read(UiString string) throws IOException {
                ((UiString.Prompt) string).answer(answers.next().toCharArray());
            }
        };
        try (Ui ui = answeredBy(handler)) {
            ui.setPrintErrors(print);
            Ui.Input pin = ui.addPassword("PIN:", 4, 8);
            assertThatThrownBy(ui::process).isInstanceOf(OpenSslException.class);
            ui.process();
            assertThat(ui.isRedoable()).isFalse();
            assertThat(new String(pin.result())).isEqualTo("12345678");
            ui.process();
            assertThat(new String(pin.result())).isEqualTo("1234");
        }
        assertThat(shown)
                .hasSize(print ? 1 : 0)
                .allSatisfy(text -> assertThat(text).contains("result too small", "4 to 8"));
    }

    @ParameterizedTest
    @CsvSource({
        "open,open;close",
        "write,open;write a;close",
        "flush,open;write a;write b;flush;close",
        "read,open;write a;write b;flush;read a;close"
    })
    void anyStepCanCancel(String step, String calls) throws IOException {
        RecordingHandler handler = new RecordingHandler((callback, session) -> {
            if (callback.equals(step)) {
                session.cancel();
            }
        });
        try (Ui ui = answeredBy(handler)) {
            Ui.Input first = ui.addPassword("a", 0, 9);
            ui.addPassword("b", 0, 9);
            assertThat(ui.process()).isEqualTo(Ui.Outcome.CANCELLED);
            assertThatIllegalStateException().isThrownBy(first::result);
        }
        assertThat(String.join(";", handler.calls)).isEqualTo(calls);
    }

    @Test
    void anUnansweredQuestionCancels() throws IOException {
        try (Ui ui = answeredBy(_ -> {})) {
            ui.addInfo("Messages need no answer");
            assertThat(ui.process()).isEqualTo(Ui.Outcome.COMPLETED);
            ui.addPassword("Password:", 0, 9);
            assertThat(ui.process()).isEqualTo(Ui.Outcome.CANCELLED);
        }
    }

    @Test
    void resultsExistOnlyBetweenCompletionAndClose() throws IOException {
        Ui ui = answering("a", "y");
        Ui.Input input = ui.addInput("Name:", 0, 9);
        assertThatIllegalStateException().isThrownBy(input::result).withMessageContaining("COMPLETED");
        ui.process();
        Ui.Choice late = ui.addYesNo("Sure?");
        assertThatIllegalStateException().isThrownBy(late::result);
        ui.process();
        ui.close();
        assertThatIllegalStateException().isThrownBy(input::result).withMessage("This Ui is closed");
        assertThatIllegalStateException().isThrownBy(late::result).withMessage("This Ui is closed");
    }

    @Test
    void bytesThatAreNotUtf8AreNeverSubstituted() throws IOException {
        byte[] latin1 = {'c', 'a', 'f', (byte) 0xE9};
        try (UiMethod method = UiMethod.of("latin", string -> ((UiString.Prompt) string).answer(latin1));
                Ui ui = Ui.create(method)) {
            Ui.Input password = ui.addPassword("Password:", 0, 9);
            ui.process();
            assertThat(password.resultBytes()).isEqualTo(latin1);
            assertThatThrownBy(password::result).isInstanceOf(UncheckedIOException.class);
            assertThatThrownBy(() -> method.askPassphrase(null))
                    .isInstanceOf(IOException.class)
                    .hasMessageContaining("UTF-8");
        }
    }

    @Test
    void constructsPromptsAsOpenSslDoes() throws IOException {
        try (Ui java = answering();
                Ui c = Ui.create(UiMethod.none());
                Ui custom = answeredBy(new RecordingHandler())) {
            assertThat(java.constructPrompt("PIN", "clé %n"))
                    .isEqualTo(c.constructPrompt("PIN", "clé %n"))
                    .isEqualTo("Enter PIN for clé %n:");
            assertThat(java.constructPrompt("PIN", null)).isEqualTo(c.constructPrompt("PIN", null));
            assertThat(custom.constructPrompt("PIN", "card")).isEqualTo("PIN/card");
        }
    }

    @Test
    void userDataAndAttachmentsReachEveryStep() throws IOException {
        Object data = new Object();
        List<Object> attachments = new ArrayList<>();
        RecordingHandler handler = new RecordingHandler((callback, session) -> {
            assertThat(session.userData()).containsSame(data);
            attachments.add(session.attachment().orElse("none"));
            session.attach(callback);
        });
        try (Ui ui = answeredBy(handler)) {
            ui.setUserData(data);
            ui.addInfo("a");
            ui.process();
            ui.constructPrompt("b", null);
            assertThat(ui.userData()).containsSame(data);
            ui.setUserData(null);
            assertThat(ui.userData()).isEmpty();
        }
        assertThat(attachments).containsExactly("none", "open", "write", "flush", "read", "none");
    }

    @Test
    void eachDuplicateIsDestroyedOnce() throws IOException {
        RecordingHandler handler = new RecordingHandler();
        try (Ui ui = answeredBy(handler)) {
            ui.duplicateUserData("a");
            assertThat(ui.userData()).contains("copy of a");
            ui.setUserData("b");
            ui.duplicateUserData("c");
            ui.duplicateUserData("d");
        }
        assertThat(handler.calls)
                .containsExactly(
                        "duplicate a",
                        "destroy copy of a",
                        "duplicate c",
                        "duplicate d",
                        "destroy copy of c",
                        "destroy copy of d");
    }

    @Test
    void aFailedDuplicationKeepsTheEarlierData() {
        try (Ui ui = answering()) {
            ui.setUserData("kept");
            assertThatThrownBy(() -> ui.duplicateUserData("new")).isInstanceOf(UnsupportedOperationException.class);
            assertThat(ui.userData()).contains("kept");
        }
    }

    @Test
    void refusesWhatCWouldGetWrong() {
        try (Ui ui = answering();
                Ui other = Ui.create(UiMethod.none())) {
            Ui.Input foreign = other.addPassword("a", 0, 9);
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addVerify("b", foreign));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addPassword("a", -1, 9));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addPassword("a", 5, 4));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addPassword("a", 0, Integer.MAX_VALUE));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addInfo("a\0b"));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addYesNo("a", "", "yx", "nx"));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addYesNo("a", "", "д", "н"));
            assertThatIllegalArgumentException().isThrownBy(() -> ui.addYesNo("a", "", "", "n"));
            assertThatIllegalArgumentException().isThrownBy(() -> UiFlag.custom(16));
            assertThatIllegalStateException().isThrownBy(() -> other.setUserData("not a pointer"));
        }
    }
}
