package org.libcrypto4j.safety;

import java.io.PrintStream;
import java.util.function.Consumer;

/** Tells of each downcall just before it is made, through jextract's tracing. It is for a child JVM. */
final class Downcalls {
    private static volatile Consumer<String> listener = _ -> {};

    private Downcalls() {}

    /** Must come before the bindings are first used. */
    static void intercept() {
        System.setProperty("jextract.trace.downcalls", "true");
        System.setOut(new PrintStream(System.out, true) {
            @Override
            public PrintStream printf(String format, Object... arguments) {
                listener.accept((String) arguments[0]);
                return this;
            }
        });
    }

    /** Runs a task, and gives the listener the name of each C function that any thread calls meanwhile. */
    static void during(Scenario.Task task, Consumer<String> names) throws Exception {
        listener = names;
        try {
            task.run();
        } finally {
            listener = _ -> {};
        }
    }
}
