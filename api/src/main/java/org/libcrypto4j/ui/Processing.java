package org.libcrypto4j.ui;

import static java.lang.foreign.ValueLayout.ADDRESS;

import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.OpenSslException;
import org.libcrypto4j.bindings.ui_h;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;

/** The call of {@code UI_process}, with what must surround it. */
final class Processing {
    private static final int CANCELLED = -2;

    /** {@code UI_OpenSSL} keeps its files and the signal handlers that it displaced in static variables. */
    private static final ReentrantLock OPENSSL_CONSOLE = new ReentrantLock();

    private static final class Errors {
        static final ui_h.ERR_set_error SET = ui_h.ERR_set_error.makeInvoker(ADDRESS);
    }

    private Processing() {}

    static Ui.Outcome run(Call call, MemorySegment ui, List<OpenSslError> toPrint) throws OpenSslException {
        boolean onConsole =
                ui_h.UI_get_method(ui).address() == ui_h.UI_OpenSSL().address();
        if (onConsole) {
            OPENSSL_CONSOLE.lock();
            call.defer(OPENSSL_CONSOLE::unlock);
        }
        // OpenSSL stops after the oldest error, and the others would be blamed for the next failure.
        if (!toPrint.isEmpty()) {
            raise(call, toPrint.getFirst());
        }
        int result = ui_h.UI_process(ui);
        List<OpenSslError> errors = call.drainErrors();
        if (result == CANCELLED) {
            return Ui.Outcome.CANCELLED;
        }
        if (result < 0) {
            throw ErrorQueue.failure("get the answers", errors);
        }
        return Ui.Outcome.COMPLETED;
    }

    private static void raise(Call call, OpenSslError error) {
        ui_h.ERR_new();
        ui_h.ERR_set_debug(call.string(error.file()), error.line(), call.string(error.function()));
        Errors.SET.apply(error.libraryCode(), error.reasonCode(), call.string("%s"), call.string(error.data()));
    }
}
