package org.libcrypto4j.jsse;

import static org.libcrypto4j.jsse.Stack.OURS;
import static org.libcrypto4j.safety.Scenario.failing;

import java.security.cert.CertificateException;
import java.util.List;
import java.util.stream.IntStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.safety.Scenario;
import org.libcrypto4j.tls.Authority;
import org.libcrypto4j.tls.TlsContext;

/** An engine that has ended holds no native memory, without waiting for the collector. */
public final class JsseScenarios {
    private JsseScenarios() {}

    public static List<Scenario> all() {
        SSLContext client = OURS.context(Stack.CLIENT);
        SSLContext server = OURS.context(Authority.LOCALHOST);
        SSLContext distrustful = OURS.context(null, Stack.plainTrust((_, _) -> {
            throw new CertificateException("no");
        }));
        return List.of(
                new Scenario("TLS 1.3, resumed", () -> converse(client, server, "TLSv1.3")),
                new Scenario("TLS 1.2, resumed", () -> converse(client, server, "TLSv1.2")),
                new Scenario("from a TlsContext", () -> {
                    try (TlsContext context = Authority.LOCALHOST
                            .server()
                            .trust(Authority.ROOT.asTrustStore())
                            .build()) {
                        converse(client, new OpenSslProvider().sslContext(context), "TLSv1.3");
                    }
                }),
                new Scenario("closed with a task waiting", () -> {
                    Engines engines = Engines.of(client, server);
                    IntStream.range(0, 2).forEach(_ -> engines.client().step());
                    engines.server().step();
                    engines.close();
                }),
                failing(
                        "a trust manager that refuses",
                        SSLHandshakeException.class,
                        () -> converse(distrustful, server, "TLSv1.3")));
    }

    private static void converse(SSLContext client, SSLContext server, String protocol) throws SSLException {
        List<Engines> all = List.of(Engines.of(client, server), Engines.of(client, server));
        try {
            for (Engines engines : all) {
                engines.on(protocol)
                        .server(p -> p.setNeedClientAuth(true))
                        .client(p -> p.setApplicationProtocols(new String[] {"h2"}))
                        .connect();
            }
        } finally {
            for (Engines engines : all) {
                engines.close();
                engines.client().session().invalidate();
                engines.server().session().invalidate();
            }
        }
    }
}
