package org.libcrypto4j.interop;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.net.URI;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.libcrypto4j.testing.Samples;

/** A PKI for the class, and contexts that last for one test. */
abstract class Fixture {
    /** More than the sockets' buffers hold, and no whole number of records. */
    static final int LARGE = (5 << 20) + 17;

    static Pki pki;

    @AutoClose
    private final Arena arena = Arena.ofShared();

    @BeforeAll
    static void makePki(@TempDir Path directory) throws IOException {
        Logger.getLogger("").setLevel(Level.WARNING);
        pki = Pki.in(directory);
    }

    final SSLContext context(Tls tls, String identity) throws IOException, GeneralSecurityException {
        return tls.context(pki, identity, arena);
    }

    static Client.Reply echo(Client client, URI uri, int size) throws Exception {
        byte[] body = Samples.random(size);
        Client.Reply reply = client.post(uri, body);
        assertSame(reply.body(), body);
        return reply;
    }

    /** A failure names an offset, and does not print megabytes. */
    static void assertSame(byte[] actual, byte[] expected) {
        assertThat(Arrays.mismatch(actual, expected)).as("first difference").isEqualTo(-1);
    }
}
