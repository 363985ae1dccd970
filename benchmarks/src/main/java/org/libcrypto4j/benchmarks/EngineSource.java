package org.libcrypto4j.benchmarks;

import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.OpenSslContextOption;
import io.netty.handler.ssl.OpenSslSessionContext;
import io.netty.handler.ssl.OpenSslSessionTicketKey;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.Security;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.conscrypt.Conscrypt;
import org.libcrypto4j.jca.OpenSslProvider;

/** One provider's engines, set to the same suite and group as C wherever it has a setting for that. */
record EngineSource(IntFunction<SSLEngine> clients, Supplier<SSLEngine> servers) {
    private static final Map<String, EngineSource> SHARED = new HashMap<>();

    /** Threads share their contexts, as a server's do. */
    static synchronized EngineSource of(String peer, String identity, String root)
            throws IOException, GeneralSecurityException {
        EngineSource source = SHARED.get(peer);
        if (source == null) {
            source = create(peer, identity, root);
            SHARED.put(peer, source);
        }
        return source;
    }

    private static EngineSource create(String peer, String identity, String root)
            throws IOException, GeneralSecurityException {
        if (peer.equals(Engines.ON_TLS_CONTEXT)) {
            OpenSslProvider provider = new OpenSslProvider();
            return of(provider.sslContext(Tls.client(root, true)), provider.sslContext(Tls.server(identity)), _ -> {});
        }
        KeyManagerFactory keys = Providers.keyManagers(identity);
        Provider provider = Providers.named(peer, "SSLContext.TLS");
        TrustManagerFactory trust = TrustManagerFactory.getInstance(
                "PKIX", peer.equals("Conscrypt") ? provider : Security.getProvider("SunJSSE"));
        trust.init(Providers.keyStore(root));
        if (peer.equals("Netty")) {
            SslContext ofClient =
                    netty(SslContextBuilder.forClient().trustManager(trust).endpointIdentificationAlgorithm("HTTPS"));
            SslContext ofServer = netty(SslContextBuilder.forServer(keys));
            return new EngineSource(
                    port -> ofClient.newEngine(ByteBufAllocator.DEFAULT, "localhost", port),
                    () -> ofServer.newEngine(ByteBufAllocator.DEFAULT));
        }
        SSLContext context = SSLContext.getInstance("TLSv1.3", provider);
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return of(context, context, engine -> {
            SSLParameters parameters = engine.getSSLParameters();
            parameters.setProtocols(new String[] {"TLSv1.3"});
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            parameters.setNamedGroups(new String[] {"x25519"});
            // BoringSSL has no setting for the suites of TLS 1.3.
            if (!peer.equals("Conscrypt")) {
                parameters.setCipherSuites(new String[] {Tls.SUITE});
            }
            engine.setSSLParameters(parameters);
        });
    }

    private static EngineSource of(SSLContext ofClient, SSLContext ofServer, Consumer<SSLEngine> setUpClient) {
        return new EngineSource(
                port -> {
                    SSLEngine engine = ofClient.createSSLEngine("localhost", port);
                    engine.setUseClientMode(true);
                    allowTickets(engine);
                    setUpClient.accept(engine);
                    return engine;
                },
                () -> {
                    SSLEngine engine = ofServer.createSSLEngine();
                    engine.setUseClientMode(false);
                    allowTickets(engine);
                    return engine;
                });
    }

    private static SslContext netty(SslContextBuilder builder) throws SSLException {
        SslContext context = builder.sslProvider(SslProvider.OPENSSL_REFCNT)
                .protocols("TLSv1.3")
                .option(OpenSslContextOption.GROUPS, new String[] {"x25519"})
                .build();
        OpenSslSessionContext sessions = (OpenSslSessionContext) context.sessionContext();
        sessions.setSessionCacheEnabled(true);
        // Without keys it issues no tickets; none given means OpenSSL's own.
        sessions.setTicketKeys(new OpenSslSessionTicketKey[0]);
        return context;
    }

    private static void allowTickets(SSLEngine engine) {
        if (Conscrypt.isConscrypt(engine)) {
            Conscrypt.setUseSessionTickets(engine, true);
        }
    }
}
