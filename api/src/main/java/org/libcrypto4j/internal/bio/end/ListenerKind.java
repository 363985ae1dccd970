package org.libcrypto4j.internal.bio.end;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static org.libcrypto4j.bindings.bio_h.BIO_CLOSE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_DO_STATE_MACHINE;
import static org.libcrypto4j.bindings.bio_h.BIO_C_GET_FD;
import static org.libcrypto4j.bindings.bio_h.BIO_ctrl;
import static org.libcrypto4j.bindings.bio_h.BIO_free;
import static org.libcrypto4j.bindings.bio_h.BIO_get_shutdown;
import static org.libcrypto4j.bindings.bio_h.BIO_next;
import static org.libcrypto4j.bindings.bio_h.BIO_pop;
import static org.libcrypto4j.bindings.bio_h.BIO_set_callback_ex;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.OpenSslError;
import org.libcrypto4j.bindings.bio_h;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.Call;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Libc;
import org.libcrypto4j.internal.bio.Control;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.Retries;

/** {@code BIO_s_accept}, which only hands out connections. */
public final class ListenerKind extends NativeSocket {
    public ListenerKind(MemorySegment bio) {
        super(bio, -1);
    }

    /** Notes the socket that OpenSSL has made. */
    public void bound() {
        descriptor.setNumber((int) BIO_ctrl(bio, BIO_C_GET_FD(), 0, MemorySegment.NULL));
    }

    /** The next connection, or null with the link's retry reason set. The chain is entered. */
    public @Nullable DescriptorEnd accept(Link link) throws IOException {
        return Call.<@Nullable DescriptorEnd, IOException>get(call -> {
            // If a listener throws, the new socket is still beneath us.
            call.defer(() -> BIO_free(takeSocket()));
            long result = descriptor.withoutBlocking(() -> Control.send(link, BIO_C_DO_STATE_MACHINE(), 0));
            List<OpenSslError> errors = call.drainErrors();
            link.setRetry(Retries.of(bio));
            if (result <= 0 && link.retry() == RetryReason.NONE) {
                throw ErrorQueue.failure("accept a connection", errors);
            }
            MemorySegment socket = takeSocket();
            if (socket.address() == 0) {
                return null;
            }
            int number = (int) BIO_ctrl(socket, BIO_C_GET_FD(), 0, MemorySegment.NULL);
            // It may have inherited the listener's settings.
            Libc.setSocketTimeouts(number, Duration.ZERO);
            Libc.setNonBlocking(number, false);
            return new DescriptorEnd(socket, number, true);
        });
    }

    // OpenSSL would accept a connection and link it in, unknown to the chain.
    @Override
    public boolean prepare(Link link, Deadline limit) {
        throw new IllegalStateException("An AcceptBio carries no data: use the BIO that accept() returns");
    }

    @Override
    public boolean takesUnaskedOutput() {
        return false;
    }

    @Override
    public void checkReset(Link link) {
        throw new UnsupportedOperationException("An AcceptBio binds once: close it and listen again");
    }

    // OpenSSL frees its state only if it also closes the socket, so it is left with none to close.
    @Override
    public void beforeFree(MemorySegment freed) {
        if (BIO_get_shutdown(freed) == 0) {
            Call.run(call -> BIO_ctrl(freed, bio_h.BIO_C_SET_FD(), BIO_CLOSE(), call.allocateFrom(JAVA_INT, -1)));
        }
    }

    private MemorySegment takeSocket() {
        MemorySegment socket = BIO_next(bio);
        if (socket.address() != 0) {
            BIO_set_callback_ex(socket, MemorySegment.NULL);
            BIO_pop(bio);
        }
        return socket;
    }
}
