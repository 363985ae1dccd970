package org.libcrypto4j.tls;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.IntSupplier;
import org.libcrypto4j.bio.BioHandler;
import org.libcrypto4j.bio.JavaBio;

/** A client and a server in one thread, over a non-blocking Java transport. */
final class Pair implements AutoCloseable {
    final TlsBio client;
    final TlsBio server;
    final Wire clientWire;

    /** Moves as many bytes a call as {@code pace} allows; none means would-block. */
    static final class Wire implements BioHandler {
        final Queue<Byte> incoming = new ArrayDeque<>();
        IntSupplier pace = () -> Integer.MAX_VALUE;
        Wire peer;
        boolean cut;

        @Override
        public int read(MemorySegment destination) {
            int count = (int) Math.min(Math.min(pace.getAsInt(), destination.byteSize()), incoming.size());
            for (int i = 0; i < count; i++) {
                destination.set(ValueLayout.JAVA_BYTE, i, incoming.remove());
            }
            return count == 0 && cut ? -1 : count;
        }

        @Override
        public int write(MemorySegment source) {
            int count = (int) Math.min(pace.getAsInt(), source.byteSize());
            for (int i = 0; i < count; i++) {
                peer.incoming.add(source.get(ValueLayout.JAVA_BYTE, i));
            }
            return count;
        }

        @Override
        public boolean flush() {
            return pace.getAsInt() > 0;
        }
    }

    Pair(TlsContext clientContext, String host, TlsContext serverContext) throws IOException {
        clientWire = new Wire();
        clientWire.peer = new Wire();
        clientWire.peer.peer = clientWire;
        client = TlsBio.client(clientContext, host);
        server = TlsBio.server(serverContext);
        client.push(JavaBio.of(clientWire));
        server.push(JavaBio.of(clientWire.peer));
    }

    /** The contexts are closed at once: the connections keep them alive. */
    static Pair of(TlsContext.Builder client, String host, TlsContext.Builder server) throws IOException {
        try (TlsContext clientContext = client.build();
                TlsContext serverContext = server.build()) {
            return new Pair(clientContext, host, serverContext);
        }
    }

    void pace(IntSupplier pace) {
        clientWire.pace = pace;
        clientWire.peer.pace = pace;
    }

    void handshake() throws IOException {
        boolean done = false;
        while (!done) {
            boolean clientDone = client.handshake();
            done = server.handshake() && clientDone;
        }
    }

    @Override
    public void close() throws IOException {
        pace(() -> Integer.MAX_VALUE);
        try (client;
                server) {}
    }
}
