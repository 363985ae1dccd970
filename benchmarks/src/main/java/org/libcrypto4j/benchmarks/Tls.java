package org.libcrypto4j.benchmarks;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;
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

    @Param("")
    public String identity = "";

    @Param("")
    public String root = "";

    private final byte[] array = Data.random(Data.RECORD);
    private final MemorySegment segment = Arena.global().allocateFrom(ValueLayout.JAVA_BYTE, array);
    private TlsContext clientContext;
    private TlsContext serverContext;
    private Ends ends;

    private record Ends(TlsBio client, TlsBio server) {}

    @Setup
    public void open() throws IOException {
        try (Bundle own = Bundle.read(Path.of(identity))) {
            clientContext = build(TlsContext.client().trust(Path.of(root)));
            serverContext = build(TlsContext.server().identity(own.privateKey(), own.chain()));
        }
        ends = connect();
    }

    @Benchmark
    public int record() throws IOException {
        ends.client.write(segment);
        return Data.require(ends.server.read(segment), Data.RECORD);
    }

    @Benchmark
    public int recordArray() throws IOException {
        ends.client.write(array);
        return Data.require(ends.server.read(array), Data.RECORD);
    }

    @Benchmark
    public void handshake() throws IOException {
        Ends connected = connect();
        connected.client.close();
        connected.server.close();
    }

    private static TlsContext build(TlsContext.Builder builder) throws IOException {
        return builder.cipherSuites(SUITE)
                .groups(GROUP)
                .sessionResumption(false)
                .build();
    }

    private Ends connect() throws IOException {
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
