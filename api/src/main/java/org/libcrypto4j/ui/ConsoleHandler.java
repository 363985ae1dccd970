package org.libcrypto4j.ui;

import java.io.CharConversionException;
import java.io.Console;
import java.io.IOError;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The handler of {@link UiMethod#console}. */
final class ConsoleHandler implements UiHandler {
    private static final char REPLACEMENT_CHARACTER = 0xFFFD;

    @Override
    public void write(UiString string) throws IOException {
        if (string instanceof UiString.Info || string instanceof UiString.ErrorMessage) {
            String text = string.text();
            console().format(text.endsWith("\n") ? "%s" : "%s%n", text).flush();
        }
    }

    @Override
    public void read(UiString string) throws IOException {
        switch (string) {
            case UiString.Verify verify -> ask(verify, "Verifying - " + verify.text());
            case UiString.Prompt prompt -> ask(prompt, prompt.text());
            case UiString.YesNo question -> ask(question, question.text() + question.action());
            case UiString.Info _, UiString.ErrorMessage _ -> {}
        }
    }

    private static void ask(UiString question, String text) throws IOException {
        char[] typed = readLine(text, question.has(UiFlag.ECHO));
        if (typed == null) {
            question.cancel();
            return;
        }
        try {
            requireDecoded(typed);
            if (question instanceof UiString.Prompt prompt) {
                prompt.answer(typed);
            } else if (question instanceof UiString.YesNo yesNo) {
                yesNo.answer(new String(typed));
            }
        } finally {
            Arrays.fill(typed, '\0');
        }
    }

    private static char @Nullable [] readLine(String text, boolean echo) throws IOException {
        try {
            if (!echo) {
                return console().readPassword("%s", text);
            }
            String line = console().readLine("%s", text);
            return line == null ? null : line.toCharArray();
        } catch (IOError e) {
            throw new IOException("Cannot read from the terminal: " + e.getMessage(), e);
        }
    }

    // The console replaces what its charset cannot decode, and different passphrases would become one.
    private static void requireDecoded(char[] typed) throws IOException {
        for (char c : typed) {
            if (c == REPLACEMENT_CHARACTER) {
                throw new CharConversionException("The answer is not valid in the terminal's encoding, "
                        + console().charset() + ": set a locale such as C.UTF-8");
            }
        }
    }

    @SuppressWarnings("SystemConsoleNull") // Java 25 went back to answering null when there is no terminal.
    private static Console console() throws IOException {
        Console console = System.console();
        if (console == null) {
            throw new IOException("Cannot prompt: standard input and output are not both a terminal");
        }
        return console;
    }
}
