package org.libcrypto4j.internal.jsse;

import java.io.IOException;
import java.net.Socket;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocket;
import org.jspecify.annotations.Nullable;

/** Accepts {@link TlsSocket}s, each with a copy of the settings of that moment. */
final class TlsServerSocket extends SSLServerSocket {
    /** Never started: it only holds the settings. */
    private final Engine pattern;

    TlsServerSocket(Environment environment) throws IOException {
        pattern = new Engine(Settings.ofSocket(environment, false), null);
    }

    @Override
    public Socket accept() throws IOException {
        Socket transport = new Socket();
        implAccept(transport);
        return new TlsSocket(pattern.settings.copy(), transport, TlsSocket.Ownership.PRIVATE, null);
    }

    @Override
    public String[] getSupportedCipherSuites() {
        return pattern.getSupportedCipherSuites();
    }

    @Override
    public String[] getEnabledCipherSuites() {
        return pattern.getEnabledCipherSuites();
    }

    @Override
    public void setEnabledCipherSuites(String @Nullable [] suites) {
        pattern.setEnabledCipherSuites(suites);
    }

    @Override
    public String[] getSupportedProtocols() {
        return pattern.getSupportedProtocols();
    }

    @Override
    public String[] getEnabledProtocols() {
        return pattern.getEnabledProtocols();
    }

    @Override
    public void setEnabledProtocols(String @Nullable [] protocols) {
        pattern.setEnabledProtocols(protocols);
    }

    @Override
    public void setUseClientMode(boolean client) {
        pattern.setUseClientMode(client);
    }

    @Override
    public boolean getUseClientMode() {
        return pattern.getUseClientMode();
    }

    @Override
    public void setNeedClientAuth(boolean need) {
        pattern.setNeedClientAuth(need);
    }

    @Override
    public boolean getNeedClientAuth() {
        return pattern.getNeedClientAuth();
    }

    @Override
    public void setWantClientAuth(boolean want) {
        pattern.setWantClientAuth(want);
    }

    @Override
    public boolean getWantClientAuth() {
        return pattern.getWantClientAuth();
    }

    @Override
    public void setEnableSessionCreation(boolean enable) {
        pattern.setEnableSessionCreation(enable);
    }

    @Override
    public boolean getEnableSessionCreation() {
        return pattern.getEnableSessionCreation();
    }

    @Override
    public SSLParameters getSSLParameters() {
        return pattern.getSSLParameters();
    }

    @Override
    public void setSSLParameters(SSLParameters parameters) {
        pattern.setSSLParameters(parameters);
    }
}
