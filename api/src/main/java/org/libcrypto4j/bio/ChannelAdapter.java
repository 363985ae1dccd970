package org.libcrypto4j.bio;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.Channel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.channels.WritableByteChannel;

/** A BIO over a channel, which reads and writes C's buffers directly. */
final class ChannelAdapter implements Adapter {
    private final Channel channel;

    ChannelAdapter(Channel channel) {
        this.channel = channel;
    }

    @Override
    public int read(MemorySegment destination) throws IOException {
        return channel instanceof ReadableByteChannel readable
                ? readable.read(destination.asByteBuffer())
                : Adapter.super.read(destination);
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        return channel instanceof WritableByteChannel writable
                ? writable.write(source.asByteBuffer())
                : Adapter.super.write(source);
    }

    @Override
    public boolean writable() {
        return channel instanceof WritableByteChannel;
    }

    @Override
    public boolean reset() throws IOException {
        return seek(0);
    }

    @Override
    public boolean seek(long position) throws IOException {
        if (channel instanceof SeekableByteChannel seekable) {
            seekable.position(position);
            return true;
        }
        return false;
    }

    @Override
    public long tell() throws IOException {
        return channel instanceof SeekableByteChannel seekable ? seekable.position() : -1;
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
