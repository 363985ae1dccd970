package org.libcrypto4j.interop;

import java.io.Closeable;
import java.net.URI;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** An HTTPS client with connections of its own, for any number of threads. */
interface Client extends Closeable {
    enum Kind {
        HTTP_CLIENT_1,
        HTTP_CLIENT_2,
        URL_CONNECTION,
        OKHTTP_1,
        OKHTTP_2,
        NETTY;

        /** Given no context, the client uses its default. */
        Client open(Pki pki, @Nullable SSLContext context) throws Exception {
            return switch (this) {
                case HTTP_CLIENT_1, HTTP_CLIENT_2 -> new JdkClient(context, offersHttp2());
                case URL_CONNECTION -> new UrlClient(context);
                case OKHTTP_1, OKHTTP_2 -> new OkClient(pki, context, offersHttp2());
                case NETTY -> new NettyClient(context);
            };
        }

        boolean offersHttp2() {
            return this == HTTP_CLIENT_2 || this == OKHTTP_2;
        }
    }

    @SuppressWarnings("ArrayRecordComponent")
    record Reply(byte[] body, Seen seen, SSLSession session) {}

    Reply post(URI uri, byte[] body) throws Exception;
}
