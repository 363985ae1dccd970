package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_DUP;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_EOF;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_FLUSH;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_KTLS_RECV;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_GET_KTLS_SEND;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_POP;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_PUSH;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_RESET;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_SET_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_CTRL_WPENDING;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_SEEK;
import static org.libcrypto4j.bindings.bio_h.BIO_C_FILE_TELL;
import static org.libcrypto4j.bindings.bio_h.BIO_callback_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_get_shutdown;
import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.bindings.BIO_info_cb;
import org.libcrypto4j.internal.Call;

/** Turns {@code BIO_ctrl} and {@code BIO_callback_ctrl} on a Java BIO into calls of its handler. */
final class JavaBioControl {
    /** Not in the public headers. Were it passed on, the kernel would encrypt beneath a Java filter. */
    private static final int BIO_CTRL_SET_KTLS = 72;

    private JavaBioControl() {}

    static long dispatch(JavaBioState state, MemorySegment bio, int command, long argument, MemorySegment pointer)
            throws IOException {
        // TLS takes any answer but 0 to these as a yes, and a failure is -1.
        if (command == BIO_CTRL_GET_KTLS_SEND()
                || command == BIO_CTRL_GET_KTLS_RECV()
                || command == BIO_CTRL_SET_KTLS) {
            return 0;
        } else if (command == BIO_CTRL_DUP()) {
            return state.method == null ? 0 : 1;
        } else if (command == BIO_CTRL_PUSH()
                || command == BIO_CTRL_POP()
                || command == BIO_CTRL_GET_CLOSE()
                || command == BIO_CTRL_SET_CLOSE()) {
            return housekeeping(state, bio, command, argument, pointer);
        } else if (command == BIO_CTRL_FLUSH()) {
            return flush(state, bio);
        }
        return state.withNext(bio, () -> ask(state, command, argument, pointer));
    }

    static long setInfoCallback(JavaBioState state, MemorySegment bio, int command, MemorySegment function)
            throws IOException {
        BioInfoListener listener = function.address() == 0
                ? null
                : (newState, result) -> {
                    // Freeing the BIO waits for this monitor.
                    synchronized (state) {
                        if (state.destroyed) {
                            throw new IllegalStateException("The BIO of this info listener is closed");
                        }
                        Call.run(_ -> BIO_info_cb.invoke(function, bio, newState, result));
                    }
                };
        if (state.withNext(bio, () -> state.handler.setInfoListener(listener) ? 1 : 0) > 0) {
            return 1;
        }
        return hasNext(state, bio) ? BIO_callback_ctrl(BIO_next(bio), command, function) : 0;
    }

    private static long housekeeping(
            JavaBioState state, MemorySegment bio, int command, long argument, MemorySegment pointer) {
        if (hasNext(state, bio)) {
            return BIO_ctrl(BIO_next(bio), command, argument, pointer);
        } else if (command == BIO_CTRL_SET_CLOSE()) {
            BIO_set_shutdown(bio, (int) argument);
            if (state.handler instanceof Adapter adapter) {
                adapter.setCloseFlag(argument != 0);
            }
            return 1;
        }
        return command == BIO_CTRL_GET_CLOSE() ? BIO_get_shutdown(bio) : 0;
    }

    private static long flush(JavaBioState state, MemorySegment bio) throws IOException {
        state.clearRetry(bio);
        while (state.withNext(bio, () -> state.handler.flush() ? 1 : 0) == 0) {
            if (!state.waitInPlace(true)) {
                state.flagRetry(bio, true);
                return -1;
            }
        }
        return 1;
    }

    private static long ask(JavaBioState state, int command, long argument, MemorySegment pointer) throws IOException {
        BioHandler handler = state.handler;
        if (command == BIO_CTRL_EOF()) {
            return state.ended || handler.eof() ? 1 : 0;
        } else if (command == BIO_CTRL_PENDING()) {
            return Math.max(0, handler.pending());
        } else if (command == BIO_CTRL_WPENDING()) {
            return Math.max(0, handler.writePending());
        } else if (command == BIO_C_FILE_TELL()) {
            return Math.max(-1, handler.tell());
        } else if (command == BIO_CTRL_RESET()) {
            return moved(state, handler.reset()) ? 1 : 0;
        } else if (command == BIO_C_FILE_SEEK()) {
            return argument >= 0 && moved(state, handler.seek(argument)) ? argument : -1;
        }
        try (Arena scope = Arena.ofConfined()) {
            return handler.ctrl(command, argument, pointer.reinterpret(0, scope, null));
        }
    }

    private static boolean moved(JavaBioState state, boolean moved) {
        state.ended &= !moved;
        return moved;
    }

    private static boolean hasNext(JavaBioState state, MemorySegment bio) {
        return state.isFilter() && BIO_next(bio).address() != 0;
    }
}
