package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.Channel;
import java.nio.channels.DatagramChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.IllegalBlockingModeException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.bio.RetryReason;
import org.libcrypto4j.internal.bio.Deadline;
import org.libcrypto4j.internal.bio.SocketEnd;
import org.libcrypto4j.internal.bio.Transport;
import org.libcrypto4j.internal.bio.handler.OwnEnd;

/** A BIO over a channel that is not waited for, which reads and writes C's buffers directly. */
public final class ChannelEnd implements OwnEnd, Transport, SocketEnd {
    private final Channel channel;
    private volatile boolean closeFlag = true;
    private volatile boolean lingers;

    /** A failure with no input since. Many channels report one once, and then an end. */
    private @Nullable IOException unsettled;

    private ChannelEnd(Channel channel) {
        this.channel = channel;
    }

    /** One of the JDK's that may wait for long is used as streams are, outside C. */
    public static OwnEnd of(Channel channel) {
        if (channel instanceof DatagramChannel datagrams && datagrams.isBlocking()) {
            return new DatagramChannelEnd(datagrams);
        }
        return mayWait(channel) ? new StreamEnd(Streams.of(channel)) : new ChannelEnd(channel);
    }

    private static boolean mayWait(Channel channel) {
        if (channel instanceof SelectableChannel selectable) {
            return selectable.isBlocking();
        } else if (channel instanceof FileChannel file && file.isOpen()) {
            return !StreamHabit.isSeekable(file);
        }
        // As from Channels.newChannel. A user's own may answer 0 for would-block.
        return channel instanceof AbstractInterruptibleChannel
                && !(channel instanceof SeekableByteChannel)
                && channel.getClass().getModule().equals(Channel.class.getModule());
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        if (!(channel instanceof ReadableByteChannel readable)) {
            return OwnEnd.super.read(destination);
        }
        int count;
        try {
            count = readable.read(destination.asByteBuffer());
        } catch (IOException e) {
            unsettled = e instanceof InterruptedIOException ? unsettled : e;
            recordFailure(e);
            throw e;
        }
        if (count < 0 && unsettled != null) {
            throw unsettled;
        } else if (count < 0 && channel instanceof SocketChannel) {
            JdkSockets.requireTrueEnd(channel);
        } else if (count > 0) {
            unsettled = null;
        }
        return count;
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        if (!(channel instanceof WritableByteChannel writable)) {
            return OwnEnd.super.write(source);
        }
        try {
            return writable.write(source.asByteBuffer());
        } catch (IOException e) {
            recordFailure(e);
            throw e;
        }
    }

    @Override
    public boolean takesUnaskedOutput() throws IOException {
        if (!(channel instanceof SeekableByteChannel file)) {
            return channel instanceof WritableByteChannel;
        }
        try {
            return file.position() >= file.size() && file.write(ByteBuffer.allocate(0)) == 0;
        } catch (NonWritableChannelException e) {
            return false;
        }
    }

    @Override
    public boolean reset() throws IOException {
        return seek(0);
    }

    @Override
    public boolean seek(long position) throws IOException {
        if (channel instanceof SeekableByteChannel seekable) {
            seekable.position(position);
            unsettled = null;
            return true;
        }
        return false;
    }

    @Override
    public long tell() throws IOException {
        return channel instanceof SeekableByteChannel seekable ? seekable.position() : -1;
    }

    @Override
    public void setCloseFlag(boolean close) {
        closeFlag = close;
    }

    @Override
    public void close() throws IOException {
        if (closeFlag && !(lingers && linger())) {
            channel.close();
        }
    }

    @Override
    public void sendAtOnce() {
        JdkSockets.sendAtOnce(JdkSockets.of(channel));
    }

    @Override
    public int remotePort() {
        Socket socket = JdkSockets.of(channel);
        return socket == null ? 0 : socket.getPort();
    }

    @Override
    public void lingerOnClose() {
        lingers = true;
    }

    @Override
    public boolean blocks() {
        return false;
    }

    @Override
    public Deadline deadline(RetryReason reason) {
        return Deadline.NEVER;
    }

    @Override
    public void await(RetryReason reason, Deadline deadline) {}

    // A user's own channel may wait all the same. A file does not, and its last write must not be cut.
    @Override
    public void abort() throws IOException {
        if (!(channel instanceof SeekableByteChannel)) {
            close();
        }
    }

    private boolean linger() {
        Socket socket = JdkSockets.of(channel);
        try {
            return socket != null
                    && socket.getChannel().configureBlocking(true).isOpen()
                    && JdkSockets.linger(socket, null);
        } catch (IllegalBlockingModeException | IOException _) {
            // It is closed, or in a selector, whose user expects a close to cancel its key.
            return false;
        }
    }

    private void recordFailure(IOException failure) {
        if (channel instanceof SocketChannel) {
            JdkSockets.recordFailure(channel, failure);
        }
    }
}
