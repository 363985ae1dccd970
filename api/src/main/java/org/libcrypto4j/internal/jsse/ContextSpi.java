package org.libcrypto4j.internal.jsse;

import java.io.UncheckedIOException;
import java.security.KeyManagementException;
import java.security.SecureRandom;
import java.util.function.Function;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.LibraryContext;

/** What an {@code SSLContext} does. */
final class ContextSpi extends SSLContextSpi {
    private final SessionContext clientSessions;
    private final SessionContext serverSessions;

    /** Null if it came initialised. */
    private final @Nullable Function<Managers, Environment> initialiser;

    private volatile @Nullable Environment environment;

    /** {@code newest} limits a client's default, as the JDK's contexts do. */
    ContextSpi(LibraryContext library, Version newest) {
        clientSessions = new SessionContext();
        serverSessions = new SessionContext();
        initialiser = managers -> new Environment(library, newest, managers, clientSessions, serverSessions);
    }

    ContextSpi(Environment environment) {
        clientSessions = environment.sessions(true);
        serverSessions = environment.sessions(false);
        initialiser = null;
        this.environment = environment;
    }

    // Keys are made by OpenSSL's own generator, whatever is given here.
    @Override
    protected void engineInit(
            KeyManager @Nullable [] keys, TrustManager @Nullable [] trust, @Nullable SecureRandom random)
            throws KeyManagementException {
        if (initialiser == null) {
            throw new KeyManagementException("This SSLContext is initialised already");
        }
        try {
            environment = initialiser.apply(Managers.of(keys, trust));
        } catch (UncheckedIOException e) {
            throw new KeyManagementException(e.getMessage(), e.getCause());
        }
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
        return new TlsSocketFactory(environment());
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
        return new TlsServerSocketFactory(environment());
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
        return engineCreateSSLEngine(null, -1);
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(@Nullable String host, int port) {
        Settings settings = new Settings(environment());
        settings.setPeer(host, port);
        return new Engine(settings, null);
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
        return serverSessions;
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
        return clientSessions;
    }

    @Override
    protected SSLParameters engineGetDefaultSSLParameters() {
        return Settings.ofSocket(environment(), true).parameters();
    }

    @Override
    protected SSLParameters engineGetSupportedSSLParameters() {
        SSLParameters parameters = engineGetDefaultSSLParameters();
        parameters.setProtocols(environment().capabilities.protocolNames());
        return parameters;
    }

    private Environment environment() {
        Environment current = environment;
        if (current == null) {
            throw new IllegalStateException("SSLContext is not initialized");
        }
        return current;
    }
}
