package org.libcrypto4j.jca;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.Provider;
import java.security.Security;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;
import org.libcrypto4j.testing.Samples;

/** TLS in memory, by default the JDK's own. */
final class Handshakes {
    private Handshakes() {}

    /** A context of the JDK's with the keys of one store, which trusts another. */
    static SSLContext context(KeyStore own, KeyStore trusted) throws GeneralSecurityException {
        return context(own, trusted, Security.getProvider("SunJSSE"));
    }

    static SSLContext context(KeyStore own, KeyStore trusted, Provider provider) throws GeneralSecurityException {
        KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
        keys.init(own, new char[0]);
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(trusted);
        SSLContext context = SSLContext.getInstance("TLS", provider);
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }

    /** Shakes hands with a certificate from each side, and passes a message. */
    static void talk(SSLContext context, String suite, String... groups) throws SSLException {
        SSLEngine client = context.createSSLEngine();
        SSLEngine server = context.createSSLEngine();
        client.setUseClientMode(true);
        server.setUseClientMode(false);
        server.setNeedClientAuth(true);
        SSLParameters parameters = new SSLParameters(new String[] {suite});
        parameters.setNamedGroups(groups.length == 0 ? null : groups);
        client.setSSLParameters(parameters);
        byte[] message = Samples.random(5000);
        ByteBuffer unsent = ByteBuffer.wrap(message);
        ByteBuffer received = ByteBuffer.allocate(40_000);
        ByteBuffer up = ByteBuffer.allocateDirect(80_000);
        ByteBuffer down = ByteBuffer.allocate(80_000);
        for (int steps = 0; steps < 100 && received.position() < message.length; steps++) {
            step(client, unsent, up, down, ByteBuffer.allocate(40_000));
            step(server, ByteBuffer.allocate(0), down, up, received);
        }
        assertThat(received.flip()).isEqualTo(ByteBuffer.wrap(message));
        assertThat(server.getSession().getCipherSuite()).isEqualTo(suite);
    }

    private static void step(SSLEngine engine, ByteBuffer unsent, ByteBuffer out, ByteBuffer in, ByteBuffer received)
            throws SSLException {
        engine.wrap(unsent, out);
        engine.unwrap(in.flip(), received);
        in.compact();
        for (Runnable task; (task = engine.getDelegatedTask()) != null; ) {
            task.run();
        }
    }
}
