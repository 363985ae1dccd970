package org.libcrypto4j.interop;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Proxy;
import java.net.URI;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

final class UrlClient implements Client {
    private static final int PATIENCE_MILLIS = 60_000;

    private final Queue<HttpsURLConnection> used = new ConcurrentLinkedQueue<>();

    /** The JDK keeps connections alive for each factory. */
    private final SSLSocketFactory factory;

    UrlClient(@Nullable SSLContext context) {
        factory = context == null ? HttpsURLConnection.getDefaultSSLSocketFactory() : context.getSocketFactory();
    }

    @Override
    public Reply post(URI uri, byte[] body) throws IOException {
        HttpsURLConnection connection = (HttpsURLConnection) uri.toURL().openConnection(Proxy.NO_PROXY);
        used.add(connection);
        connection.setSSLSocketFactory(factory);
        connection.setReadTimeout(PATIENCE_MILLIS);
        connection.setDoOutput(true);
        connection.setFixedLengthStreamingMode(body.length);
        try (OutputStream out = connection.getOutputStream()) {
            out.write(body);
        }
        SSLSession session = connection.getSSLSession().orElseThrow();
        try (InputStream in = connection.getInputStream()) {
            return new Reply(in.readAllBytes(), Seen.parse(connection.getHeaderField(Seen.HEADER)), session);
        }
    }

    @Override
    public void close() {
        used.forEach(HttpsURLConnection::disconnect);
    }
}
