package org.libcrypto4j.ui;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.libcrypto4j.internal.CStrings;
import org.libcrypto4j.internal.Prompts;

/** The handler of {@link UiMethod#fixed}. The session counts the questions, so threads can share it. */
final class FixedAnswers implements UiHandler, Prompts.Preset {
    private final List<byte[]> answers = new ArrayList<>();

    FixedAnswers(char[]... answers) {
        try {
            for (char[] answer : answers) {
                this.answers.add(CStrings.encodeSecret(answer));
                Answers.requireNoNul(this.answers.getLast());
            }
        } catch (Throwable e) {
            wipe();
            throw e;
        }
    }

    @Override
    public void read(UiString string) throws IOException {
        if (string instanceof UiString.Prompt || string instanceof UiString.YesNo) {
            int index = string.session().questionsRead();
            if (index < answers.size()) {
                string.lent.answer(answers.get(index));
            } else if (string instanceof UiString.Verify verify) {
                byte[] expected = verify.lent.expected();
                try {
                    verify.answer(expected);
                } finally {
                    Arrays.fill(expected, (byte) 0);
                }
            }
        }
    }

    @Override
    public int answerCount() {
        return answers.size();
    }

    void wipe() {
        answers.forEach(answer -> Arrays.fill(answer, (byte) 0));
    }
}
