package org.libcrypto4j.interop;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.Security;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.pki.Bundle;
import org.libcrypto4j.tls.TlsContext;

/** The ways to an {@code SSLContext}. */
enum Tls {
    /** The JDK's own, as an independent peer. */
    JDK,
    /** Ours, with the JDK's key and trust managers. */
    MANAGERS,
    /** Ours, from a {@link TlsContext}. */
    TLS_CONTEXT;

    static final List<String> VERSIONS = List.of("TLSv1.2", "TLSv1.3");

    private static final OpenSslProvider OPENSSL = new OpenSslProvider();

    /** A new context, which lasts as long as the arena. */
    SSLContext context(Pki pki, String identity, Arena arena) throws IOException, GeneralSecurityException {
        return switch (this) {
            case JDK -> withManagers(pki, identity, Security.getProvider("SunJSSE"));
            case MANAGERS -> withManagers(pki, identity, OPENSSL);
            case TLS_CONTEXT -> {
                TlsContext.Builder builder = identity.equals(Pki.CLIENT)
                        ? TlsContext.client()
                        : TlsContext.server().requireClientCertificate();
                try (Bundle own = Bundle.read(pki.pem(identity))) {
                    TlsContext context = builder.identity(own.privateKey(), own.chain())
                            .trust(pki.pem(Pki.ROOT))
                            .build();
                    context.closeWith(arena);
                    yield OPENSSL.sslContext(context);
                }
            }
        };
    }

    /** Only a handshake that the provider itself completed leaves a session with it. */
    void assertCarried(SSLSessionContext sessions) {
        if (this != JDK) {
            assertThat(sessions.getClass().getName()).startsWith("org.libcrypto4j.");
            assertThat(Collections.list(sessions.getIds())).isNotEmpty();
        }
    }

    static TrustManager[] trustManagers(Pki pki) throws IOException, GeneralSecurityException {
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(pki.keyStore(Pki.ROOT));
        return trust.getTrustManagers();
    }

    private static SSLContext withManagers(Pki pki, String identity, Provider provider)
            throws IOException, GeneralSecurityException {
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(pki.keyStore(identity), Pki.PASSWORD.toCharArray());
        SSLContext context = SSLContext.getInstance("TLS", provider);
        context.init(keys.getKeyManagers(), trustManagers(pki), null);
        return context;
    }
}
