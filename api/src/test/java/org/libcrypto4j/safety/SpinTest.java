package org.libcrypto4j.safety;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.libcrypto4j.bio.Base64Bio;
import org.libcrypto4j.bio.Bio;
import org.libcrypto4j.bio.PairBio;
import org.libcrypto4j.bio.PrefixBio;
import org.libcrypto4j.tls.TlsBio;
import org.libcrypto4j.tls.TlsContext;

/** OpenSSL's base64 filter flushes for ever if the BIO beneath it fails with 0, as the prefix filter does. */
class SpinTest {
    @Test
    void aHandshakeThatCannotFlushEnds() {
        assertThat(Child.run(Handshake.class)).containsExactly("ended");
    }

    static final class Handshake {
        static void main() throws IOException {
            try (TlsContext context = TlsScenarios.build(TlsContext.client())) {
                // With each amount of room, the sink fills at another point of the flush.
                for (int room = 1; room < 3_000; room += 13) {
                    try (PairBio sink = PairBio.create(room, 1);
                            PairBio _ = sink.peer()) {
                        TlsBio client = TlsBio.client(context, "localhost");
                        Bio.chain(client, Base64Bio.raw(), PrefixBio.raw("> "), sink);
                        var _ = catchThrowable(client::handshake);
                        var _ = catchThrowable(client::close);
                    }
                }
            }
            System.out.println("ended");
        }
    }
}
