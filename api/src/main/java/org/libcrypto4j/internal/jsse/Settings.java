package org.libcrypto4j.internal.jsse;

import static org.libcrypto4j.bindings.ssl_h.SSL_OP_CIPHER_SERVER_PREFERENCE;
import static org.libcrypto4j.bindings.ssl_h.SSL_VERIFY_FAIL_IF_NO_PEER_CERT;

import java.security.AlgorithmConstraints;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import javax.net.ssl.SNIMatcher;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/**
 * What a user has set on an engine or a socket. The setters are synchronised; a handshake reads the fields of its own
 * {@link #copy()}.
 */
final class Settings implements Cloneable {
    enum ClientAuth {
        NONE,
        WANTED,
        NEEDED
    }

    final Environment environment;

    /** Null until it has been chosen. */
    @Nullable
    Boolean client;

    @Nullable
    String host;

    int port = -1;
    List<String> suites;
    ClientAuth clientAuth = ClientAuth.NONE;
    boolean createsSessions = true;
    boolean prefersOwnSuites;
    int maximumPacketSize;

    @Nullable
    String identification;

    @Nullable
    AlgorithmConstraints constraints;

    @Nullable
    List<SNIMatcher> matchers;

    @Nullable
    List<String> groups;

    @Nullable
    List<Scheme> schemes;

    List<String> applicationProtocols = List.of();

    @Nullable
    Function<List<String>, @Nullable String> protocolSelector;

    // Null for the default, which depends on the role or the host.
    private @Nullable List<Version> protocols;
    private @Nullable List<SNIServerName> serverNames;

    Settings(Environment environment) {
        this.environment = environment;
        client = environment.fixedRole().orElse(null);
        suites = environment.capabilities.suites;
        prefersOwnSuites =
                client == null || (environment.capabilities.options & SSL_OP_CIPHER_SERVER_PREFERENCE()) != 0;
        setClientAuth(ClientAuth.NONE);
    }

    /** A socket has a role from the start. */
    static Settings ofSocket(Environment environment, boolean client) {
        Settings settings = new Settings(environment);
        settings.setClient(environment.fixedRole().orElse(client));
        return settings;
    }

    synchronized Settings copy() {
        try {
            return (Settings) super.clone();
        } catch (CloneNotSupportedException e) {
            throw new AssertionError(e);
        }
    }

    synchronized boolean isClient() {
        return Boolean.TRUE.equals(client);
    }

    synchronized void requireRole() {
        if (client == null) {
            throw new IllegalStateException("Client/Server mode has not yet been set.");
        }
    }

    synchronized void setClient(boolean wanted) {
        if (environment.fixedRole().orElse(wanted) != wanted) {
            throw new IllegalArgumentException(
                    "This SSLContext comes from a " + (wanted ? "server" : "client") + "'s TlsContext");
        }
        client = wanted;
    }

    synchronized void setPeer(@Nullable String peerHost, int peerPort) {
        host = peerHost;
        port = peerPort;
    }

    synchronized void setSuites(String @Nullable [] names) {
        suites = environment.capabilities.chooseSuites(names);
    }

    synchronized void setProtocols(String @Nullable [] names) {
        protocols = environment.capabilities.chooseProtocols(names);
    }

    synchronized List<Version> protocols() {
        return protocols != null
                ? protocols
                : environment.capabilities.protocols.stream()
                        .filter(version -> !isClient() || version.code <= environment.newestForClients.code)
                        .toList();
    }

    /** Never less than a {@code TlsContext} asks for: servers set this whether or not their user has. */
    synchronized void setClientAuth(ClientAuth wanted) {
        int mode = environment.fixedRole().orElse(true) ? 0 : environment.capabilities.verifyMode;
        if ((mode & SSL_VERIFY_FAIL_IF_NO_PEER_CERT()) != 0) {
            clientAuth = ClientAuth.NEEDED;
        } else {
            clientAuth = mode != 0 && wanted == ClientAuth.NONE ? ClientAuth.WANTED : wanted;
        }
    }

    synchronized void setCreatesSessions(boolean creates) {
        createsSessions = creates;
    }

    synchronized void setProtocolSelector(@Nullable Function<List<String>, @Nullable String> selector) {
        protocolSelector = selector;
    }

    /** As in the JDK, the default is the peer's host, if that is a name with a dot in it. */
    synchronized List<SNIServerName> serverNames() {
        if (serverNames != null) {
            return serverNames;
        }
        return HostNames.parse(host)
                .filter(name -> name.address() == null && name.text().contains("."))
                .map(name -> HostNames.indication(name.text()))
                .orElse(List.of());
    }

    synchronized SSLParameters parameters() {
        SSLParameters parameters = new SSLParameters(suites.toArray(String[]::new), Version.names(protocols()));
        if (clientAuth == ClientAuth.NEEDED) {
            parameters.setNeedClientAuth(true);
        } else {
            parameters.setWantClientAuth(clientAuth == ClientAuth.WANTED);
        }
        parameters.setAlgorithmConstraints(constraints);
        parameters.setEndpointIdentificationAlgorithm(identification);
        List<SNIServerName> names = serverNames();
        parameters.setServerNames(names.isEmpty() ? serverNames : names);
        parameters.setSNIMatchers(matchers);
        parameters.setApplicationProtocols(applicationProtocols.toArray(String[]::new));
        parameters.setUseCipherSuitesOrder(prefersOwnSuites);
        parameters.setEnableRetransmissions(false);
        parameters.setMaximumPacketSize(maximumPacketSize);
        parameters.setNamedGroups(groups == null ? null : groups.toArray(String[]::new));
        parameters.setSignatureSchemes(
                schemes == null ? null : schemes.stream().map(Scheme::name).toArray(String[]::new));
        return parameters;
    }

    /** What is null there stays as it is. If any of it is refused, nothing changes. */
    synchronized void set(SSLParameters given) {
        Capabilities can = environment.capabilities;
        List<String> newSuites = given.getCipherSuites() == null ? suites : can.chooseSuites(given.getCipherSuites());
        List<Version> newProtocols =
                given.getProtocols() == null ? protocols : can.chooseProtocols(given.getProtocols());
        List<String> newGroups = given.getNamedGroups() == null ? groups : can.chooseGroups(given.getNamedGroups());
        List<Scheme> newSchemes =
                given.getSignatureSchemes() == null ? schemes : can.chooseSchemes(given.getSignatureSchemes());
        List<String> newApplicationProtocols = ProtocolNames.requireValid(List.of(given.getApplicationProtocols()));
        Records.requireValidPacketSize(given.getMaximumPacketSize());
        if (given.getServerNames() != null) {
            given.getServerNames().forEach(HostNames::requireHostName);
            serverNames = given.getServerNames();
        }
        suites = newSuites;
        protocols = newProtocols;
        groups = newGroups;
        schemes = newSchemes;
        applicationProtocols = newApplicationProtocols;
        maximumPacketSize = given.getMaximumPacketSize();
        prefersOwnSuites = given.getUseCipherSuitesOrder();
        setClientAuth(
                given.getNeedClientAuth()
                        ? ClientAuth.NEEDED
                        : given.getWantClientAuth() ? ClientAuth.WANTED : ClientAuth.NONE);
        if (given.getAlgorithmConstraints() != null) {
            constraints = given.getAlgorithmConstraints();
        }
        if (given.getEndpointIdentificationAlgorithm() != null) {
            identification = given.getEndpointIdentificationAlgorithm();
        }
        if (given.getSNIMatchers() != null) {
            matchers = List.copyOf(given.getSNIMatchers());
        }
    }

    /** What decides whom a handshake accepts. A session is resumed only under equal terms. */
    synchronized List<@Nullable Object> terms() {
        return Arrays.asList(isClient() ? ClientAuth.NONE : clientAuth, identification, constraints, groups, schemes);
    }
}
