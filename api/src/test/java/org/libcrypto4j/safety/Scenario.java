package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import java.io.UncheckedIOException;

/** A use of the API that closes all that it opens, and throws {@link AssertionError} if it gets a wrong result. */
public record Scenario(String name, Task task) {
    @FunctionalInterface
    public interface Task {
        void run() throws Exception;
    }

    /** A failure path. Where allocations fail too, an I/O exception may take the expected one's place. */
    public static Scenario failing(String name, Class<? extends Throwable> expected, Task task) {
        return new Scenario(name, () -> {
            Throwable thrown = catchThrowable(task::run);
            if (!expected.isInstance(thrown) && isFailureReport(thrown)) {
                throw (Exception) thrown;
            }
            assertThat(thrown).as(name).isInstanceOf(expected);
        });
    }

    /** Reads what was just written. If the one failed allocation is past, an I/O exception means bad output. */
    static void readBack(Task reading) throws Exception {
        if (Allocations.hasFailed()) {
            assertThat(catchThrowable(reading::run))
                    .as("reading what was written")
                    .isNull();
        } else {
            reading.run();
        }
    }

    static boolean isFailureReport(Throwable thrown) {
        return thrown instanceof IOException || thrown instanceof UncheckedIOException;
    }
}
