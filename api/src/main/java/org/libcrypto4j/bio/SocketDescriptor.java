package org.libcrypto4j.bio;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.libcrypto4j.bindings.bio_h.BIO_get_shutdown;
import static org.libcrypto4j.bindings.bio_h.BIO_socket_nbio;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.libcrypto4j.internal.ErrorQueue;
import org.libcrypto4j.internal.Libc;

/** A socket that is non-blocking while the engine does the waiting, and blocks in C when a filter or foreign code must. */
class SocketDescriptor extends Descriptor {
    final MemorySegment bio;

    /** The socket's {@code O_NONBLOCK}, remembered to save a system call on each transfer. */
    boolean nonBlockingNow;

    private boolean lent;

    SocketDescriptor(MemorySegment bio, int number) {
        super(number);
        this.bio = bio;
        nonBlockingNow = !blocking;
    }

    @Override
    public void begin(boolean defer) {
        setNonBlocking(defer || !blocking);
    }

    @Override
    public boolean end(boolean lent) {
        this.lent = lent;
        if (lent) {
            setNonBlocking(!blocking);
        }
        return false;
    }

    @Override
    void settingsChanged() {
        if (number < 0) {
            return;
        }
        end(lent);
        // For the calls that wait in C.
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment timeval = arena.allocateFrom(
                    JAVA_LONG, timeout.toSeconds(), Math.min(Math.ceilDiv(timeout.toNanosPart(), 1000), 999_999));
            Libc.setsockopt(number, Libc.SOL_SOCKET, Libc.SO_RCVTIMEO, timeval);
            Libc.setsockopt(number, Libc.SOL_SOCKET, Libc.SO_SNDTIMEO, timeval);
        }
    }

    @Override
    public void abort() {
        super.abort();
        if (number >= 0 && BIO_get_shutdown(bio) != 0) {
            Libc.shutdown(number, Libc.SHUT_RDWR);
        }
    }

    // The socket may outlive the BIO, with its owner or in native code.
    @Override
    public void beforeFree(MemorySegment freed) {
        if (BIO_get_shutdown(bio) == 0) {
            setNonBlocking(!blocking);
        }
    }

    private void setNonBlocking(boolean nonBlocking) {
        if (nonBlocking != nonBlockingNow && number >= 0) {
            nonBlockingNow = nonBlocking;
            // A bad descriptor fails again in the transfer, which reports it.
            if (BIO_socket_nbio(number, nonBlocking ? 1 : 0) == 0) {
                ErrorQueue.clear();
            }
        }
    }
}
