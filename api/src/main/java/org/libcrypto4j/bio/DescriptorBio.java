package org.libcrypto4j.bio;

import static org.libcrypto4j.bindings.bio_h.BIO_set_shutdown;

import java.lang.foreign.MemorySegment;
import java.time.Duration;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.end.Descriptor;
import org.libcrypto4j.internal.bio.end.DescriptorEnd;
import org.libcrypto4j.internal.bio.end.NativeSocket;
import org.libcrypto4j.internal.bio.handler.CheckedKinds;

/**
 * A source or sink on a file descriptor, which it closes unless {@linkplain #setCloseFlag told not to}.
 *
 * <p>In blocking mode a wait ends with {@link java.net.SocketTimeoutException} after the timeout, with
 * {@link java.io.InterruptedIOException} on an interrupt, and with
 * {@link java.nio.channels.AsynchronousCloseException} when another thread closes the chain.
 */
public abstract sealed class DescriptorBio extends Bio permits AcceptBio, DatagramBio, FdBio, SocketBio {
    final Descriptor descriptor;

    DescriptorBio(MemorySegment pointer, NativeSocket socket) {
        super(pointer, socket);
        descriptor = socket.descriptor();
    }

    DescriptorBio(DescriptorEnd end, boolean closeFlag) {
        super(end.newBio());
        descriptor = end.descriptor();
        CheckedKinds.install(link, end);
        BIO_set_shutdown(link.pointer(), closeFlag ? 1 : 0);
    }

    /** {@return {@code BIO_get_fd}: the descriptor, or -1 before a {@link ConnectBio} has made its socket} */
    public final int fd() {
        link.requireOpen();
        return descriptor.number();
    }

    /** {@return whether operations wait, and so never answer "would block"} */
    public final boolean isBlocking() {
        link.requireOpen();
        return descriptor.isBlocking();
    }

    /**
     * {@code BIO_set_nbio}. A new BIO blocks, unless it was given a descriptor that does not.
     *
     * @param blocking whether operations wait
     */
    public final void setBlocking(boolean blocking) {
        change(() -> descriptor.setBlocking(blocking));
    }

    /**
     * Limits each wait to connect, accept, read or write. The BIO stays usable after a timeout, whose
     * {@link java.io.InterruptedIOException#bytesTransferred} says how much of a write was taken.
     *
     * @param timeout the limit, or zero, the default, for none
     */
    public final void setTimeout(Duration timeout) {
        Deadline.requireValid(timeout);
        change(() -> descriptor.setTimeout(timeout));
    }

    private void change(Runnable setting) {
        link.query((_, _) -> {
            setting.run();
            return true;
        });
    }
}
