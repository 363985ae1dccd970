package org.libcrypto4j.internal.bio.end;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.Channels;
import java.nio.channels.DatagramChannel;

/** A datagram channel in blocking mode. Its reads wait as a stream's do; each write is one datagram, sent at once. */
final class DatagramChannelEnd extends StreamEnd {
    private final DatagramChannel channel;

    DatagramChannelEnd(DatagramChannel channel) {
        super(Streams.of(Channels.newInputStream(channel), null));
        this.channel = channel;
    }

    @Override
    public int write(MemorySegment source) throws IOException {
        return channel.write(source.asByteBuffer());
    }

    @Override
    public boolean takesUnaskedOutput() {
        return true;
    }

    // The channel would drop what does not fit.
    @Override
    int toFetch(long asked) {
        return LARGEST_READ;
    }
}
