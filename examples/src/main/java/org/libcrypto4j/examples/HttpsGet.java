package org.libcrypto4j.examples;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.libcrypto4j.jca.OpenSslProvider;
import org.libcrypto4j.tls.TlsContext;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The JDK's {@code HttpClient} on OpenSSL's TLS. */
@Command(name = "https-get", description = "Fetches a URL with the JDK's HttpClient on OpenSSL, and prints the body.")
final class HttpsGet implements Callable<Integer> {
    private static final Duration TO_CONNECT = Duration.ofSeconds(30);

    @Parameters(paramLabel = "URL", description = "An https URL. Redirects are followed, except to http.")
    String url = "";

    @Option(names = "-CAfile", paramLabel = "FILE", description = "The roots to trust; by default the system's.")
    @Nullable
    Path roots;

    @Override
    public Integer call() throws IOException, InterruptedException {
        URI uri = URI.create(url);
        if (!"https".equalsIgnoreCase(uri.getScheme())) {
            throw new IOException("Not an https URL: " + url);
        }
        TlsContext.Builder settings =
                roots == null ? TlsContext.client() : TlsContext.client().trust(roots);
        try (TlsContext context = settings.build();
                HttpClient client = HttpClient.newBuilder()
                        .sslContext(new OpenSslProvider().sslContext(context))
                        .followRedirects(HttpClient.Redirect.NORMAL)
                        .connectTimeout(TO_CONNECT)
                        .build()) {
            HttpResponse<InputStream> response =
                    client.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofInputStream());
            try (InputStream body = response.body()) {
                if (response.statusCode() / 100 != 2) {
                    throw new IOException(response.uri() + " answered with status " + response.statusCode());
                }
                print(body);
            }
        } catch (ConnectException e) {
            // HttpClient gives it no message.
            throw new IOException("Cannot connect for " + url, e);
        }
        return 0;
    }

    private static void print(InputStream body) throws IOException {
        try {
            body.transferTo(new FileOutputStream(FileDescriptor.out));
        } catch (IOException e) {
            // The stream itself only says "closed".
            throw e.getCause() instanceof IOException reason ? reason : e;
        }
    }
}
