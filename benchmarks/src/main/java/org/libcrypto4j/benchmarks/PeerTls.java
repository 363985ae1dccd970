package org.libcrypto4j.benchmarks;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.Provider;
import java.security.Security;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.conscrypt.Conscrypt;
import org.libcrypto4j.pki.Bundle;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The work of {@link Tls} through each peer's {@link SSLEngine}, with the buffers that suit it. */
@State(Scope.Thread)
public class PeerTls {
    @Param("JDK")
    public String peer = "";

    @Param("")
    public String identity = "";

    @Param("")
    public String root = "";

    private IntFunction<SSLEngine> clients;
    private Supplier<SSLEngine> servers;
    private ByteBuffer plain;
    private ByteBuffer received;
    private ByteBuffer toServer;
    private ByteBuffer toClient;
    private SSLEngine client;
    private SSLEngine server;
    private int port;

    @Setup
    public void open() throws IOException, GeneralSecurityException {
        System.setProperty("jdk.tls.server.newSessionTicketCount", "0");
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        keys.init(keyStore(identity), new char[0]);
        Provider provider = peer.equals("Conscrypt")
                ? Conscrypt.newProviderBuilder().provideTrustManager(true).build()
                : Security.getProvider("SunJSSE");
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX", provider);
        trust.init(keyStore(root));
        if (peer.equals("Netty")) {
            SslContext ofClient = netty(SslContextBuilder.forClient().trustManager(trust));
            SslContext ofServer = netty(SslContextBuilder.forServer(keys));
            clients = number -> ofClient.newEngine(ByteBufAllocator.DEFAULT, "localhost", number);
            servers = () -> ofServer.newEngine(ByteBufAllocator.DEFAULT);
        } else {
            SSLContext context = SSLContext.getInstance("TLSv1.3", provider);
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            context.getClientSessionContext().setSessionCacheSize(1);
            clients = number -> context.createSSLEngine("localhost", number);
            servers = context::createSSLEngine;
        }
        IntFunction<ByteBuffer> buffers = peer.equals("JDK") ? ByteBuffer::allocate : ByteBuffer::allocateDirect;
        plain = buffers.apply(Data.RECORD);
        received = buffers.apply(4 * Data.RECORD);
        toServer = buffers.apply(4 * Data.RECORD);
        toClient = buffers.apply(4 * Data.RECORD);
        client = clients.apply(1);
        server = servers.get();
        connect(client, server);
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
        return Data.require(received.position(), Data.RECORD);
    }

    /** A new port each time, so that no session is resumed. */
    @Benchmark
    public void handshake() throws SSLException {
        port = port % 65_000 + 2;
        SSLEngine near = clients.apply(port);
        SSLEngine far = servers.get();
        connect(near, far);
        ReferenceCountUtil.release(near);
        ReferenceCountUtil.release(far);
    }

    /** Each of Conscrypt's engines holds a pipe until it is collected. */
    @TearDown(Level.Iteration)
    public void collect() {
        if (peer.equals("Conscrypt")) {
            System.gc();
        }
    }

    private void connect(SSLEngine near, SSLEngine far) throws SSLException {
        near.setUseClientMode(true);
        far.setUseClientMode(false);
        SSLParameters parameters = near.getSSLParameters();
        parameters.setProtocols(new String[] {"TLSv1.3"});
        parameters.setEndpointIdentificationAlgorithm("HTTPS");
        if (peer.equals("JDK")) {
            parameters.setCipherSuites(new String[] {Tls.SUITE});
            parameters.setNamedGroups(new String[] {"x25519"});
        }
        near.setSSLParameters(parameters);
        toServer.clear();
        toClient.clear();
        near.beginHandshake();
        far.beginHandshake();
        boolean done = false;
        while (!done) {
            boolean nearDone = step(near, toClient, toServer);
            done = step(far, toServer, toClient) && nearDone;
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

    private static SslContext netty(SslContextBuilder builder) throws SSLException {
        return builder.sslProvider(SslProvider.OPENSSL_REFCNT)
                .protocols("TLSv1.3")
                .build();
    }

    private static KeyStore keyStore(String file) throws IOException, GeneralSecurityException {
        try (Bundle bundle = Bundle.read(Path.of(file))) {
            return bundle.toKeyStore(new char[0]);
        }
    }
}
