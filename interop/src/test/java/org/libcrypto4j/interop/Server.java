package org.libcrypto4j.interop;

import java.io.Closeable;
import java.net.URI;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSessionContext;
import org.jspecify.annotations.Nullable;

/** An HTTPS server on loopback. It answers a request with its body, and with what it has {@link Seen}. */
interface Server extends Closeable {
    enum Kind {
        JETTY,
        TOMCAT,
        NETTY;

        /**
         * Given a context, the server demands a client's certificate. Given none, it makes its own in its usual way, and
         * only asks for one.
         */
        Server start(Pki pki, @Nullable SSLContext context, String version) throws Exception {
            return switch (this) {
                case JETTY -> new JettyServer(pki, context, version);
                case TOMCAT -> new TomcatServer(pki, context, version);
                case NETTY -> new NettyServer(pki, context, version);
            };
        }

        String http(boolean offeredHttp2) {
            return offeredHttp2 && this != NETTY ? "HTTP/2.0" : "HTTP/1.1";
        }
    }

    int port();

    SSLSessionContext sessions();

    default URI uri(String host) {
        return URI.create("https://" + host + ":" + port() + "/");
    }
}
