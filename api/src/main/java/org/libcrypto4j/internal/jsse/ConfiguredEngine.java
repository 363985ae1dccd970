package org.libcrypto4j.internal.jsse;

import java.util.List;
import java.util.function.BiFunction;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** The half of an {@code SSLEngine} that is only settings. */
abstract class ConfiguredEngine extends SSLEngine {
    final Settings settings;
    private volatile @Nullable BiFunction<SSLEngine, List<String>, String> selector;

    ConfiguredEngine(Settings settings) {
        this.settings = settings;
    }

    abstract boolean hasStarted();

    @Override
    public @Nullable String getPeerHost() {
        return settings.copy().host;
    }

    @Override
    public int getPeerPort() {
        return settings.copy().port;
    }

    @Override
    public String[] getSupportedCipherSuites() {
        return settings.environment.capabilities.suiteNames();
    }

    @Override
    public String[] getEnabledCipherSuites() {
        return settings.copy().suites.toArray(String[]::new);
    }

    @Override
    public void setEnabledCipherSuites(String @Nullable [] suites) {
        settings.setSuites(suites);
    }

    @Override
    public String[] getSupportedProtocols() {
        return settings.environment.capabilities.protocolNames();
    }

    @Override
    public String[] getEnabledProtocols() {
        return Version.names(settings.protocols());
    }

    @Override
    public void setEnabledProtocols(String @Nullable [] protocols) {
        settings.setProtocols(protocols);
    }

    @Override
    public void setUseClientMode(boolean client) {
        if (hasStarted()) {
            throw new IllegalArgumentException("Cannot change mode after SSL traffic has started");
        }
        settings.setClient(client);
    }

    @Override
    public boolean getUseClientMode() {
        return settings.isClient();
    }

    @Override
    public void setNeedClientAuth(boolean need) {
        settings.setClientAuth(need ? Settings.ClientAuth.NEEDED : Settings.ClientAuth.NONE);
    }

    @Override
    public boolean getNeedClientAuth() {
        return settings.copy().clientAuth == Settings.ClientAuth.NEEDED;
    }

    @Override
    public void setWantClientAuth(boolean want) {
        settings.setClientAuth(want ? Settings.ClientAuth.WANTED : Settings.ClientAuth.NONE);
    }

    @Override
    public boolean getWantClientAuth() {
        return settings.copy().clientAuth == Settings.ClientAuth.WANTED;
    }

    @Override
    public void setEnableSessionCreation(boolean enable) {
        settings.setCreatesSessions(enable);
    }

    @Override
    public boolean getEnableSessionCreation() {
        return settings.copy().createsSessions;
    }

    @Override
    public SSLParameters getSSLParameters() {
        return settings.parameters();
    }

    @Override
    public void setSSLParameters(SSLParameters parameters) {
        settings.set(parameters);
    }

    @Override
    public void setHandshakeApplicationProtocolSelector(@Nullable BiFunction<SSLEngine, List<String>, String> given) {
        selector = given;
        settings.setProtocolSelector(given == null ? null : offered -> given.apply(this, offered));
    }

    @Override
    public @Nullable BiFunction<SSLEngine, List<String>, String> getHandshakeApplicationProtocolSelector() {
        return selector;
    }
}
