package org.libcrypto4j.ui;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.libcrypto4j.internal.Upcalls;

/** Answers every question, notes each callback, and lets a test act in the middle of one. */
final class RecordingHandler implements UiHandler {
    @FunctionalInterface
    interface Action {
        void run(String callback, UiSession session) throws IOException;
    }

    final List<String> calls = new ArrayList<>();
    private final Action action;

    RecordingHandler() {
        this((_, _) -> {});
    }

    RecordingHandler(Action action) {
        this.action = action;
    }

    @Override
    public void open(UiSession session) throws IOException {
        note("open", session);
    }

    @Override
    public void write(UiString string) throws IOException {
        note("write " + string.text(), string.session());
    }

    @Override
    public void flush(UiSession session) throws IOException {
        note("flush", session);
    }

    @Override
    public void read(UiString string) throws IOException {
        note("read " + string.text(), string.session());
        if (string instanceof UiString.Prompt prompt) {
            prompt.answer("secret".toCharArray());
        }
    }

    @Override
    public void close(UiSession session) throws IOException {
        note("close", session);
    }

    @Override
    public String constructPrompt(UiSession session, String description, String object) throws IOException {
        note("constructPrompt", session);
        return description + "/" + object;
    }

    @Override
    public Object duplicateData(Object data) throws IOException {
        note("duplicate " + data, null);
        return "copy of " + data;
    }

    @Override
    public void destroyData(Object copy) {
        try {
            note("destroy " + copy, null);
        } catch (IOException e) {
            throw Upcalls.rethrow(e);
        }
    }

    private void note(String call, UiSession session) throws IOException {
        calls.add(call);
        action.run(call.replaceFirst(" .*", ""), session);
    }
}
