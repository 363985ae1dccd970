package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.libcrypto4j.safety.Scenario.failing;

import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.util.List;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.ui.Ui;
import org.libcrypto4j.ui.UiHandler;
import org.libcrypto4j.ui.UiMethod;
import org.libcrypto4j.ui.UiString;

final class UiScenarios {
    private static final char[] SECRET = "secret".toCharArray();

    private UiScenarios() {}

    static List<Scenario> all() {
        // Never closed: a method that has been the default stays in memory, since any native UI may point to it.
        UiMethod lasting = UiMethod.of("lasting", UiScenarios::answer);
        return List.of(
                new Scenario("every kind of string", () -> converse(UiScenarios::answer, Ui.Outcome.COMPLETED)),
                new Scenario("a cancelled dialogue", () -> converse(UiString::cancel, Ui.Outcome.CANCELLED)),
                new Scenario("a passphrase", () -> askNewPassphrase(SECRET)),
                new Scenario("user data", UiScenarios::userData),
                new Scenario("a default method", () -> useAsDefault(lasting)),
                new Scenario("closed by an arena, the method first", UiScenarios::closeWithArena),
                new Scenario("closed by its handler", UiScenarios::closeFromHandler),
                failing("a mismatch", OpenSslException.class, () -> askNewPassphrase("other".toCharArray())),
                failing("too long an answer", OpenSslException.class, () -> askNewPassphrase(longAnswer())),
                failing("a handler that throws", EOFException.class, () -> converse(UiScenarios::giveUp, null)));
    }

    static void answer(UiString string) throws IOException {
        if (string instanceof UiString.Prompt prompt) {
            prompt.answer(SECRET);
        } else if (string instanceof UiString.YesNo question) {
            question.answer("y");
        }
    }

    private static void giveUp(UiString string) throws IOException {
        throw new EOFException(string.text());
    }

    private static char[] longAnswer() {
        return "x".repeat(2000).toCharArray();
    }

    private static void converse(UiHandler handler, Ui.Outcome expected) throws IOException {
        try (UiMethod method = UiMethod.of("dialogue", handler);
                Ui ui = Ui.create(method)) {
            ui.addInfo("information");
            ui.addError("error");
            Ui.Input name = ui.addInput("Name:", 1, 20);
            Ui.Input password = ui.addPassword(ui.constructPrompt("password", "a file"), 4, 20);
            ui.addVerify("Again:", password);
            Ui.Choice sure = ui.addYesNo("Sure?");
            ui.setPrintErrors(true);

            assertThat(ui.process()).isEqualTo(expected);
            if (expected == Ui.Outcome.COMPLETED) {
                assertThat(name.result()).isEqualTo(password.result()).isEqualTo(SECRET);
                assertThat(sure.result()).contains(true);
            }
        }
    }

    private static void askNewPassphrase(char[] repetition) throws IOException {
        try (UiMethod method = UiMethod.fixed(SECRET, repetition)) {
            assertThat(method.askNewPassphrase("a key")).contains(SECRET);
        }
    }

    private static void userData() throws IOException {
        UiHandler copying = new UiHandler() {
            @Override
            public void read(UiString string) {}

            @Override
            public Object duplicateData(Object data) {
                return "copy of " + data;
            }
        };
        try (UiMethod method = UiMethod.of("copying", copying);
                Ui ui = Ui.create(method)) {
            ui.setUserData("first");
            ui.duplicateUserData("second");
            ui.setUserData("third");
            ui.duplicateUserData("fourth");

            assertThat(ui.userData()).contains("copy of fourth");
        }
    }

    private static void useAsDefault(UiMethod method) throws IOException {
        try (UiMethod before = UiMethod.getDefault()) {
            UiMethod.setDefault(method);
            try (UiMethod current = UiMethod.getDefault()) {
                assertThat(current.askPassphrase(null)).contains(SECRET);
            } finally {
                UiMethod.setDefault(before);
            }
        }
    }

    private static void closeWithArena() throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            Ui ui;
            try (UiMethod method = UiMethod.fixed(SECRET)) {
                ui = Ui.create(method);
            }
            ui.closeWith(arena);
            ui.addPassword("Password:", 0, 20);

            assertThat(ui.process()).isEqualTo(Ui.Outcome.COMPLETED);
        }
    }

    private static void closeFromHandler() throws IOException {
        UiHandler closing = string -> {
            ((Ui) string.session().userData().orElseThrow()).close();
            string.cancel();
        };
        try (UiMethod method = UiMethod.of("closing", closing);
                Ui ui = Ui.create(method)) {
            ui.setUserData(ui);
            ui.addPassword("Password:", 0, 20);

            assertThat(ui.process()).isEqualTo(Ui.Outcome.CANCELLED);
            assertThat(ui.isOpen()).isFalse();
        }
    }
}
