package org.libcrypto4j.cmp;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpResponse.ResponseInfo;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.libcrypto4j.cmp.CmpException.Reason;

/** CMP over {@link HttpClient}. */
final class JdkTransport implements CmpTransport {
    private static final long RESPONSE_LIMIT = 16 << 20;

    private final HttpClient client;
    private final Address server;
    private final HttpRequest.Builder template;

    JdkTransport(HttpClient client, URI server) {
        this.client = Objects.requireNonNull(client);
        this.server = Address.of(server);
        template = HttpRequest.newBuilder(server)
                .header("Content-Type", "application/pkixcmp")
                .header("Cache-Control", "no-cache");
    }

    @Override
    public byte[] exchange(byte[] request) throws IOException, InterruptedException {
        HttpResponse<byte[]> response = post(request);
        if (response.statusCode() != CmpHttpException.OK) {
            throw new CmpHttpException(response.statusCode(), server.toString(), response.body());
        }
        return response.body();
    }

    private HttpResponse<byte[]> post(byte[] request) throws CmpException, InterruptedException {
        AtomicInteger status = new AtomicInteger(CmpHttpException.OK);
        try {
            return client.send(
                    template.copy().POST(BodyPublishers.ofByteArray(request)).build(), response -> {
                        status.set(response.statusCode());
                        return content(response);
                    });
        } catch (HttpTimeoutException e) {
            throw new CmpException(Reason.TIMEOUT, "Timed out connecting to " + server, e);
        } catch (ConnectException e) {
            throw new CmpException(Reason.CONNECTION, "Cannot connect to " + server + ": " + explain(e), e);
        } catch (IOException e) {
            if (status.get() != CmpHttpException.OK) {
                throw new CmpHttpException(status.get(), server.toString(), new byte[0]);
            }
            throw new CmpException(
                    Reason.CONNECTION, "Cannot get a response from " + server + ": " + e.getMessage(), e);
        }
    }

    // An error page is not waited for: it may be slow or huge, and its status says all.
    private static BodySubscriber<byte[]> content(ResponseInfo response) {
        boolean isPage = response.statusCode() != CmpHttpException.OK
                && response.headers()
                        .firstValue("Content-Type")
                        .map(type -> type.toLowerCase(Locale.ROOT).startsWith("text/"))
                        .orElse(response.headers().firstValue("Content-Length").isEmpty());
        return isPage
                ? BodySubscribers.mapping(BodySubscribers.ofInputStream(), JdkTransport::drop)
                : BodySubscribers.limiting(BodySubscribers.ofByteArray(), RESPONSE_LIMIT);
    }

    private static byte[] drop(InputStream content) {
        try (content) {
            return new byte[0];
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    // The JDK's exception mostly has no message.
    private static String explain(ConnectException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof UnresolvedAddressException) {
                return "unknown host";
            }
        }
        return Objects.requireNonNullElse(failure.getMessage(), "Connection refused");
    }
}
