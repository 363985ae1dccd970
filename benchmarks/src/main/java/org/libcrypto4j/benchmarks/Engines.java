package org.libcrypto4j.benchmarks;

import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The work of {@link Tls} through a provider's {@link SSLEngine}. */
@State(Scope.Thread)
public class Engines {
    static final String ON_TLS_CONTEXT = "TlsContext";

    private static final int ROOM = 1 << 16;
    private static final int RESUMING_PORT = 1;
    private static final int FULL_PORT = 2;
    private static final AtomicInteger OTHER_PORTS = new AtomicInteger(FULL_PORT);

    @Param("")
    public String peer = "";

    @Param("")
    public String identity = "";

    @Param("")
    public String root = "";

    @Param("0")
    public int size;

    @Param("true")
    public boolean direct;

    private EngineSource source;
    private ByteBuffer plain;
    private ByteBuffer received;
    private ByteBuffer toServer;
    private ByteBuffer toClient;
    private SSLEngine client;
    private SSLEngine server;

    /** Whether the next handshake is to be checked on the wire. */
    private boolean audits;

    @Setup
    public void open() throws IOException, GeneralSecurityException {
        source = EngineSource.of(peer, identity, root);
        IntFunction<ByteBuffer> buffers = direct ? ByteBuffer::allocateDirect : ByteBuffer::allocate;
        plain = buffers.apply(size);
        received = buffers.apply(ROOM);
        toServer = buffers.apply(ROOM);
        toClient = buffers.apply(ROOM);
        resume();
        audits = true;
        connect(OTHER_PORTS.incrementAndGet(), false);
        readTickets();
    }

    @Setup(Level.Iteration)
    public void audit() {
        audits = true;
        // Each of Conscrypt's engines holds a pipe until it is collected.
        if (peer.equals("Conscrypt")) {
            System.gc();
        }
    }

    @Benchmark
    public int record() throws SSLException {
        received.clear();
        plain.clear();
        while (plain.hasRemaining()) {
            client.wrap(plain, toServer.clear());
            toServer.flip();
            while (toServer.hasRemaining()) {
                server.unwrap(toServer, received);
            }
        }
        return Data.require(received.position(), size);
    }

    /** The client reads no ticket, so it never has one for this port. */
    @Benchmark
    public void handshake() throws SSLException {
        connect(FULL_PORT, false);
        close();
    }

    @Benchmark
    public void resume() throws SSLException {
        connect(RESUMING_PORT, true);
        readTickets();
        close();
    }

    private void connect(int port, boolean resumed) throws SSLException {
        client = source.clients().apply(port);
        server = source.servers().get();
        toServer.clear();
        toClient.clear();
        client.beginHandshake();
        server.beginHandshake();
        boolean done = false;
        while (!done) {
            boolean clientDone = step(client, toClient, toServer);
            done = step(server, toServer, toClient) && clientDone;
            if (audits && toClient.position() > 0) {
                audits = false;
                ServerHello.require(toClient, resumed);
            }
        }
    }

    private boolean step(SSLEngine engine, ByteBuffer in, ByteBuffer out) throws SSLException {
        switch (engine.getHandshakeStatus()) {
            case NEED_TASK -> engine.getDelegatedTask().run();
            case NEED_WRAP -> engine.wrap(plain.limit(0), out);
            case NEED_UNWRAP, NEED_UNWRAP_AGAIN -> {
                engine.unwrap(in.flip(), received.clear());
                in.compact();
            }
            case NOT_HANDSHAKING, FINISHED -> {}
        }
        return engine.getHandshakeStatus() == HandshakeStatus.NOT_HANDSHAKING;
    }

    /** BoringSSL sends them with its first data. */
    private void readTickets() throws SSLException {
        server.wrap(received.clear().limit(1), toClient);
        for (toClient.flip(); toClient.hasRemaining(); step(client, toServer, toServer)) {
            client.unwrap(toClient, received.clear());
        }
    }

    /** Both send close_notify, as C's do. */
    private void close() {
        for (SSLEngine engine : List.of(client, server)) {
            engine.closeOutbound();
            try {
                engine.wrap(plain.limit(0), toServer.clear());
                engine.closeInbound();
            } catch (SSLException _) {
                // It was not given the other's.
            }
            ReferenceCountUtil.release(engine);
        }
    }
}
