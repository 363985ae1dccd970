package org.libcrypto4j.interop;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

final class JdkClient implements Client {
    private final HttpClient client;

    JdkClient(@Nullable SSLContext context, boolean http2) {
        HttpClient.Builder builder = HttpClient.newBuilder()
                .proxy(HttpClient.Builder.NO_PROXY)
                .version(http2 ? HttpClient.Version.HTTP_2 : HttpClient.Version.HTTP_1_1);
        client = (context == null ? builder : builder.sslContext(context)).build();
    }

    @Override
    public Reply post(URI uri, byte[] body) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(uri)
                .POST(HttpRequest.BodyPublishers.ofByteArray(body))
                .build();
        HttpResponse<byte[]> response = client.send(request, HttpResponse.BodyHandlers.ofByteArray());
        Seen seen = Seen.parse(response.headers().firstValue(Seen.HEADER).orElseThrow());
        return new Reply(response.body(), seen, response.sslSession().orElseThrow());
    }

    @Override
    public void close() {
        client.close();
    }
}
