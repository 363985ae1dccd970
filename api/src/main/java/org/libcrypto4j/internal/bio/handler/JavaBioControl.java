package org.libcrypto4j.internal.bio.handler;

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
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.BioInfoListener;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.bio.Retries;

/** Turns {@code BIO_ctrl} and {@code BIO_callback_ctrl} on a Java BIO into calls of its handler. */
final class JavaBioControl {
    /** Not in the public headers. Were it passed on, the kernel would encrypt beneath a Java filter. */
    private static final int BIO_CTRL_SET_KTLS = 72;

    /** Whether any BIO has been told to start kernel TLS. */
    private static volatile boolean kernelTlsWanted;

    private JavaBioControl() {}

    /** Whether the answer is 0 on every BIO. libssl 3.0 asks for kernel TLS a dozen times a record. */
    static boolean isDenied(int command) {
        return isKernelTlsQuery(command) && !kernelTlsWanted;
    }

    static long dispatch(JavaKind kind, int command, long argument, MemorySegment pointer) throws IOException {
        MemorySegment original = kind.handler instanceof OwnEnd end ? end.original() : MemorySegment.NULL;
        // TLS takes any answer but 0 to these as a yes, and a failure is -1.
        if ((isKernelTlsQuery(command) || command == BIO_CTRL_SET_KTLS) && original.address() == 0) {
            return 0;
        } else if (command == BIO_CTRL_DUP()) {
            return kind.method == null ? 0 : 1;
        } else if (command == BIO_CTRL_PUSH()
                || command == BIO_CTRL_POP()
                || command == BIO_CTRL_GET_CLOSE()
                || command == BIO_CTRL_SET_CLOSE()) {
            return housekeeping(kind, command, argument, pointer);
        } else if (command == BIO_CTRL_FLUSH()) {
            return kind.flushForC();
        } else if (command == BIO_CTRL_WPENDING()
                && kind.transport() instanceof BufferedTransport sink
                && sink.backlog() > 0) {
            return sink.backlog();
        } else if (original.address() != 0 && command != BIO_CTRL_EOF()) {
            return standIn(kind, original, command, argument, pointer);
        }
        return kind.ask(() -> ask(kind, command, argument, pointer));
    }

    static long setInfoCallback(JavaKind kind, int command, MemorySegment function) throws IOException {
        BioInfoListener listener = function.address() == 0
                ? null
                : (newState, result) -> {
                    // Freeing the BIO waits for this monitor.
                    synchronized (kind) {
                        if (kind.destroyed) {
                            throw new IllegalStateException("The BIO of this info listener is closed");
                        }
                        Call.run(_ -> BIO_info_cb.invoke(function, kind.bio, newState, result));
                    }
                };
        if (kind.ask(() -> kind.handler.setInfoListener(listener) ? 1 : 0) > 0) {
            return 1;
        }
        return hasNext(kind) ? BIO_callback_ctrl(BIO_next(kind.bio), command, function) : 0;
    }

    private static long housekeeping(JavaKind kind, int command, long argument, MemorySegment pointer) {
        if (hasNext(kind)) {
            return BIO_ctrl(BIO_next(kind.bio), command, argument, pointer);
        } else if (command == BIO_CTRL_SET_CLOSE()) {
            if (kind.handler instanceof OwnEnd end) {
                end.setCloseFlag(argument != 0);
            }
            BIO_set_shutdown(kind.bio, (int) argument);
            return 1;
        }
        return command == BIO_CTRL_GET_CLOSE() ? BIO_get_shutdown(kind.bio) : 0;
    }

    private static long standIn(
            JavaKind kind, MemorySegment original, int command, long argument, MemorySegment pointer)
            throws IOException {
        if (command == BIO_CTRL_SET_KTLS) {
            kernelTlsWanted = true;
        }
        long result = kind.handler.ctrl(command, argument, pointer);
        if (command == bio_h.BIO_C_DO_STATE_MACHINE()) {
            kind.setRetry(Retries.of(original));
        }
        moved(kind, result >= 0 && (command == BIO_CTRL_RESET() || command == BIO_C_FILE_SEEK()));
        return result;
    }

    private static long ask(JavaKind kind, int command, long argument, MemorySegment pointer) throws IOException {
        BioHandler handler = kind.handler;
        if (command == BIO_CTRL_EOF()) {
            return kind.ended || handler.eof() ? 1 : 0;
        } else if (command == BIO_CTRL_PENDING()) {
            return Math.max(0, handler.pending());
        } else if (command == BIO_CTRL_WPENDING()) {
            return Math.max(0, handler.writePending());
        } else if (command == BIO_C_FILE_TELL()) {
            return Math.max(-1, handler.tell());
        } else if (command == BIO_CTRL_RESET()) {
            return moved(kind, handler.reset()) ? 1 : 0;
        } else if (command == BIO_C_FILE_SEEK()) {
            return argument >= 0 && moved(kind, handler.seek(argument)) ? argument : -1;
        }
        try (Arena scope = Arena.ofConfined()) {
            return handler.ctrl(command, argument, pointer.reinterpret(0, scope, null));
        }
    }

    private static boolean isKernelTlsQuery(int command) {
        return command == BIO_CTRL_GET_KTLS_SEND() || command == BIO_CTRL_GET_KTLS_RECV();
    }

    private static boolean moved(JavaKind kind, boolean moved) {
        kind.ended &= !moved;
        return moved;
    }

    private static boolean hasNext(JavaKind kind) {
        return kind.isFilter() && BIO_next(kind.bio).address() != 0;
    }
}
