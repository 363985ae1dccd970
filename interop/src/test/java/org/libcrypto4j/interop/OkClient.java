package org.libcrypto4j.interop;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.X509TrustManager;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

final class OkClient implements Client {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    private final OkHttpClient client;

    OkClient(Pki pki, @Nullable SSLContext context, boolean http2) throws IOException, GeneralSecurityException {
        OkHttpClient.Builder builder = new OkHttpClient.Builder()
                .proxy(Proxy.NO_PROXY)
                .dns(_ -> List.of(InetAddress.ofLiteral(Pki.ADDRESS)))
                .readTimeout(PATIENCE)
                .writeTimeout(PATIENCE)
                .retryOnConnectionFailure(false)
                .protocols(http2 ? List.of(Protocol.HTTP_2, Protocol.HTTP_1_1) : List.of(Protocol.HTTP_1_1));
        if (context != null) {
            builder.sslSocketFactory(context.getSocketFactory(), (X509TrustManager) Tls.trustManagers(pki)[0]);
        }
        client = builder.build();
    }

    @Override
    public Reply post(URI uri, byte[] body) throws IOException {
        AtomicReference<SSLSession> session = new AtomicReference<>();
        OkHttpClient watched = client.newBuilder()
                .addNetworkInterceptor(chain -> {
                    session.set(((SSLSocket) chain.connection().socket()).getSession());
                    return chain.proceed(chain.request());
                })
                .build();
        Request request = new Request.Builder()
                .url(uri.toURL())
                .post(RequestBody.create(body))
                .build();
        try (Response response = watched.newCall(request).execute()) {
            return new Reply(response.body().bytes(), Seen.parse(response.header(Seen.HEADER)), session.get());
        }
    }

    @Override
    public void close() {
        client.connectionPool().evictAll();
    }
}
