package org.libcrypto4j.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/** Closes what a test has made, latest first. */
final class Handles implements AutoCloseable {
    private final Deque<Closeable> opened = new ArrayDeque<>();

    <T extends Closeable> T own(T handle) {
        opened.push(handle);
        return handle;
    }

    TlsContext build(TlsContext.Builder builder) throws IOException {
        return own(builder.build());
    }

    /** A connection whose client has taken its tickets. */
    Pair connect(TlsContext client, String host, TlsContext server) throws IOException {
        Pair pair = new Pair(client, host, server);
        opened.push(() -> {
            var _ = catchThrowable(pair::close);
        });
        pair.handshake();
        assertThat(pair.client.read(new byte[1])).isZero();
        return pair;
    }

    @Override
    public void close() throws IOException {
        for (Closeable each : opened) {
            each.close();
        }
    }
}
