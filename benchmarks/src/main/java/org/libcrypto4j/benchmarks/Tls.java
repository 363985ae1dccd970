package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;
import org.libcrypto4j.tls.TlsVersion;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** TLS 1.3 with both ends in one thread, over a BIO pair. The client verifies a P-256 certificate and its name. */
@State(Scope.Thread)
public class Tls {
    static final String SUITE = "TLS_AES_128_GCM_SHA256";
    static final String GROUP = "X25519";

    /** Threads share their contexts, as a server's do. */
    private static final Map<List<Object>, TlsContext> CONTEXTS = new HashMap<>();

    @Param("")
    public String identity = "";

    @Param("")
    public String root = "";

    @Param("0")
    public int size;

    private final byte[] one = new byte[1];
    private byte[] array;
    private MemorySegment segment;
    private TlsContext forgetful;
    private TlsContext resuming;
    private TlsContext serverContext;
    private Ends ends;

    private record Ends(TlsBio client, TlsBio server) {
        /** Both send close_notify, to a peer that is still there. */
        void close() throws IOException {
            client.shutdownOutput();
            server.close();
            client.close();
        }
    }

    @Setup
    public void open() throws IOException {
        array = Data.random(size);
        segment = Arena.global().allocateFrom(ValueLayout.JAVA_BYTE, array);
        forgetful = client(root, false);
        resuming = client(root, true);
        serverContext = server(identity);
        Ends first = connect(resuming);
        first.client.read(one);
        first.close();
        ends = connect(forgetful);
    }

    @Benchmark
    public int record() throws IOException {
        ends.client.write(segment);
        return Data.require(ends.server.read(segment), size);
    }

    @Benchmark
    public int recordArray() throws IOException {
        ends.client.write(array);
        return Data.require(ends.server.read(array), size);
    }

    @Benchmark
    public void handshake() throws IOException {
        connect(forgetful).close();
    }

    /** The read takes in the next ticket. */
    @Benchmark
    public void resume() throws IOException {
        Ends connected = connect(resuming);
        Data.require(connected.client.read(one) + (connected.client.isResumed() ? 1 : 0), 1);
        connected.close();
    }

    static TlsContext client(String root, boolean resumes) throws IOException {
        return shared(
                List.of(root, resumes), TlsContext.client().trust(Path.of(root)).sessionResumption(resumes));
    }

    static TlsContext server(String identity) throws IOException {
        try (Bundle own = Bundle.read(Path.of(identity))) {
            return shared(List.of(identity), TlsContext.server().identity(own.privateKey(), own.chain()));
        }
    }

    private static synchronized TlsContext shared(List<Object> name, TlsContext.Builder builder) throws IOException {
        TlsContext context = CONTEXTS.get(name);
        if (context == null) {
            context = builder.cipherSuites(SUITE)
                    .groups(GROUP)
                    .versions(TlsVersion.TLS_1_3, TlsVersion.TLS_1_3)
                    .build();
            CONTEXTS.put(name, context);
        }
        return context;
    }

    private Ends connect(TlsContext clientContext) throws IOException {
        PairBio wire = PairBio.create();
        Ends connecting = new Ends(TlsBio.client(clientContext, "localhost"), TlsBio.server(serverContext));
        connecting.client.push(wire);
        connecting.server.push(wire.peer());
        boolean done = false;
        while (!done) {
            boolean clientDone = connecting.client.handshake();
            done = connecting.server.handshake() && clientDone;
        }
        return connecting;
    }
}
