package org.libcrypto4j.ui;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.libcrypto4j.testing.Command;
import org.libcrypto4j.testing.Terminal;

/** Both console methods, in a child JVM under a real pseudo-terminal. */
class TerminalTest {
    static final class Dialogue {
        public static void main(String[] arguments) {
            UiMethod method = arguments[0].equals("java") ? UiMethod.console() : UiMethod.openSslConsole();
            try (Ui ui = Ui.create(method)) {
                ui.addInfo("Welcome 100%s\n");
                Ui.Input password = ui.addPassword("Password %n:", 4, 20);
                ui.addVerify("Again:", password);
                Ui.Input name = ui.addInput("Name:", 1, 20);
                Ui.Choice sure = ui.addYesNo("Sure?");
                Ui.Outcome outcome = ui.process();
                System.out.println(outcome);
                if (outcome == Ui.Outcome.COMPLETED) {
                    System.out.println(
                            hex(password.resultBytes()) + " " + hex(name.resultBytes()) + " " + sure.result());
                }
            } catch (IOException e) {
                System.out.println("failed: " + e.getMessage());
            }
        }

        private static String hex(byte[] bytes) {
            return HexFormat.of().formatHex(bytes);
        }
    }

    private static Command dialogue(String method) {
        return Command.briefJava(Dialogue.class).with(method).environment("LC_ALL", "C.UTF-8");
    }

    @ParameterizedTest
    @ValueSource(strings = {"java", "openssl"})
    void hidesPasswordsAndEchoesTheRest(String method) throws IOException {
        try (Terminal terminal = Terminal.start(dialogue(method))) {
            terminal.typeHidden("Password %n:", "sésame\n");
            terminal.typeHidden("Verifying - Again:", "sésame\n");
            terminal.type("Name:", "ada\n");
            terminal.type("Sure? [y/n] ", "yes\n");

            assertThat(terminal.finish())
                    .contains(
                            "Welcome 100%s",
                            "Name:ada", "[y/n] yes", "COMPLETED", "73c3a973616d65 616461 Optional[true]")
                    .doesNotContain("same");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"java", "openssl"})
    void aDifferentVerificationFails(String method) throws IOException {
        try (Terminal terminal = Terminal.start(dialogue(method))) {
            terminal.typeHidden("Password %n:", "first\n");
            terminal.typeHidden("Again:", "second\n");
            assertThat(terminal.finish()).contains("failed: ").doesNotContain("Name:");
        }
    }

    @Test
    void endOfInputCancels() throws IOException {
        try (Terminal terminal = Terminal.start(dialogue("java"))) {
            terminal.typeHidden("Password %n:", "\4");
            assertThat(terminal.finish()).contains("CANCELLED");
        }
    }

    @Test
    void refusesWhatTheLocaleCannotDecode() throws IOException {
        try (Terminal terminal = Terminal.start(dialogue("java").environment("LC_ALL", "C"))) {
            terminal.typeHidden("Password %n:", "sésame\n");
            assertThat(terminal.finish()).contains("failed: The answer is not valid in the terminal's encoding");
        }
    }

    @Test
    void theJavaConsoleSaysWhenThereIsNoTerminal() {
        assertThat(dialogue("java").succeed().text()).contains("failed: Cannot prompt", "terminal");
    }
}
