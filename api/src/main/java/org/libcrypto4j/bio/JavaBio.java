package org.libcrypto4j.bio;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import java.net.Socket;
import java.nio.channels.Channel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.internal.bio.BioKind;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.Link;
import org.libcrypto4j.internal.bio.end.ChannelEnd;
import org.libcrypto4j.internal.bio.end.StreamEnd;
import org.libcrypto4j.internal.bio.end.Streams;
import org.libcrypto4j.internal.bio.handler.JavaKind;
import org.libcrypto4j.internal.bio.handler.NativeMethods;

/**
 * A BIO whose {@code BIO_METHOD} is Java code: a {@link BioHandler}, or a stream, socket or channel.
 *
 * <p>Closing it closes the stream, socket or channel, unless {@linkplain #setCloseFlag told not to}. Native code that
 * is given its {@link #segment()} may call it from any thread, and may keep it past {@link #close()} by
 * {@code BIO_up_ref}.
 */
public final class JavaBio extends Bio {
    private static final MemorySegment SOURCE_SINK =
            NativeMethods.newMethod("Java source/sink", NativeMethods.sourceSinkType());
    private static final MemorySegment FILTER = NativeMethods.newMethod("Java filter", NativeMethods.filterType());

    private final @Nullable BioMethod method;

    JavaBio(MemorySegment pointer, BioMethod method) {
        super(pointer);
        this.method = method;
        JavaKind.of(pointer.address()).bind(link);
    }

    private JavaBio(JavaKind kind) {
        super(
                Link.newBio(kind.isFilter() ? FILTER : SOURCE_SINK),
                kind.isFilter() ? NativeMethods.filterType() : NativeMethods.sourceSinkType(),
                BioKind.UNKNOWN);
        method = null;
        kind.attach(link.pointer());
        kind.bind(link);
    }

    /**
     * A BIO that calls a handler. The library holds the handler until the BIO is freed, so one that refers to its own
     * BIO must be closed: it is never collected.
     *
     * @param handler a source or sink, or a {@link BioFilter}
     * @return the BIO
     */
    public static JavaBio of(BioHandler handler) {
        return new JavaBio(JavaKind.create(Objects.requireNonNull(handler), null));
    }

    /**
     * A source that reads a stream, and never further than it was asked to.
     *
     * @param in the stream
     * @return the BIO
     */
    public static JavaBio of(InputStream in) {
        return of(new StreamEnd(Streams.of(Objects.requireNonNull(in), null)));
    }

    /**
     * A sink that writes to a stream.
     *
     * @param out the stream
     * @return the BIO
     */
    public static JavaBio of(OutputStream out) {
        return of(new StreamEnd(Streams.of(null, Objects.requireNonNull(out))));
    }

    /**
     * A connection made of two streams. It waits outside C, as a {@link BioTransport} does, and reads ahead.
     *
     * @param in what the peer sends
     * @param out what the peer receives
     * @return the BIO
     */
    public static JavaBio of(InputStream in, OutputStream out) {
        return of(new StreamEnd(Streams.of(Objects.requireNonNull(in), Objects.requireNonNull(out))));
    }

    /**
     * A connection over a socket, whose {@code SO_TIMEOUT} goes on limiting reads. It waits outside C, as a
     * {@link BioTransport} does, and reads ahead.
     *
     * @param socket a connected socket
     * @return the BIO
     * @throws IOException if the socket is not connected
     */
    public static JavaBio of(Socket socket) throws IOException {
        return of(new StreamEnd(Streams.of(socket)));
    }

    /**
     * A BIO over a channel, which is a {@link ReadableByteChannel}, a {@link WritableByteChannel} or both. It would
     * block when a non-blocking channel does, and seeks if the channel can. One of the JDK's that blocks, such as a
     * {@link SocketChannel} or a pipe, is waited for outside C, as streams are.
     *
     * @param channel the channel, which must keep its blocking mode
     * @return the BIO
     * @throws IOException if a socket channel is not connected
     */
    public static JavaBio of(Channel channel) throws IOException {
        if (!(channel instanceof ReadableByteChannel || channel instanceof WritableByteChannel)) {
            throw new IllegalArgumentException("Not a byte channel: " + channel);
        }
        return of(ChannelEnd.of(channel));
    }

    /**
     * Limits each wait to write up to 64 KiB to a stream, socket or blocking channel, which have no such limit of their
     * own. When it passes they are closed, and the write throws {@link java.net.SocketTimeoutException}.
     *
     * @param timeout the limit, or zero, the default, for none
     * @throws UnsupportedOperationException if this BIO is over anything else
     */
    public void setWriteTimeout(Duration timeout) {
        Deadline.requireValid(timeout);
        link.requireOpen();
        if (!(link.transport() instanceof StreamEnd streams)) {
            throw new UnsupportedOperationException("Only a BIO over a stream or socket has a write timeout");
        }
        streams.setWriteTimeout(timeout);
    }

    @Override
    Bio copy() throws IOException {
        return method == null ? super.copy() : method.create();
    }
}
