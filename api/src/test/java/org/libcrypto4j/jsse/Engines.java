package org.libcrypto4j.jsse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import org.libcrypto4j.tls.Authority;

/** A client and a server, joined in memory. */
public record Engines(End client, End server) {
    public static Engines of(SSLContext client, SSLContext server) {
        return of(client, "localhost", server);
    }

    static Engines of(SSLContext clientContext, String host, SSLContext serverContext) {
        End client = new End(clientContext.createSSLEngine(host, 443));
        End server = new End(serverContext.createSSLEngine());
        client.engine.setUseClientMode(true);
        server.engine.setUseClientMode(false);
        client.peer = server;
        server.peer = client;
        return new Engines(client, server);
    }

    /** A client with an identity, and a server for localhost. */
    static Engines of(Stack client, Stack server) {
        return of(client.context(Stack.CLIENT), server.context(Authority.LOCALHOST));
    }

    Engines on(String protocol) {
        client.engine.setEnabledProtocols(new String[] {protocol});
        return this;
    }

    Engines client(Consumer<SSLParameters> change) {
        client.set(change);
        return this;
    }

    Engines server(Consumer<SSLParameters> change) {
        server.set(change);
        return this;
    }

    /** Until neither has anything to do. Failures stay with each end. */
    public Engines settle() {
        for (int turns = 0, idle = 0; idle < 2; turns++) {
            assertThat(turns).as("turns").isLessThan(1000);
            idle = (turns % 2 == 0 ? client : server).step() ? 0 : idle + 1;
        }
        return this;
    }

    /** Shakes hands, and shows that data passes both ways. */
    public Engines connect() throws SSLException {
        settle().throwAnyFailure();
        client.send("ping");
        server.send("pong");
        settle().throwAnyFailure();
        assertThat(server.text() + client.text()).isEqualTo("pingpong");
        return this;
    }

    private void throwAnyFailure() throws SSLException {
        for (End end : List.of(client, server)) {
            if (end.failure != null) {
                Optional.ofNullable(end.peer.failure).ifPresent(end.failure::addSuppressed);
                throw end.failure;
            }
        }
    }

    /** Both ends must hear of it. */
    Engines refuse() {
        settle();
        assertThat(client.failure).isNotNull();
        assertThat(server.failure).isNotNull();
        assertThat(client.session().isValid() || server.session().isValid()).isFalse();
        return this;
    }

    public void close() {
        client.engine.closeOutbound();
        server.engine.closeOutbound();
        settle();
    }
}
